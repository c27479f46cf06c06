"""Criteria C and D: small populations."""

from typing import NamedTuple

import numpy as np

from jara.core.intervals import Integers
from jara.redlist.categories import ROUNDING
from jara.redlist.criteria.base import LEAST_CONCERN, VULNERABLE, Criterion, CriterionResult, rank_met
from jara.redlist.parameters import RedListParameters
from jara.redlist.trajectory import Changing, Period


class Decline(NamedTuple):
    """What C1 asks for one category."""

    fewer_than: int  # mature individuals
    percent: float
    generations: int
    fewest_years: int


# Each for CR, EN and VU in turn.
DECLINES = (Decline(250, 25, 1, 3), Decline(2500, 20, 2, 5), Decline(10_000, 10, 3, 10))
VERY_SMALL = (50, 250, 1000)


class SmallAndDeclining(Criterion):
    needs_size = True

    def windows(self, parameters: RedListParameters) -> list[Period]:
        """One for each of `DECLINES`."""
        spans = (max(each.fewest_years, round(each.generations * parameters.generation_length)) for each in DECLINES)
        return [(parameters.year - span, parameters.year) for span in spans]

    def apply(self, population: Changing, parameters: RedListParameters) -> CriterionResult:
        """The change that is shown is that of the category met, or else VU's."""
        assert parameters.size is not None
        size, periods = parameters.size, self.windows(parameters)
        changes = [population.change(*period) for period in periods]

        def ranks(individuals: float) -> Integers:
            met = [
                (individuals < rule.fewer_than) & (change <= ROUNDING - rule.percent)
                for rule, change in zip(DECLINES, changes, strict=True)
            ]
            return np.select(met, list(range(len(DECLINES))), LEAST_CONCERN)

        tail = (1 - parameters.credibility) / 2
        plausible = [rank_met(ranks(size.low), tail), rank_met(ranks(size.high), 1 - tail)]
        shown = min(rank_met(ranks(size.best), parameters.risk_tolerance), VULNERABLE)
        return self.result(ranks(size.best), plausible, parameters, periods[shown], changes[shown])


class VerySmall(Criterion):
    needs_size = True

    def windows(self, parameters: RedListParameters) -> list[Period]:
        return []

    def apply(self, population: Changing, parameters: RedListParameters) -> CriterionResult:
        assert parameters.size is not None
        low, high, best = (
            next((rank for rank, limit in enumerate(VERY_SMALL) if individuals < limit), LEAST_CONCERN)
            for individuals in parameters.size
        )
        return self.result(np.array([best]), [low, high], parameters)

    def code(self, result: CriterionResult, basis: str) -> str:
        """Only VU has a second part, D2, to tell this from."""
        return "D1" if result.status == "VU" else "D"


C1 = SmallAndDeclining("C1", "a small population in continuing decline")
D = VerySmall("D", "a very small population")
