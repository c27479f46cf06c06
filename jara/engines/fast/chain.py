"""What the samplers of one chain share: its random numbers, its scratch space and the form of its draws."""

import numpy as np

from jara.core.intervals import Floats
from jara.engines.fast.kernels.candidates import weigh
from jara.engines.fast.kernels.lanes import WIDTH, LaneArray
from jara.engines.fast.kernels.layout import System, Workspace

NO_PATHS = np.empty((0, 0, 0)), np.empty((0, 0, 0, 0))


class Chain:
    """A *trace* has a column for each draw: the scales, then if `bounded` the coefficients and the path."""

    def __init__(self, system: System, fixed_scales: Floats, seed: np.random.SeedSequence) -> None:
        self.system, self.fixed_scales = system, fixed_scales
        self.generator = np.random.Generator(np.random.SFC64(seed))
        # The kernels' generators: three random words and a counter for each lane.
        self.stream = LaneArray.zeros(4)
        self.stream.values.view(np.uint64)[:3] = self.generator.bit_generator.random_raw((3, WIDTH))
        self.work = _workspace(system)
        # A relative model's path is sampled along with the scales; a census's can be drawn afterwards.
        self.bounded = bool(system.path_prior.upper < np.inf)

    def scales_with(self, free: Floats) -> Floats:
        """All the scales, (rows, n), from the free ones."""
        scales = self.fixed_scales[:, None].repeat(free.shape[1], axis=1)
        scales[self.system.scale_prior.free] = free
        return scales

    def dispersed_scales(self) -> Floats:
        """A starting point for each lane, with σ and every τ anywhere from 0.02 to 1."""
        shape = len(self.system.scale_prior.free), WIDTH
        return self.scales_with(self.generator.uniform(np.log(0.02), 0, shape))

    def split(self, trace: Floats) -> tuple[Floats, Floats, Floats]:
        rows = len(self.fixed_scales)
        path = rows + len(self.work.coefficients)
        return trace[:rows], trace[rows:path], trace[path:]

    def weigh(self, scales: Floats, into: tuple[Floats, Floats] = NO_PATHS, number: int = 0) -> Floats:
        """The log density of each column, drawing coefficients and paths `into` chain `number` if given."""
        log_density = np.empty(scales.shape[1])
        weigh(self.system, self.work, self.stream, scales, log_density, *into, number)
        return log_density

    def candidates(self, scales: Floats) -> tuple[Floats, Floats]:
        """A trace with these scales, and each column's log density over that of drawing its path."""
        if not self.bounded:
            return scales, self.weigh(scales)
        trace = np.empty((len(scales) + len(self.work.coefficients) + len(self.work.path), scales.shape[1]))
        head, coefficients, paths = self.split(trace)
        head[:] = scales
        return trace, self.weigh(scales, (coefficients[:, None], paths[:, None, None]))


def _workspace(system: System) -> Workspace:
    start, zeros = system.observations.start, LaneArray.zeros
    columns, years = len(system.path_prior.mean), len(system.path_prior.block)
    return Workspace(
        variances=zeros(len(system.scale_prior.shape)),
        loading=zeros(columns),
        innovation=zeros(columns),
        products=zeros(columns, columns),
        level_variance=zeros(years),
        gain=zeros(years),
        share=zeros(years, int(np.diff(start).max())),
        noise=zeros(years + columns - 1),
        coefficients=zeros(columns),
        path=zeros(years),
    )
