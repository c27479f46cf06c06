"""Criteria A, C1 and D of the Red List (version 3.1), applied to draws of a population."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from jara.core.intervals import Floats, Integers, Interval, median
from jara.redlist.categories import ROUNDING, classify
from jara.redlist.rules import CRITERIA, Rules
from jara.redlist.windows import LONGEST_FUTURE

# A category's rank is its position here.
ORDER = ("CR", "EN", "VU", "NT", "LC")
LEAST_CONCERN = ORDER.index("LC")
NOT_ASSESSED = ("B", "C2", "D2", "E")
# Under D, for CR, EN and VU: fewer mature individuals than these.
VERY_SMALL = (50, 250, 1000)


class Decline(NamedTuple):
    """What C1 asks for one category."""

    fewer_than: int
    percent: float
    generations: int
    years: int

    def span(self, generation_length: float) -> int:
        return max(self.years, round(self.generations * generation_length))


SMALL_AND_DECLINING = (Decline(250, 25, 1, 3), Decline(2500, 20, 2, 5), Decline(10_000, 10, 3, 10))


class Bounded(NamedTuple):
    """A best estimate within its range."""

    low: float
    high: float
    best: float

    def __str__(self) -> str:
        low, high, best = (f"{value:.10g}" for value in self)
        return best if low == high else f"{low}-{high},{best}"


@dataclass(frozen=True)
class Trajectory:
    first_year: int
    draws: Floats  # (years, draws)

    @property
    def years(self) -> Integers:
        return self.first_year + np.arange(len(self.draws))

    def at(self, year: int) -> Floats:
        assert 0 <= year - self.first_year < len(self.draws)
        return self.draws[year - self.first_year]

    def change(self, start: int, end: int) -> Floats:
        """In percent. A population that is gone by the end has fallen by all of it."""
        with np.errstate(over="ignore", divide="ignore", invalid="ignore"):
            ratio = np.where(self.at(end) > 0, self.at(end) / self.at(start), 0)
        return 100 * (np.minimum(ratio, 1e30) - 1)


@dataclass(frozen=True)
class Finding:
    """What one criterion says. D has no period and no change."""

    criterion: str
    period: tuple[int, int] | None
    changes: Floats | None
    change: Interval | None
    probabilities: dict[str, float]  # in percent, from LC to CR
    status: str
    range: tuple[str, str]  # the more threatened end first


@dataclass(frozen=True, kw_only=True)
class Terms:
    year: int
    generation_length: float
    span: int  # of criterion A's windows
    size: Bounded | None
    risk_tolerance: float
    credibility: float

    def rules(self, criterion: str) -> Rules:
        return Rules(criterion=criterion, near_threatened=True, credibility=self.credibility, interval="equal-tailed")

    @property
    def reach(self) -> tuple[int, int]:
        """The first and last year that any criterion looks at."""
        back = max(self.span, SMALL_AND_DECLINING[-1].span(self.generation_length))
        return self.year - back, self.year + min(self.span, LONGEST_FUTURE)

    def windows(self, criterion: str) -> list[tuple[int, int]]:
        ahead = min(self.span, LONGEST_FUTURE)
        if criterion == "A3":
            return [(self.year, self.year + ahead)]
        ends = (
            range(self.year + 1, min(self.year + self.span, self.year + ahead + 1))
            if criterion == "A4"
            else [self.year]
        )
        return [(end - self.span, end) for end in ends]


def examine(population: Trajectory, terms: Terms, only: Collection[str] | None = None) -> dict[str, Finding]:
    """Every criterion that can be applied, or ``only`` some."""
    findings = {}
    for criterion in (each for each in CRITERIA if only is None or each in only):
        window = min(terms.windows(criterion), key=lambda own: float(median(population.change(*own))))
        findings[criterion] = reduction(criterion, window, population.change(*window), terms)
    if terms.size:
        findings |= {"C1": _small_and_declining(population, terms.size, terms), "D": _very_small(terms.size, terms)}
    return findings


def reduction(criterion: str, period: tuple[int, int], changes: Floats, terms: Terms) -> Finding:
    rules = terms.rules(criterion)
    change = Interval.of(changes, *rules.coverage)
    ends = classify(np.array([change.lower, change.upper]), rules)
    return _finding(criterion, period, changes, change, classify(changes, rules), ends, terms)


def overall(findings: Sequence[Finding]) -> tuple[str, tuple[str, str]]:
    """The category and plausible range of the criteria that count."""
    status, worst, best = (
        min(names, key=ORDER.index) for names in zip(*((each.status, *each.range) for each in findings), strict=True)
    )
    return status, (worst, best)


def criteria_code(findings: Sequence[Finding], basis: str) -> str:
    """As in ``EN A2bd+4bd; C1``."""
    status, _ = overall(findings)
    met = sorted(each.criterion for each in findings if each.status == status != "LC")
    reductions = [name[1] + (basis.replace("a", "") if name == "A3" else basis) for name in met if name in CRITERIA]
    others = ["D1" if (name, status) == ("D", "VU") else name for name in met if name not in CRITERIA]
    return f"{status} {'; '.join(['A' + '+'.join(reductions), *others] if reductions else others)}".strip()


def _small_and_declining(population: Trajectory, size: Bounded, terms: Terms) -> Finding:
    periods = [(terms.year - each.span(terms.generation_length), terms.year) for each in SMALL_AND_DECLINING]
    changes = [population.change(*period) for period in periods]

    def ranks(individuals: float) -> Integers:
        met = [
            (individuals < rule.fewer_than) & (own <= ROUNDING - rule.percent)
            for rule, own in zip(SMALL_AND_DECLINING, changes, strict=True)
        ]
        return np.select(met, [0, 1, 2], LEAST_CONCERN)

    tail = (1 - terms.credibility) / 2
    ends = [_met(ranks(size.low), tail), _met(ranks(size.high), 1 - tail)]
    shown = min(_met(ranks(size.best), terms.risk_tolerance), 2)
    change = Interval.of(changes[shown], terms.credibility, equal_tailed=True)
    return _finding("C1", periods[shown], changes[shown], change, ranks(size.best), ends, terms)


def _very_small(size: Bounded, terms: Terms) -> Finding:
    low, high, best = (
        next((rank for rank, limit in enumerate(VERY_SMALL) if individuals < limit), LEAST_CONCERN)
        for individuals in size
    )
    return _finding("D", None, None, None, np.array([best]), [low, high], terms)


def _met(ranks: Integers, probability: float) -> int:
    """The most threatened rank that is met or exceeded with this probability."""
    return int(np.argmax(np.cumsum(np.bincount(ranks, minlength=len(ORDER))) / ranks.size >= probability - 1e-12))


def _finding(
    criterion: str,
    period: tuple[int, int] | None,
    changes: Floats | None,
    change: Interval | None,
    ranks: Integers,
    ends: Sequence[int] | Integers,
    terms: Terms,
) -> Finding:
    shares = 100 * np.bincount(ranks, minlength=len(ORDER)) / ranks.size
    rank = _met(ranks, terms.risk_tolerance)
    probabilities = dict(zip(ORDER[::-1], shares[::-1].tolist(), strict=True))
    return Finding(
        criterion,
        period,
        changes,
        change,
        probabilities,
        ORDER[rank],
        (ORDER[min(rank, *ends)], ORDER[max(rank, *ends)]),
    )
