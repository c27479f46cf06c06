"""What a verdict says. It is decided here, once: the terminal, the page and the report only lay it out."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from jara.assessment import text
from jara.assessment.categorisation import Categorisation
from jara.assessment.history import history_of, listing_summary
from jara.assessment.methods import IN_PERCENT, OF_CAPACITY
from jara.assessment.models.subpopulations import Subpopulations
from jara.assessment.none_left import earlier_zeros
from jara.assessment.population import WITHOUT, left_out_words
from jara.assessment.record import AssessmentRecord
from jara.assessment.sensitivity import moved_variants, sensitivity_sentence
from jara.assessment.sizes import pointer_to_d
from jara.assessment.text import (
    PATTERNS,
    chance_text,
    change_text,
    facts,
    higher_future,
    listed,
    old_data,
    patterns_in_words,
    points_to_data_deficient,
    regional_adjustment,
    risk_tolerance,
    size_text,
)
from jara.core.intervals import summarise
from jara.core.questions import Question, question_prose
from jara.core.wording import change_in_words, listing, size_in_words
from jara.redlist.criteria import ORDER, VULNERABLE, CriterionResult, SmallAndDeclining
from jara.tables.layout.left_out import without_asides

# With more subpopulations than this, only their total is among the reasons.
MOST_PARTS = 12


class Chances(NamedTuple):
    """The probability of each category, from LC to CR, under the criterion that decides."""

    criterion: str
    status: str
    percentages: dict[str, float]
    whole_percentages: dict[str, int]  # these too sum to 100


@dataclass(frozen=True)
class VerdictView:
    """Sentences are plain text. One with nothing to say is empty."""

    name: str
    record: AssessmentRecord
    sensitivity: pd.DataFrame | None
    questions: tuple[Question, ...]
    regions_not_converged: tuple[str, ...] = ()  # each of which was judged by itself too

    @property
    def verdict(self) -> Categorisation:
        return self.record.categorisation

    @property
    def opening(self) -> str:
        """The category, and whatever must be read with it."""
        return _joined(self._claim, self._beside_the_claim, self.five_year_rule)

    @property
    def headline(self) -> str:
        """The category with the finding that decides it, for a place that has no room for the reasons."""
        verdict = self.verdict
        finding = "" if verdict.is_undecided else f"Under {verdict.leading.name}, {facts(verdict, verdict.leading)}."
        return _joined(self._claim, finding, self._beside_the_claim)

    @property
    def answer(self) -> str:
        """The verdict in a word or two."""
        return "undecided" if self.verdict.is_undecided else self.verdict.code

    @property
    def undecided(self) -> str:
        """Why no category is claimed, and what could settle it."""
        if not self.verdict.is_undecided:
            return ""
        return f"The trend is undecided: {text.undecided(self.verdict)}. {self.what_would_settle_it}"

    @property
    def what_would_settle_it(self) -> str:
        return text.what_would_settle_it(self.verdict) if self.verdict.is_undecided else ""

    @property
    def pointer_to_d(self) -> str:
        return pointer_to_d(self.record.fitted, self.verdict)

    @property
    def _claim(self) -> str:
        if self.verdict.is_undecided:
            return f"{self.name}: Undecided: {text.undecided(self.verdict)}."
        return f"{self.name}: {listed(self.verdict)}."

    @property
    def _beside_the_claim(self) -> str:
        return _joined(self.what_would_settle_it or higher_future(self.verdict), self.pointer_to_d)

    @property
    def reasons(self) -> list[str]:
        """A line for each criterion that is met, and one for the others."""
        return text.reasons(self.verdict)

    @property
    def parts(self) -> list[str]:
        """A line for each subpopulation, and one for their total."""
        table = self.record.subpopulations
        if table is None:
            return []
        shown = table if len(table) <= MOST_PARTS else table.iloc[-1:]
        unit = "%" if self.record.model_in_words.units in (IN_PERCENT, OF_CAPACITY) else ""
        return [
            f"{row.name}: from {size_in_words(row.start)}{unit} to {size_in_words(row.end)}{unit}, a change of "
            f"{change_in_words(0 - row.reduction)}"
            for row in shown.itertuples()
        ]

    @property
    def chances(self) -> Chances | None:
        """None where the category rests on arithmetic, on a size alone or on counts of zero: see `certainty`."""
        verdict = self.verdict
        leading = verdict.leading
        if verdict.is_arithmetic or leading.period is None or verdict.has_none_left:
            return None
        return Chances(leading.name, leading.status, leading.probabilities, verdict.risk(leading).whole_percentages)

    @property
    def converged(self) -> bool:
        convergence = self.record.convergence
        return (convergence is None or convergence.converged) and not self.regions_not_converged

    @property
    def convergence(self) -> str:
        """How far the chains can be trusted. It speaks of probabilities only where there are `chances`."""
        convergence = self.record.convergence
        if convergence is None:
            return ""
        if self.regions_not_converged:
            return f"Not converged: {listing(self.regions_not_converged)}."
        return "The calculation converged." if self.converged and not self.chances else convergence.plain_verdict

    @property
    def certainty(self) -> str:
        return text.certainty(self.verdict)

    @property
    def data_cover(self) -> str:
        """How much of the deciding window has data, and how old they are."""
        start, end = self.verdict.leading.period or self.verdict.period
        share = self.verdict.data_share((start, end))
        return _joined(f"The data cover {share:.0%} of {start} to {end}.", old_data(self.verdict))

    @property
    def what_would_change_it(self) -> list[str]:
        """A line for each other category that is within reach."""
        verdict = self.verdict
        lines = []
        if verdict.is_undecided and verdict.data_share(verdict.period) <= text.ALL_COVERED:
            lines.append("An assumption about the years without data (--pattern, --rate-prior).")
        for each in verdict.higher_uncounted:
            names = ",".join(sorted([*verdict.counted_names, each.name]))
            change = "" if each.change is None else f", with its {change_in_words(each.change.median, 0)}"
            lines.append(f"{verdict.listed_status(each.status)}: counting {each.name}{change} (--criteria {names}).")
        if self.sensitivity is None:
            return [*lines, "The sensitivity analysis was skipped."]
        moved = moved_variants(self.sensitivity)
        lines += [f"{status}: {'; '.join(moved[status])}." for status in ORDER if status in moved]
        tried = self.sensitivity["status"].count() - 1
        subject = "The best estimate" if verdict.is_undecided else "It"
        stayed = tried - sum(map(len, moved.values()))
        return [*lines, f"{subject} stays {verdict.status} in {stayed} of the {tried} variants that were tried."]

    @property
    def sensitivity_sentence(self) -> str:
        if self.sensitivity is None or self.verdict.is_undecided:
            return ""
        return sensitivity_sentence(self.sensitivity)

    @property
    def five_year_rule(self) -> str:
        rule = listing_summary(self.record)
        return rule["text"] if rule else ""

    @property
    def criteria_counted(self) -> str:
        """Which criteria count, and which were not assessed."""
        return f"Counted: {listing(self.verdict.counted_names)}. Not assessed: {listing(self.verdict.not_assessed)}."

    @property
    def paragraph(self) -> str:
        """For an assessment's population text. It goes in as it stands, so it names no command or flag."""
        record = self.record
        if self.verdict.is_undecided:
            doubt = f"The trend is undecided: {text.undecided(self.verdict)}."
            closing = ["This supports no listing.", self.what_would_settle_it, self.pointer_to_d]
            return question_prose(self.questions) + _joined(
                doubt, *_evidence(record), *closing, _uncounted(self.verdict)
            )
        sentences = [*_evidence(record), *_findings(record), *_conclusion(record), self.pointer_to_d]
        sentences += [_uncounted(self.verdict), self._variants_of_the_whole, self.five_year_rule]
        return question_prose(self.questions) + _joined(*sentences)

    @property
    def _variants_of_the_whole(self) -> str:
        """No site or subpopulation may be dropped from a taxon, so the category without one is no finding."""
        if self.sensitivity is None:
            return ""
        model = self.record.fitted
        is_a_sum = model.has_sites or isinstance(model, Subpopulations)
        is_partial = self.sensitivity["variant"].str.startswith(WITHOUT) & is_a_sum
        return sensitivity_sentence(self.sensitivity[~is_partial])

    @cached_property
    def trajectory(self) -> pd.DataFrame:
        """The year, the median size, its interval, and whether the year is ``extrapolated``."""
        population = self.record.population
        band = summarise(population.draws, self.verdict.rules.coverage)
        table = pd.DataFrame({"year": population.years, **band._asdict()})
        if self.verdict.is_exact:
            table[["lower", "upper"]] = np.nan
        data_years = self.verdict.data_years
        return table.assign(extrapolated=~table["year"].between(*data_years) if data_years else True)

    @cached_property
    def history(self) -> pd.DataFrame:
        """See `history_of`."""
        return history_of(self.record)


def has_posterior(verdict: Categorisation, result: CriterionResult) -> bool:
    """Whether a criterion's change has a density that can be drawn."""
    change = result.change
    return not verdict.is_arithmetic and change is not None and change.lower < change.upper and change.median < np.inf


def _joined(*sentences: str) -> str:
    return " ".join(filter(None, sentences))


# --- The paragraph.


def _evidence(record: AssessmentRecord) -> list[str]:
    verdict = record.categorisation
    left_out = without_asides(left_out_words(record.fitted.table))
    method = (
        "the arithmetic of the Red List Guidelines" if verdict.is_arithmetic else "a Bayesian state-space model (JARA)"
    )
    years = " between {} and {}".format(*verdict.data_years) if verdict.data_years else ""
    low, high, best = record.options.generations
    length = f"{best:g}" + (f" ({low:g} to {high:g})" if low < high else "")
    return [
        f"The trend was estimated from {record.model_in_words.data}{years}, using {method}.",
        f"Left out of the analysis: {'; '.join(left_out)}." if left_out else "",
        old_data(verdict),
        f"With a generation length of {length} years, it gives {change_text(verdict, verdict.main)}.",
        *_assumed(record),
    ]


def _assumed(record: AssessmentRecord) -> list[str]:
    verdict = record.categorisation
    stated = record.assumptions
    if record.options.change == "trend" and record.population.gone_year is None:
        return [
            "The population is taken to fluctuate, so this is the trend of all the years, applied to that period.",
            *stated,
        ]
    if verdict.data_years is None or (share := verdict.data_share(verdict.period)) > 0.995:
        return stated
    first, last = verdict.data_years
    start, end = verdict.period
    patterns = record.options.patterns
    used = [pattern for pattern, is_used in zip(patterns, (start < first, end > last), strict=True) if is_used]
    sentences = [f"The data span {share:.0%} of that period."]
    if used:
        how = patterns_in_words(patterns) if len(used) == 2 else PATTERNS[used[0]]
        sentences.append(f"Outside them the analysis assumes {how}{', except as follows' if stated else ''}.")
    if record.sites is not None and verdict.data_share((max(first, start), min(last, end))) <= 0.995:
        sentences.append("Sites are assumed to follow the counted ones in the years before and after their own counts.")
    return [*sentences, *stated]


def _findings(record: AssessmentRecord) -> list[str]:
    verdict = record.categorisation
    main = verdict.main
    sentences = []
    if verdict.has_none_left:
        gone = record.population.gone_year
        sentences.append(f"Every series is at zero from {gone}, so the tag Possibly Extinct should be considered.")
        if earlier_zeros(record.fitted.table.values):
            sentences.append("Earlier zeros were followed by finds, so the last may be chance.")
    elif not verdict.is_arithmetic:
        category = ORDER[min(ORDER.index(main.status), VULNERABLE)]
        needed = main.criterion.requirement(category, verdict.parameters)
        chance = main.chance_of(category)
        sentences.append(f"The probability of {needed} is {chance_text(chance)}.")
    if record.swings:
        sentences.append(
            "The population has repeatedly risen and fallen by about as much, so this may be part of a cycle."
        )
    others = [each for each in verdict.counted if each is not main and each.period and each.status != "LC"]
    sentences += [f"{each.name} gives {each.status}, from {facts(verdict, each)}." for each in others]
    if record.options.size and not any(isinstance(each.criterion, SmallAndDeclining) for each in others):
        sentences.append(f"The population holds {size_text(verdict)}.")
    return sentences


def _conclusion(record: AssessmentRecord) -> list[str]:
    verdict = record.categorisation
    return [
        f"This supports a listing as {listed(verdict)}.",
        risk_tolerance(verdict),
        regional_adjustment(verdict),
        "So wide a range points to Data Deficient, unless other evidence narrows it."
        if points_to_data_deficient(verdict)
        else "",
        higher_future(verdict),
    ]


def _uncounted(verdict: Categorisation) -> str:
    sentence = f"Criteria {listing(verdict.not_assessed)} were not assessed"
    if uncounted := [name for name in verdict.results if name not in verdict.counted_names and name != "A1"]:
        sentence += f", and {listing(uncounted)} {'were' if uncounted[1:] else 'was'} not counted"
    return f"{sentence}."
