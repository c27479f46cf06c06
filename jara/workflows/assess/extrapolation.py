"""Carry each draw beyond the data, backwards and forwards, with its own rate and new process error."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from jara.core.intervals import Floats, Integers
from jara.engines.model import LOG_LIMIT, TrendModel
from jara.redlist.criteria import Trajectory
from jara.trend.posterior import Posterior, pooled
from jara.workflows.assess.rate_prior import drifts


@dataclass(frozen=True)
class Walk:
    """One direction from the edge of the data. Arrays are (trends, draws), and time runs outwards."""

    model: TrendModel
    level: Floats  # log abundance at the edge
    drift: Floats
    years_behind: int  # over which that drift held within the data
    spread: Floats
    capacity: Floats | None  # its logarithm; only the future has one
    random: np.random.Generator

    def exponential(self) -> Iterator[Floats]:
        level = self.level
        while True:
            level = np.clip(level + self._braked(level) + self._deviations(), -LOG_LIMIT, LOG_LIMIT)
            yield np.exp(level)

    def linear(self) -> Iterator[Floats]:
        """The line that joins the edge to where the drift puts the other end of the data."""
        slope = -np.expm1(np.minimum(-self.drift * self.years_behind, 50)) / self.years_behind
        most = np.inf if self.capacity is None else np.exp(np.clip(self.capacity - self.level, 0, 50))
        line, level = np.ones_like(slope), self.level
        while True:
            line, level = line + slope, np.clip(level + self._deviations(), -LOG_LIMIT, LOG_LIMIT)
            yield np.clip(line, 0, most) * np.exp(level)

    def _braked(self, level: Floats) -> Floats:
        if self.capacity is None:
            return self.drift
        room = self.capacity - level
        if self.model.ceiling is not None:
            growth = np.where(room >= 0, self.drift, 0)
        else:
            # New deviations can pass the capacity, where the brake alone would throw a population far below it.
            growth = np.maximum(-self.drift * np.expm1(np.minimum(-self.model.theta * room, 50)), np.minimum(room, 0))
        return np.where(self.drift > 0, growth, self.drift)

    def _deviations(self) -> Floats:
        return self.spread * self.random.standard_normal(self.spread.shape)


def extrapolate(
    posterior: Posterior, reach: tuple[int, int], pattern: str, picks: Integers | None, seed: int
) -> Trajectory:
    """The whole population over the data and ``reach``. ``picks`` are the draws that each trend takes, if not all.

    A longer reach only adds years: those that two reaches share get the same draws.
    """
    prepared, model = posterior.prepared, posterior.prepared.model
    logs, (before, within) = pooled(posterior.draws.log_abundance)[: model.fitted_years], drifts(posterior)

    def taken(values: Floats) -> Floats:
        values = np.broadcast_to(values, before.shape)
        return values if picks is None else np.take_along_axis(values, picks, axis=1)

    spread, capacity = taken(pooled(posterior.draws.process_error)), taken(pooled(posterior.draws.log_capacity))
    steps = model.fitted_years - 1
    in_block = int(model.block[:steps].sum())
    past, future = map(np.random.default_rng, np.random.SeedSequence(seed).spawn(2))
    backwards = Walk(model, taken(logs[0]), -taken(before), steps - in_block, spread, None, past)
    forwards = Walk(model, taken(logs[-1]), taken(within), in_block or steps, spread, capacity, future)

    def totals(walk: Walk, count: int) -> list[Floats]:
        return [sites.sum(axis=0) for _, sites in zip(range(count), getattr(walk, pattern)(), strict=False)]

    first = int(prepared.years[0])
    earlier, later = totals(backwards, first - reach[0]), totals(forwards, reach[1] - prepared.last_year)
    fitted = [np.exp(np.clip(taken(year), -LOG_LIMIT, LOG_LIMIT)).sum(axis=0) for year in logs]
    return Trajectory(first - len(earlier), np.array([*earlier[::-1], *fitted, *later]))
