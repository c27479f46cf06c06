"""The quick sampler, for up to two free scales."""

import math
from collections.abc import Callable

import numpy as np

from jara.core.intervals import Floats
from jara.engines.fast.kernels.scales import accept_in_turn
from jara.engines.fast.system import Chain

# --- A proposal for up to two free scales, shaped like their marginal posterior on a grid.
#
#     The grid only proposes. Acceptance uses the exact density, so a poor grid costs time, not accuracy.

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
    """A proposal for the free scales: their marginal posterior, tabulated over the box that holds its bulk."""

    def __init__(self, chain: Chain) -> None:
        """It takes no random numbers from `chain`, and serves every chain."""
        system = chain.system
        prior = chain.system.scale_prior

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
        self.low = low[:, None]
        self.width = (high - low)[:, None]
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
    floor = low
    roof = high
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


# --- The quick sampler: independence Metropolis-Hastings, of scales from the grid and paths from the filter.

PILOT = 256  # candidates that measure how well the proposal fits
WARM_UP = 50
MOST_TRIES = 25  # candidates for each kept draw, beyond which the general sampler is quicker
BATCH = 4040  # not a power of two, whose rows would compete for the same cache lines


def sample_independent(chain: Chain, grid: Grid, draws: int) -> Floats | None:
    """A trace, or None if too few candidates would be accepted."""
    pilot = _propose(chain, grid, PILOT)[1]
    pilot = pilot[np.isfinite(pilot)]
    if len(pilot) == 0:
        return None
    thinning = _thinning(pilot)
    valid_share = len(pilot) / PILOT
    if thinning / valid_share > MOST_TRIES:
        return None
    held, (held_weight,) = _propose(chain, grid, 1, dispersed=True)
    if not np.isfinite(held_weight):
        held_weight = -math.inf
    trace = np.empty((len(held), draws))
    kept = 0
    ahead = WARM_UP * thinning  # steps before the next kept one
    for _ in range(100 + 10 * MOST_TRIES * draws // BATCH):
        needed = ahead + (draws - kept) * thinning
        candidates, log_weight = _propose(chain, grid, min(BATCH, int(1.03 * needed / valid_share) + 16))
        # Dropping impossible candidates conditions the proposal, whose new constant cancels in every ratio.
        valid = np.flatnonzero(np.isfinite(log_weight))
        visited = np.empty(len(valid), dtype=np.int64)
        accept_in_turn(log_weight[valid], chain.generator.standard_exponential(len(valid)), held_weight, visited)
        chosen = visited[ahead::thinning][: draws - kept]
        batch = trace[:, kept : kept + len(chosen)]
        batch[:] = candidates.take(valid[chosen], axis=1)
        batch[:, chosen < 0] = held
        kept = kept + len(chosen)
        ahead = ahead + len(chosen) * thinning - len(valid)
        if kept == draws:
            return trace
        if len(valid) > 0 and visited[-1] >= 0:
            last = valid[visited[-1]]
            held = candidates[:, [last]]
            held_weight = log_weight[last]
    return None


def _thinning(log_weight: Floats) -> int:
    """Steps between kept draws, for these to be nearly independent."""
    weight = np.exp(log_weight - log_weight.max())
    evenness = weight.mean() ** 2 / (weight**2).mean()
    # The chain leaves its heaviest candidates with about this probability, and they decide its mixing.
    leaving = weight.mean() / np.sort(weight)[int(0.98 * len(weight))]
    return 1 if evenness > 0.85 else math.ceil(1.5 / min(leaving, evenness))


def _propose(chain: Chain, grid: Grid, count: int, dispersed: bool = False) -> tuple[Floats, Floats]:
    free, log_proposal = grid.draw(chain.generator, count, dispersed)
    candidates, log_density = chain.candidates(chain.scales_with(free))
    return candidates, log_density - log_proposal
