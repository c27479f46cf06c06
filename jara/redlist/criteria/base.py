"""What every criterion is, and what it gives."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from jara.core.intervals import Floats, Integers, Interval
from jara.redlist.parameters import RedListParameters
from jara.redlist.trajectory import Changing, Period

# A category's rank is its position here, so the lower rank is the more threatened.
ORDER = ("CR", "EN", "VU", "NT", "LC")
VULNERABLE, NEAR_THREATENED, LEAST_CONCERN = map(ORDER.index, ("VU", "NT", "LC"))


@dataclass(frozen=True, kw_only=True)
class CriterionResult:
    """What one criterion says. One that looks at size alone has no period and no change."""

    criterion: "Criterion"
    status: str
    range: tuple[str, str]  # of plausible categories, the more threatened first
    probabilities: dict[str, float]  # in percent, from LC to CR
    period: Period | None = None
    changes: Floats | None = None  # (draws,) in percent
    change: Interval | None = None

    @property
    def name(self) -> str:
        return self.criterion.name

    def chance_of(self, category: str) -> float:
        """Return the probability, in percent, of this category or a more threatened one."""
        return sum(self.probabilities[name] for name in ORDER[: ORDER.index(category) + 1])


@dataclass(frozen=True)
class Criterion(ABC):
    """To add one, subclass this and list it in `jara.redlist.criteria.CRITERIA`."""

    name: str  # such as "A2"
    words: str  # what it looks for, in a phrase
    needs_size: ClassVar[bool] = False

    @abstractmethod
    def windows(self, parameters: RedListParameters) -> list[Period]:
        """Return every period over which this criterion may measure a change."""

    @abstractmethod
    def apply(self, population: Changing, parameters: RedListParameters) -> CriterionResult:
        """Return the category that the population has under this criterion alone."""

    def usable_basis(self, basis: str) -> str:
        """Return those of the assessor's letters, a to e, that this criterion may rest on."""
        return basis

    def code(self, result: CriterionResult, basis: str) -> str:
        """Return its part of the criteria code, such as "A2bd". ``basis`` holds the assessor's letters."""
        return self.name

    def result(
        self,
        ranks: Integers,
        plausible: Sequence[int] | Integers,
        parameters: RedListParameters,
        period: Period | None = None,
        changes: Floats | None = None,
    ) -> CriterionResult:
        """Summarise each draw's rank. ``plausible`` holds the ranks at the ends of the plausible range."""
        shares = 100 * np.bincount(ranks, minlength=len(ORDER)) / ranks.size
        rank = rank_met(ranks, parameters.risk_tolerance)
        return CriterionResult(
            criterion=self,
            status=ORDER[rank],
            range=(ORDER[min(rank, *plausible)], ORDER[max(rank, *plausible)]),
            probabilities=dict(zip(ORDER[::-1], shares[::-1].tolist(), strict=True)),
            period=period,
            changes=changes,
            change=None if changes is None else Interval.of(changes, parameters.credibility, equal_tailed=True),
        )


def rank_met(ranks: Integers, probability: float) -> int:
    """Return the most threatened rank that the draws reach or pass with this probability."""
    reached = np.cumsum(np.bincount(ranks)) / ranks.size
    return int(np.argmax(reached >= probability - 1e-12))
