"""What the samplers of one chain share: its random numbers, and the form of its draws."""

from typing import NamedTuple

import numpy as np

from jara.engines.fast.kernels.layout import Stream, System
from jara.intervals import Floats


class Chain(NamedTuple):
    system: System
    fixed_scales: Floats
    generator: np.random.Generator
    stream: Stream  # the kernels' generator

    @classmethod
    def seeded(cls, system: System, fixed_scales: Floats, seed: np.random.SeedSequence) -> "Chain":
        outer, inner = (np.random.SFC64(child) for child in seed.spawn(2))
        return cls(system, fixed_scales, np.random.Generator(outer), inner.state["state"]["state"].copy())

    @property
    def bounded(self) -> bool:
        """Whether a path must be sampled with the scales (relative), or can be drawn afterwards (census)."""
        return bool(np.isfinite(self.system.path_prior.upper))

    def scales_with(self, free: Floats) -> Floats:
        """All the scales, (rows, n), from the free ones."""
        scales = np.repeat(self.fixed_scales[:, None], free.shape[1], axis=1)
        scales[self.system.scale_prior.free] = free
        return scales

    def dispersed_scales(self) -> Floats:
        """A start, (rows, 1), with each σ and τ anywhere from 0.02 to 1."""
        count = len(self.system.scale_prior.free)
        return self.scales_with(self.generator.uniform(np.log(0.02), 0, (count, 1)))

    def split(self, trace: Floats) -> list[Floats]:
        """A *trace* has a column a draw: the scales, then if `bounded` the coefficients and the path."""
        rows = len(self.fixed_scales)
        return np.split(trace, [rows, rows + len(self.system.path_prior.mean)])
