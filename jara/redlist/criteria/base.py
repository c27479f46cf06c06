"""What every criterion is, and what it gives."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import astuple, dataclass
from typing import ClassVar

import numpy as np

from jara.core.intervals import Floats, Integers, Interval
from jara.redlist.parameters import RedListParameters
from jara.redlist.trajectory import LARGEST_RATIO, Period, Trajectory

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
    change: Interval | None = None  # infinite for a rise from zero
    clauses: str = ""  # the parts of the criterion that are met, such as "a(i)b"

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
    def apply(self, population: Trajectory, parameters: RedListParameters) -> CriterionResult:
        """Return the category that the population has under this criterion alone."""

    @abstractmethod
    def requirement(self, category: str, parameters: RedListParameters) -> str:
        """Return what CR, EN or VU asks for, as a phrase."""

    def can_apply(self, parameters: RedListParameters) -> bool:
        return parameters.size is not None or not self.needs_size

    def counts_by_default(self, parameters: RedListParameters) -> bool:
        """Whether it helps to decide the verdict when the assessor names no criteria."""
        return self.can_apply(parameters)

    def usable_basis(self, basis: str) -> str:
        """Return those of the assessor's letters, a to e, that this criterion may rest on."""
        return basis

    def code(self, result: CriterionResult, basis: str) -> str:
        """Return its part of the criteria code, such as "A2bd". ``basis`` holds the assessor's letters."""
        return self.name + result.clauses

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
            change=None if changes is None else change_interval(changes, parameters.credibility),
        )


def change_interval(changes: Floats, credibility: float) -> Interval:
    """Return the median and equal-tailed interval of draws in percent. A rise from zero is infinite."""
    interval = Interval.of(changes, credibility, equal_tailed=True)
    # A quantile may lie between an ordinary draw and one from zero.
    return Interval(*(np.inf if end > LARGEST_RATIO**0.5 else end for end in astuple(interval)))


def rank_met(ranks: Integers, probability: float) -> int:
    """Return the most threatened rank that the draws reach or pass with this probability."""
    reached = np.cumsum(np.bincount(ranks)) / ranks.size
    return int(np.argmax((reached > 0) & (reached >= probability - 1e-12)))
