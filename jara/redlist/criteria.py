"""Criteria A, C and D of the Red List (version 3.1), and the five-year rule."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import astuple, dataclass, replace
from itertools import groupby
from typing import ClassVar, NamedTuple

import numpy as np
from numpy.typing import NDArray

from jara.core.intervals import Floats, Integers, Interval, median
from jara.redlist.categories import ROUNDING, classify
from jara.redlist.rules import Estimate, Rules
from jara.redlist.trajectory import LARGEST_RATIO, Period, Trajectory
from jara.redlist.windows import LONGEST_FUTURE

# --- What the criteria need to know of a taxon, besides its population's trajectory.


@dataclass(frozen=True, kw_only=True)
class RedListParameters:
    year: int  # of the assessment: the present, which anchors every window
    generation_length: float  # in years
    span: int  # the years of criterion A: three generations, and at least ten
    size: Estimate | None  # mature individuals
    risk_tolerance: float  # a category is met once it has this probability
    credibility: float  # the probability inside an interval
    largest_subpopulation: Estimate | None = None  # mature individuals
    extreme_fluctuations: bool = False
    continuing_decline: bool | None = None  # the assessor's word; None leaves it to the data
    observed_until: int | None = None  # a window of C1 must start before this year; None lets any count
    none_left: bool = False  # and no reduction shows it, so D counts whichever criteria are named
    size_is_implied: bool = False  # by counts that are all zero, and not given by the assessor
    # False in results of stored format 2, where only a size's best value counted, and no size was Near Threatened.
    sizes_by_guidelines: bool = True
    # False in results of stored formats 2 and 3, where any fall over the last generation was a continuing decline.
    decline_needs_evidence: bool = True

    def rules(self, criterion: str) -> Rules:
        """Return the thresholds and kind of interval for one of A1 to A4."""
        return Rules(criterion=criterion, near_threatened=True, credibility=self.credibility, interval="equal-tailed")


# --- What every criterion is, and what it gives.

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

    def __reduce__(self) -> str:
        """There is one of each, so a pickle holds only its name in this module."""
        return self.name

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


# --- Criterion A: a reduction over three generations.


@dataclass(frozen=True)
class Reduction(Criterion):
    """The thresholds are in `jara.redlist.rules.Rules`, since `jara.fit` uses them too."""

    sis_field: str  # where IUCN's database keeps it
    is_usual: bool = False  # the others need the assessor's view of causes or of the future

    def apply(self, population: Trajectory, parameters: RedListParameters) -> CriterionResult:
        """Among several windows, the one with the lowest median change decides."""
        period = min(self.windows(parameters), key=lambda window: float(median(population.change(*window))))
        return self.of_changes(population.change(*period), period, parameters)

    def of_changes(self, changes: Floats, period: Period, parameters: RedListParameters) -> CriterionResult:
        """Return the result for draws of the change in percent over a period that is already chosen."""
        rules = parameters.rules(self.name)
        change = Interval.of(changes, *rules.coverage)
        plausible = classify(np.array([change.lower, change.upper]), rules)
        return self.result(classify(changes, rules), plausible, parameters, period, changes)

    def requirement(self, category: str, parameters: RedListParameters) -> str:
        return f"a reduction of at least {-parameters.rules(self.name).thresholds[category]:g}%"

    def counts_by_default(self, parameters: RedListParameters) -> bool:
        return self.is_usual

    def code(self, result: CriterionResult, basis: str) -> str:
        return self.name + self.usable_basis(basis)


class PastReduction(Reduction):
    def windows(self, parameters: RedListParameters) -> list[Period]:
        return [(parameters.year - parameters.span, parameters.year)]


class FutureReduction(Reduction):
    def windows(self, parameters: RedListParameters) -> list[Period]:
        return [(parameters.year, parameters.year + min(parameters.span, LONGEST_FUTURE))]

    def usable_basis(self, basis: str) -> str:
        """The future cannot be observed."""
        return basis.replace("a", "")


class SpanningReduction(Reduction):
    def windows(self, parameters: RedListParameters) -> list[Period]:
        """Each has at least a year of the past and a year of the future."""
        ends = range(parameters.year + 1, parameters.year + min(parameters.span - 1, LONGEST_FUTURE) + 1)
        return [(end - parameters.span, end) for end in ends]


A1 = PastReduction("A1", "a past reduction whose causes have ceased", "PopulationReductionPast")
A2 = PastReduction("A2", "a past reduction", "PopulationReductionPast", is_usual=True)
A3 = FutureReduction("A3", "a future reduction", "PopulationReductionFuture")
A4 = SpanningReduction("A4", "a reduction over past and future", "PopulationReductionPastandFuture")


# --- Criteria C and D: small populations (Guidelines, sections 4.6, 7, 8 and 10.1).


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

# A continuing decline is shown once it has this probability, and has plainly ceased once that has.
EVIDENT = 0.9

Met = NDArray[np.bool_]  # (draws,)


class ContinuingDecline(NamedTuple):
    fell: Met  # in each draw
    period: Period  # the last generation, or the last three where they show it better
    has_ceased: bool

    @property
    def probability(self) -> float:
        return float(self.fell.mean())


def continuing_decline(population: Trajectory, parameters: RedListParameters) -> ContinuingDecline:
    """Return the evidence of one. The assessor's word, if given, holds in every draw."""
    recent = DECLINES[0].window(parameters)
    whole = DECLINES[VULNERABLE].window(parameters)
    changes = population.change(*recent)
    if (stated := parameters.continuing_decline) is not None:
        return ContinuingDecline(np.full(changes.shape, stated), recent, has_ceased=not stated)
    fell_lately = changes < -ROUNDING
    if not parameters.decline_needs_evidence or fell_lately.mean() >= EVIDENT:
        return ContinuingDecline(fell_lately, recent, has_ceased=False)
    whole_changes = population.change(*whole)
    # What the last generation would have lost at half the pace of all three.
    share_of_years = (recent[1] - recent[0]) / (whole[1] - whole[0])
    at_half_pace = 100 * (np.minimum(1 + whole_changes / 100, 1) ** (share_of_years / 2) - 1)
    has_ceased = bool(np.mean(changes > at_half_pace - ROUNDING) >= EVIDENT)
    fell_overall = whole_changes < -ROUNDING
    if has_ceased or fell_lately.mean() >= fell_overall.mean():
        return ContinuingDecline(fell_lately, recent, has_ceased)
    return ContinuingDecline(fell_overall, whole, has_ceased)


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

    @abstractmethod
    def evidence(self, decline: ContinuingDecline, parameters: RedListParameters) -> tuple[Met, float]:
        """Return the draws in which the decline continues, and the probability that a category then needs."""

    def apply(self, population: Trajectory, parameters: RedListParameters) -> CriterionResult:
        """The change that is shown is that of the category met, or else VU's."""
        assert parameters.size is not None
        size = parameters.size
        continuing, needed = self.evidence(continuing_decline(population, parameters), parameters)
        met = [continuing & condition for condition in self.conditions(population, parameters)]

        def ranks(individuals: float) -> Integers:
            is_near = parameters.sizes_by_guidelines and individuals <= NEAR * SMALL[VULNERABLE]
            by_rank = [(individuals < limit) & each for limit, each in zip(SMALL, met, strict=True)]
            return np.select([*by_rank, is_near & met[VULNERABLE]], list(range(LEAST_CONCERN)), LEAST_CONCERN)

        tail = (1 - parameters.credibility) / 2
        deciding = ranks(deciding_size(size, parameters))
        plausible = [rank_met(ranks(size.low), tail), rank_met(ranks(size.high), 1 - tail)]
        period = self.windows(parameters)[min(rank_met(deciding, needed), VULNERABLE)]
        return self.result(
            deciding, plausible, replace(parameters, risk_tolerance=needed), period, population.change(*period)
        )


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

    def evidence(self, decline: ContinuingDecline, parameters: RedListParameters) -> tuple[Met, float]:
        """A decline that is steep enough is its own evidence, unless it has ceased."""
        if not parameters.decline_needs_evidence:
            return decline.fell, parameters.risk_tolerance
        return np.full(decline.fell.shape, not decline.has_ceased), parameters.risk_tolerance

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

    def evidence(self, decline: ContinuingDecline, parameters: RedListParameters) -> tuple[Met, float]:
        """Half of all stable populations fell a little, so even odds show nothing."""
        return decline.fell, EVIDENT if parameters.decline_needs_evidence else parameters.risk_tolerance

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
        size = parameters.size
        largest = parameters.largest_subpopulation
        structure = []
        if size is not None and largest is not None:
            if deciding_size(largest, parameters) <= LARGEST_SUBPOPULATION[rank]:
                structure.append("i")
            if 100 * largest.best >= SHARE_IN_ONE[rank] * size.best:
                structure.append("ii")
        return (f"a({','.join(structure)})" if structure else "") + ("b" if parameters.extreme_fluctuations else "")


class VerySmall(Criterion):
    needs_size = True

    def windows(self, parameters: RedListParameters) -> list[Period]:
        return []

    def apply(self, population: Trajectory, parameters: RedListParameters) -> CriterionResult:
        """A range of sizes is taken as draws: half of them evenly below the best, and half evenly above it."""
        assert parameters.size is not None
        size = parameters.size
        limit = VERY_SMALL[VULNERABLE]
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


# --- The criteria of the Red List (version 3.1), each one object, and the verdict that they give together.

# In the order of a criteria code.
CRITERIA: dict[str, Criterion] = {criterion.name: criterion for criterion in (A1, A2, A3, A4, C1, C2, D)}
# These need evidence that counts do not give.
NEVER_ASSESSED = ("B", "D2", "E")


def apply_criteria(
    population: Trajectory, parameters: RedListParameters, only: Collection[str] = CRITERIA
) -> dict[str, CriterionResult]:
    """Return the result of every criterion that can be applied, or of ``only`` some, by name."""
    return {
        name: criterion.apply(population, parameters)
        for name, criterion in CRITERIA.items()
        if name in only and criterion.can_apply(parameters)
    }


def counted_criteria(named: Collection[str] | None, parameters: RedListParameters) -> list[str]:
    """Return the names of the criteria that decide the verdict: those ``named``, or else the usual ones."""
    if named is None:
        named = [name for name, criterion in CRITERIA.items() if criterion.counts_by_default(parameters)]
    return [name for name in CRITERIA if name in named or (parameters.none_left and name == D.name)]


def year_range(parameters: RedListParameters) -> Period:
    """Return the first and last year that any criterion looks at."""
    years = [year for criterion in CRITERIA.values() for window in criterion.windows(parameters) for year in window]
    return min(years), max(years)


def overall_status(results: Sequence[CriterionResult]) -> str:
    """Return the most threatened category among the results."""
    return min((each.status for each in results), key=ORDER.index)


def overall_range(results: Sequence[CriterionResult]) -> tuple[str, str]:
    """Return the plausible range, the more threatened end first. Any one criterion can raise either end."""
    worst, mildest = (min(ends, key=ORDER.index) for ends in zip(*(each.range for each in results), strict=True))
    return worst, mildest


def adjusted(category: str, steps: int) -> str:
    """Return a category moved up the scale of threat by ``steps``, as a regional list may, and held within CR to LC."""
    return ORDER[min(max(ORDER.index(category) - steps, 0), len(ORDER) - 1)]


def criteria_code(results: Sequence[CriterionResult], basis: str, regional_steps: int = 0) -> str:
    """Return the category with every criterion that gives it, as in ``EN A2bd+4bd; C1``.

    A category that a regional adjustment has moved gets a degree sign, as in ``VU° D``.
    """
    status = overall_status(results)
    listed = adjusted(status, regional_steps)
    codes = sorted(
        each.criterion.code(each, basis) for each in results if each.status == status and "LC" not in (status, listed)
    )
    by_letter = (letter + "+".join(code[1:] for code in group) for letter, group in groupby(codes, lambda c: c[0]))
    return f"{listed}{'' if listed == status else '°'} {'; '.join(by_letter)}".strip()


# --- The category in past years, and the five-year rule for moving to a lower one (Guidelines, section 2.2.1).

WAIT = 5  # years


def past_results(
    population: Trajectory, parameters: RedListParameters, years: Iterable[int]
) -> dict[int, CriterionResult]:
    """Return what A2 gives for an assessment in each of these years, with all the data that there are now."""
    return {year: A2.apply(population, replace(parameters, year=year)) for year in years}


class Move(NamedTuple):
    """Whether a taxon may leave the category that it is listed in."""

    allowed: bool | None  # None where the data are too short to tell
    lower_since: int | None = None  # the first of the unbroken years in which it has been lower, as far as is known


def five_year_rule(listed_as: str, status: str, year: int, past: Mapping[int, str]) -> Move:
    """Return whether the move to ``status`` may be made in ``year``. ``past`` holds earlier years' categories."""
    listed = ORDER.index(listed_as)
    if ORDER.index(status) <= listed:
        return Move(allowed=True)
    since = year
    while since - 1 in past and ORDER.index(past[since - 1]) > listed:
        since -= 1
    if year - since >= WAIT:
        return Move(True, since)
    return Move(False if since - 1 in past else None, since)
