"""A proposal for up to two free scales, shaped like their marginal posterior on a grid.

The grid only proposes. Acceptance uses the exact density, so a poor grid costs time, not accuracy.
"""

from collections.abc import Callable

import numpy as np

from jara.core.intervals import Floats
from jara.engines.fast.chain import Chain

NODES = 24  # along each axis
CELLS = 96
DEPTH = 12.0  # the grid covers log densities this far below the peak
TAIL_SHARE = 0.02  # of proposals come from a Cauchy distribution, which covers what the grid misses
HIGHEST_SCALE = 9.0


def _interpolation() -> Floats:
    """The matrix that takes values at the nodes linearly to the centres of the cells."""
    centres = (np.arange(CELLS) + 0.5) * (NODES - 1) / CELLS
    return np.maximum(1 - np.abs(centres[:, None] - np.arange(NODES)), 0)


INTERPOLATION = _interpolation()


class Grid:
    def __init__(self, chain: Chain) -> None:
        """It takes no random numbers from `chain`, and serves every chain."""
        system, prior = chain.system, chain.system.scale_prior

        def log_density(free: Floats) -> Floats:
            values = chain.weigh(chain.scales_with(free))
            return np.where(np.isfinite(values), values, -1e300)

        # No data can push a precision far above its gamma posterior with every residual zero.
        terms = max(len(system.observations.value), system.observations.start.size)
        low = np.log(prior.rate / (2 * prior.shape + terms + 30))[prior.free] / 2
        low, high, values = _zoom(log_density, low, np.maximum(low + 5, HIGHEST_SCALE))
        values = np.maximum(values - values.max(), -4 * DEPTH)
        for _ in low:
            values = np.einsum("cn,n...->...c", INTERPOLATION, values)
        mass = np.exp(values).ravel()
        self.low, self.width = low[:, None], (high - low)[:, None]
        self.mass = mass / mass.sum()

    def draw(self, generator: np.random.Generator, count: int, dispersed: bool) -> tuple[Floats, Floats]:
        """Free scales, (axes, count), and their log proposal density up to a constant.

        `dispersed` ones, for starting a chain, all come from the proposal's wide part.
        """
        axes = len(self.low)
        if axes == 0:
            return np.empty((0, count)), np.zeros(count)
        shape = (CELLS,) * axes
        # Sorted, the search is several times faster; the shuffle restores independence.
        cell = np.searchsorted(self.mass.cumsum()[:-1], np.sort(generator.random(count)))
        generator.shuffle(cell)
        unit = (np.array(np.unravel_index(cell, shape)) + generator.random((axes, count))) / CELLS
        wide = np.flatnonzero(generator.random(count) < (1 if dispersed else TAIL_SHARE))
        unit[:, wide] = 0.5 + generator.standard_cauchy((axes, len(wide))) / 4
        inside = ((unit >= 0) & (unit < 1)).all(axis=0)
        cell = np.ravel_multi_index(tuple((unit.clip(0, 1) * CELLS).astype(int)), shape, mode="clip")
        tail = (4 / np.pi / (1 + (4 * unit - 2) ** 2)).prod(axis=0)
        density = (1 - TAIL_SHARE) * CELLS**axes * self.mass[cell] * inside + TAIL_SHARE * tail
        return self.low + self.width * unit, np.log(density)


def _zoom(log_density: Callable[[Floats], Floats], low: Floats, high: Floats) -> tuple[Floats, Floats, Floats]:
    """Fit a box around the bulk of the density. Returns its corners and the values at its nodes."""
    axes = len(low)
    if axes == 0:
        return low, high, np.zeros(())
    floor, roof = low, high
    unit = np.indices((NODES,) * axes).reshape(axes, -1) / (NODES - 1)
    for _ in range(12):
        width = high - low
        values = log_density(low[:, None] + width[:, None] * unit)
        box = low, high, values.reshape((NODES,) * axes)
        bulk = unit[:, values >= values.max() - DEPTH]
        first, last = bulk.min(axis=1), bulk.max(axis=1)
        # Bulk at an edge means that a coarser round cut through a ridge.
        first = np.where(first == 0, -0.5, first - 1 / NODES)
        last = np.where(last == 1, 1.5, last + 1 / NODES)
        low, high = np.maximum(low + width * first, floor), np.minimum(low + width * last, roof)
        if (low >= box[0]).all() and (high <= box[1]).all() and (high - low > 0.7 * width).all():
            break
    return box
