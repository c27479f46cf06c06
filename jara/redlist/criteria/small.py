"""Criteria C and D: small populations (Guidelines, sections 4.6, 7, 8 and 10.1)."""

from abc import abstractmethod
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from jara.core.intervals import Integers
from jara.redlist.categories import ROUNDING
from jara.redlist.criteria.base import (
    LEAST_CONCERN,
    NEAR_THREATENED,
    ORDER,
    VULNERABLE,
    Criterion,
    CriterionResult,
    rank_met,
)
from jara.redlist.parameters import Estimate, RedListParameters
from jara.redlist.trajectory import Period, Trajectory


class Decline(NamedTuple):
    """What C1 asks for one category."""

    percent: float
    generations: int
    fewest_years: int

    def window(self, parameters: RedListParameters) -> Period:
        span = max(self.fewest_years, round(self.generations * parameters.generation_length))
        return parameters.year - span, parameters.year


# Each for CR, EN and VU in turn. Sizes are of mature individuals.
SMALL = (250, 2500, 10_000)  # C: fewer than
DECLINES = (Decline(25, 1, 3), Decline(20, 2, 5), Decline(10, 3, 10))  # C1: at least
LARGEST_SUBPOPULATION = (50, 250, 1000)  # C2a(i): at most
SHARE_IN_ONE = (90, 95, 100)  # C2a(ii): at least, in percent
VERY_SMALL = (50, 250, 1000)  # D: fewer than
# Near Threatened: up to this many times VU's size. The Guidelines' examples are 15,000 under C and 1,500 under D.
NEAR = 1.5
# Or, under D, up to this size if the plausible range reaches down to VU's.
NEAR_IF_UNSURE = 2000

Met = NDArray[np.bool_]  # (draws,)


def continuing_decline(population: Trajectory, parameters: RedListParameters) -> Met:
    """Return whether each draw fell over the last generation or three years, unless the assessor has said."""
    changes = population.change(*DECLINES[0].window(parameters))
    stated = parameters.continuing_decline
    return changes < -ROUNDING if stated is None else np.full(changes.shape, stated)


def deciding_size(size: Estimate, parameters: RedListParameters) -> float:
    """Return the size that is not exceeded with the probability of the risk tolerance. At 0.5 it is the best."""
    return float(size.quantile(parameters.risk_tolerance)) if parameters.sizes_by_guidelines else size.best


class SmallAndDeclining(Criterion):
    """Criterion C: a small size and a continuing decline, with one further condition."""

    needs_size = True

    def can_apply(self, parameters: RedListParameters) -> bool:
        return super().can_apply(parameters) and not parameters.size_is_implied

    @abstractmethod
    def conditions(self, population: Trajectory, parameters: RedListParameters) -> list[Met] | list[bool]:
        """Return whether the further condition is met, for CR, EN and VU in turn."""

    def apply(self, population: Trajectory, parameters: RedListParameters) -> CriterionResult:
        """The change that is shown is that of the category met, or else VU's."""
        assert parameters.size is not None
        size, continuing = parameters.size, continuing_decline(population, parameters)
        met = [continuing & condition for condition in self.conditions(population, parameters)]

        def ranks(individuals: float) -> Integers:
            is_near = parameters.sizes_by_guidelines and individuals <= NEAR * SMALL[VULNERABLE]
            by_rank = [(individuals < limit) & each for limit, each in zip(SMALL, met, strict=True)]
            return np.select([*by_rank, is_near & met[VULNERABLE]], list(range(LEAST_CONCERN)), LEAST_CONCERN)

        tail, deciding = (1 - parameters.credibility) / 2, ranks(deciding_size(size, parameters))
        plausible = [rank_met(ranks(size.low), tail), rank_met(ranks(size.high), 1 - tail)]
        period = self.windows(parameters)[min(rank_met(deciding, parameters.risk_tolerance), VULNERABLE)]
        return self.result(deciding, plausible, parameters, period, population.change(*period))


class DecliningFast(SmallAndDeclining):
    def windows(self, parameters: RedListParameters) -> list[Period]:
        return [decline.window(parameters) for decline in DECLINES]

    def conditions(self, population: Trajectory, parameters: RedListParameters) -> list[Met]:
        """Where no window has data the criterion does not count, and shows what extrapolation would give."""
        with_data = self.have_data(parameters)
        return [
            (population.change(*decline.window(parameters)) <= ROUNDING - decline.percent)
            & (has_data or not any(with_data))
            for decline, has_data in zip(DECLINES, with_data, strict=True)
        ]

    def have_data(self, parameters: RedListParameters) -> list[bool]:
        """Return whether each window has data. This decline may be estimated or projected, but never inferred."""
        last = parameters.observed_until
        return [last is None or start < last for start, _ in self.windows(parameters)]

    def counts_by_default(self, parameters: RedListParameters) -> bool:
        return self.can_apply(parameters) and any(self.have_data(parameters))

    def requirement(self, category: str, parameters: RedListParameters) -> str:
        rank = ORDER.index(category)
        start, end = DECLINES[rank].window(parameters)
        decline = f"a continuing decline of at least {DECLINES[rank].percent:g}% in {end - start} years"
        return f"fewer than {SMALL[rank]:,} mature individuals and {decline}"


class DecliningAndExposed(SmallAndDeclining):
    def windows(self, parameters: RedListParameters) -> list[Period]:
        """Any rate of decline will do, so every category looks only at the last generation."""
        return [DECLINES[0].window(parameters)] * len(SMALL)

    def can_apply(self, parameters: RedListParameters) -> bool:
        knows_more = parameters.largest_subpopulation is not None or parameters.extreme_fluctuations
        return knows_more and super().can_apply(parameters)

    def conditions(self, population: Trajectory, parameters: RedListParameters) -> list[bool]:
        return [bool(self._clauses(rank, parameters)) for rank in range(len(SMALL))]

    def apply(self, population: Trajectory, parameters: RedListParameters) -> CriterionResult:
        result = super().apply(population, parameters)
        return replace(result, clauses=self._clauses(min(ORDER.index(result.status), VULNERABLE), parameters))

    def requirement(self, category: str, parameters: RedListParameters) -> str:
        rank = ORDER.index(category)
        return (
            f"fewer than {SMALL[rank]:,} mature individuals and a continuing decline, with either every subpopulation "
            f"at most {LARGEST_SUBPOPULATION[rank]:,}, or {SHARE_IN_ONE[rank]}% in one, or extreme fluctuations"
        )

    def _clauses(self, rank: int, parameters: RedListParameters) -> str:
        """Such as "a(i,ii)b", or nothing."""
        size, largest, structure = parameters.size, parameters.largest_subpopulation, []
        if size is not None and largest is not None:
            structure += ["i"] if deciding_size(largest, parameters) <= LARGEST_SUBPOPULATION[rank] else []
            structure += ["ii"] if 100 * largest.best >= SHARE_IN_ONE[rank] * size.best else []
        return (f"a({','.join(structure)})" if structure else "") + ("b" if parameters.extreme_fluctuations else "")


class VerySmall(Criterion):
    needs_size = True

    def windows(self, parameters: RedListParameters) -> list[Period]:
        return []

    def apply(self, population: Trajectory, parameters: RedListParameters) -> CriterionResult:
        """A range of sizes is taken as draws: half of them evenly below the best, and half evenly above it."""
        assert parameters.size is not None
        size, limit = parameters.size, VERY_SMALL[VULNERABLE]
        draws = size.quantile(np.arange(1, 1001) / 1000) if parameters.sizes_by_guidelines else [size.best]
        sizes = np.array([size.low, size.high, *draws])
        ranks = np.searchsorted(VERY_SMALL, sizes, side="right")
        is_near = parameters.sizes_by_guidelines & (sizes <= (NEAR_IF_UNSURE if size.low <= limit else NEAR * limit))
        ranks[(ranks == NEAR_THREATENED) & ~is_near] = LEAST_CONCERN
        return self.result(ranks[2:], ranks[:2], parameters)

    def requirement(self, category: str, parameters: RedListParameters) -> str:
        return f"fewer than {VERY_SMALL[ORDER.index(category)]:,} mature individuals"

    def code(self, result: CriterionResult, basis: str) -> str:
        """Only VU has a second part, D2, to tell this from."""
        return "D" if ORDER.index(result.status) < VULNERABLE else "D1"


C1 = DecliningFast("C1", "a small population in continuing decline")
C2 = DecliningAndExposed("C2", "a small, declining population that is split up, concentrated or fluctuating")
D = VerySmall("D", "a very small population")
