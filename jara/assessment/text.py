"""The sentences of an assessment: what the verdict is and why, its warnings, and the rules that were applied."""

import math
from dataclasses import replace

from jara.assessment.categorisation import Categorisation
from jara.assessment.options import estimate, lacks_best
from jara.core.errors import Kind, Note
from jara.core.questions import Question, Reading
from jara.core.wording import TENFOLD, listing, plural, signed_percent
from jara.redlist.categories import CATEGORY_NAMES
from jara.redlist.criteria import (
    A1,
    A2,
    A3,
    A4,
    C1,
    C2,
    DECLINES,
    EVIDENT,
    ORDER,
    VULNERABLE,
    CriterionResult,
    SmallAndDeclining,
    overall_range,
)
from jara.redlist.trajectory import swings_like_the_change

# --- The sentences that say what the verdict is, why, and how sure it is. None names a flag.


# A window with this share of data has no gap worth filling.
ALL_COVERED = 0.9
BEYOND_TENFOLD = "a rise beyond tenfold"


def listed(verdict: Categorisation) -> str:
    """Return a phrase such as "Endangered (EN A2b), with a plausible range of CR–VU"."""
    nearly = f", nearly meeting {listing(nearly_met(verdict))}" if verdict.status_met == verdict.status == "NT" else ""
    spread = f", with a plausible range of {verdict.range}" if verdict.range not in (None, verdict.status) else ""
    return f"{CATEGORY_NAMES[verdict.status]} ({verdict.code}){nearly}{spread}"


def nearly_met(verdict: Categorisation) -> list[str]:
    return sorted(each.criterion.code(each, "") for each in verdict.deciding)


def higher_future(verdict: Categorisation) -> str:
    """Return a sentence on A3 and A4 where they do not count but are higher, or nothing."""
    higher = [each for each in verdict.higher_uncounted if each.criterion in (A3, A4)]
    if not higher:
        return ""
    gives = listing(f"{each.name} would give {verdict.listed_status(each.status)}" for each in higher)
    return f"If the trend goes on, {gives}; {'they are' if higher[1:] else 'it is'} not counted."


def reasons(verdict: Categorisation) -> list[str]:
    """Return a line for each criterion that is met, the highest first, and then one for all the others that count."""
    met = [each for each in verdict.counted if each.status != "LC"] or [verdict.leading]
    met.sort(key=lambda each: ORDER.index(each.status))
    gives = "gives a best estimate of" if verdict.is_undecided else "gives"
    lines = [f"{each.name} {gives} {each.status}: {facts(verdict, each)}. {_threshold(verdict, each)}" for each in met]
    if others := [each for each in verdict.counted if each.name not in (other.name for other in met)]:
        lines.append(f"{listing(each.name for each in others)} {'give' if others[1:] else 'gives'} LC.")
        if any(isinstance(each.criterion, SmallAndDeclining) for each in others):
            lines[-1] += f" For C, there is {_continuing(verdict)}."
        if _lacks_evidence(verdict) and C2 in (each.criterion for each in others):
            lines[-1] += f" C2 needs {EVIDENT:.0%}."
        worst = overall_range(verdict.counted)[0]
        if not verdict.is_exact and worst not in (each.range[0] for each in met):
            lines[-1] += (
                f" {listing(each.name for each in others if each.range[0] == worst)} could plausibly give {worst}."
            )
    return [*lines, *filter(None, [risk_tolerance(verdict), regional_adjustment(verdict)])]


def risk_tolerance(verdict: Categorisation) -> str:
    """Return a sentence, or nothing if the median decides."""
    if (tolerance := verdict.parameters.risk_tolerance) == 0.5:
        return ""
    return f"With a risk tolerance of {tolerance:g}, a category is met once it is {100 * tolerance:g}% likely."


def regional_adjustment(verdict: Categorisation) -> str:
    """Return a sentence, or nothing if the category was not moved."""
    if verdict.status == verdict.status_met:
        return ""
    moved = f"from {verdict.status_met} to {verdict.status}"
    return f"The category was moved {moved} for exchange with populations outside the region."


def facts(verdict: Categorisation, result: CriterionResult) -> str:
    """Return what a criterion found, as a phrase."""
    parts = [size_text(verdict)] if result.criterion.needs_size else []
    if result.period:
        parts.append(change_text(verdict, result))
    if isinstance(result.criterion, SmallAndDeclining):
        parts.append(_continuing(verdict))
    if result.criterion is C2:
        largest = verdict.options.largest_subpopulation
        if largest is not None:
            parts.append(f"{_as_given(largest)} in the largest subpopulation")
        if verdict.parameters.extreme_fluctuations:
            parts.append("extreme fluctuations")
    return "; ".join(parts)


def change_text(verdict: Categorisation, result: CriterionResult) -> str:
    """Return a phrase such as "a change of −54.7% from 1990 to 2020", with its interval."""
    assert result.period is not None
    start, end = result.period
    change = verdict.risk(result).change
    gone = verdict.population.gone_year
    if gone is not None and gone <= start:
        return f"no change to measure, as none were left by {gone}"
    if gone is not None and gone <= end:
        return f"a change of −100% from {start} to {end}, with none left"
    if change.median == float("inf"):
        return f"a rise from {start} to {end} that has no percentage, since it starts from zero"
    lower, upper = (_end_of_interval(end) for end in (change.lower, change.upper))
    kind = "range" if verdict.is_arithmetic else f"{100 * verdict.parameters.credibility:g}% interval"
    interval = "" if verdict.is_exact or lower == upper == BEYOND_TENFOLD else f" ({kind} {lower} to {upper})"
    best = BEYOND_TENFOLD if change.median > TENFOLD else f"a change of {signed_percent(change.median)}"
    return f"{best} from {start} to {end}{interval}"


def _end_of_interval(change: float) -> str:
    if change == math.inf:
        return "a rise from zero"
    return BEYOND_TENFOLD if change > TENFOLD else signed_percent(change)


def size_text(verdict: Categorisation) -> str:
    """Return a phrase such as "2,000 (900 to 3,000) mature individuals"."""
    if (given := verdict.options.mature_individuals) is None:
        return f"no individuals were counted from {verdict.population.gone_year} on"
    return f"{_as_given(given)} mature individuals"


def _as_given(value: float | str) -> str:
    """With no best value of our making."""
    size = estimate(value)
    spread = f"{size.low:,.0f} to {size.high:,.0f}"
    return spread if lacks_best(value) else f"{size.best:,.0f}{f' ({spread})' if size.low < size.high else ''}"


def certainty(verdict: Categorisation) -> str:
    """Return a sentence on how sure the criterion that decides is."""
    leading = verdict.leading
    status = verdict.status_met
    if verdict.has_none_left:
        return "It rests on counts of zero, so it is as sure as the surveys are complete."
    if leading.period is None:
        return f"{leading.name} rests on the size alone, so it is as sure as that is."
    if verdict.is_arithmetic:
        return "This is arithmetic, so it has no probabilities."
    if status == "LC":
        return f"Under {leading.name}, the probability of LC is {chance_text(leading.probabilities[status])}."
    category = status if status == ORDER[0] else f"{status} or a higher category"
    return f"Under {leading.name}, the probability of {category} is {chance_text(leading.chance_of(status))}."


def chance_text(percent: float) -> str:
    return "over 99%" if percent > 99 else "under 1%" if percent < 1 else f"{percent:.0f}%"


def old_data(verdict: Categorisation) -> str:
    """Return a sentence if the data end over five years or a generation before the assessment, or nothing."""
    if verdict.data_years is None:
        return ""
    last = verdict.data_years[1]
    parameters = verdict.parameters
    is_old = parameters.year - last > max(min(5, parameters.generation_length), 2)
    return f"The data end in {last}, {parameters.year - last} years before the assessment." if is_old else ""


def _threshold(verdict: Categorisation, result: CriterionResult) -> str:
    category = ORDER[min(ORDER.index(result.status), VULNERABLE)]
    return f"{category} needs {result.criterion.requirement(category, verdict.parameters)}."


def _lacks_evidence(verdict: Categorisation) -> bool:
    parameters = verdict.parameters
    is_judged = parameters.decline_needs_evidence and parameters.continuing_decline is None
    return is_judged and not verdict.is_arithmetic and verdict.continuing_decline.probability < EVIDENT


def _continuing(verdict: Categorisation) -> str:
    decline = verdict.continuing_decline
    is_recent = decline.period == DECLINES[0].window(verdict.parameters)
    when = "over the last generation" if is_recent else "over the last three generations"
    by_data = f"a probability of {chance_text(100 * decline.probability)} that the population fell {when}"
    if verdict.is_arithmetic:
        by_data = f"{'a' if decline.probability >= 0.5 else 'no'} fall {when}"
    stated = verdict.parameters.continuing_decline
    if stated is not None:
        return f"the assessor's view that the decline {'continues' if stated else 'has ceased'}, beside {by_data}"
    return by_data


def decline_questions(verdict: Categorisation) -> list[Question]:
    """Return the question whether a decline continues, if that is likely but not shown, and would matter."""
    parameters = verdict.parameters
    decline = verdict.continuing_decline
    if parameters.continuing_decline is not None or not parameters.decline_needs_evidence:
        return []
    if decline.has_ceased or not 0.5 <= decline.probability < EVIDENT or C2.name not in verdict.counted_names:
        return []
    answers = {
        answer: replace(verdict, parameters=replace(parameters, continuing_decline=answer == "yes"))
        for answer in ("no", "yes")
    }
    if answers["yes"].status == verdict.status:
        return []
    change = round(verdict.risk(verdict.main).change.median, 1)

    def reading(words: str, answer: str) -> Reading:
        outcome = answers[answer]
        flags = ["--continuing-decline", answer]
        return Reading(words, flags, {"continuing_decline": answer}, change, outcome.status, result=outcome.code)

    readings = [reading("Nothing shows that it does", "no"), reading("Other evidence shows that it does", "yes")]
    if answers["no"].status != verdict.status:
        # C1 rests on the decline itself, and a plain no would take that away too.
        readings.insert(0, Reading("Only the counts speak", [], {}, change, verdict.status, result=verdict.code))
    text = f"There is {_continuing(verdict)}, and C2 needs {EVIDENT:.0%}. Does a decline continue?"
    return [Question(text, tuple(readings), cause="The answer hangs on a continuing decline.", is_rough=False)]


def undecided(verdict: Categorisation) -> str:
    """Return the words that stand in place of a category, where the data support none."""
    return (
        "the data fit anything from Critically Endangered to Least Concern, and the probability of a threatened "
        f"category is {chance_text(verdict.threatened_probability)}"
    )


def what_would_settle_it(verdict: Categorisation) -> str:
    """Return a sentence on the data, or the assumption, that an undecided verdict lacks."""
    start, end = verdict.period
    if verdict.data_years is None or verdict.data_share(verdict.period) > ALL_COVERED:
        return (
            f"The counts vary too much for a change from {start} to {end} to show. More precise counts, more series, "
            "or knowledge of a cycle could settle it."
        )
    first, last = verdict.data_years
    lacking = []
    if last < min(end, verdict.parameters.year):
        lacking.append("a new count")
    if first > start:
        lacking.append(f"up to {plural(_years_needed(verdict, min(last, end) - first), 'more year')} of counts")
    if not lacking:
        lacking.append("counts in the years to come" if last < end else "counts at the sites that have few")
    return (
        f"What could settle it is {listing(lacking)}, or a stated assumption about the years without data, "
        "such as that numbers did not change in them."
    )


def _years_needed(verdict: Categorisation, years_seen: int) -> int:
    """Return how many more years would narrow the interval until it could not span CR to LC.

    Carried over the rest of a window, a random walk's variance goes with the years unseen over the years seen.
    """
    start, end = verdict.period
    span = end - start
    change = verdict.risk(verdict.main).change
    thresholds = verdict.rules.thresholds
    width = math.log(min(100 + change.upper, 1e30) / max(100 + change.lower, 1e-30))
    wanted = math.log((100 + thresholds["NT"]) / (100 + thresholds["CR"]))
    years_seen = max(years_seen, 1)
    unseen_over_seen = (span - years_seen) / years_seen * min(wanted / width, 1) ** 2
    return max(math.ceil(span / (1 + unseen_over_seen)) - years_seen, 1)


# --- The warnings about a category. Those about a fit are its model's.

DATA_DEFICIENT = Note(
    Kind.DOUBT,
    "The plausible range runs from Least Concern to Critically Endangered. "
    "That points to Data Deficient, unless other evidence narrows it.",
)
# In points of probability: about the sampling noise.
CLOSE = 2


def category_doubts(verdict: Categorisation, is_partly_stated: bool = False) -> list[Note]:
    notes = [DATA_DEFICIENT] if points_to_data_deficient(verdict) else []
    if verdict.data_years and (share := verdict.data_share(verdict.period)) < 0.5:
        text = "The data cover {share:.0%} of {period[0]} to {period[1]}. The rest is {how}."
        how = "extrapolated or stated" if is_partly_stated else "extrapolated"
        notes.append(Note(Kind.DOUBT, text, share=share, period=verdict.period, how=how))
    return [
        *notes,
        *_close_calls(verdict),
        *_c1_without_data(verdict),
        *_ceased_yet_continuing(verdict),
    ]


def points_to_data_deficient(verdict: Categorisation) -> bool:
    return overall_range(verdict.counted) == (ORDER[0], ORDER[-1]) and not verdict.is_exact


def swings(verdict: Categorisation) -> int:
    """Return how often the fitted population rose or fell by about as much as the change; 0 if not repeatedly."""
    change = verdict.risk(verdict.main).change.median
    if verdict.data_years is None or verdict.population.gone_year is not None or verdict.is_arithmetic:
        return 0
    return swings_like_the_change(verdict.population, verdict.data_years, change)


def _close_calls(verdict: Categorisation) -> list[Note]:
    if verdict.is_arithmetic:
        return []
    notes = []
    for other in (each for each in verdict.counted if each is not verdict.main and each.period):
        chance = sum(other.probabilities[name] for name in ORDER[: ORDER.index(verdict.status_met)])
        if chance and 0 <= 100 * verdict.parameters.risk_tolerance - chance < CLOSE and other.criterion is not C2:
            text = "{criterion} nearly gives a higher category: its probability is {chance:.1f}%."
            notes.append(Note(Kind.DOUBT, text, criterion=other.name, chance=chance))
    return notes


def _c1_without_data(verdict: Categorisation) -> list[Note]:
    if verdict.options.criteria or C1.name not in verdict.results or C1.name in verdict.counted_names:
        return []
    text = "C1 does not count, since its decline may not be inferred and its window has no data."
    return [Note(Kind.DOUBT, text, advice="If you can project that decline, name C1 in --criteria.")]


def _ceased_yet_continuing(verdict: Categorisation) -> list[Note]:
    declining = [
        each for each in verdict.counted if isinstance(each.criterion, SmallAndDeclining) and each.status != "LC"
    ]
    text = (
        "A1 is for causes that have ceased, but {criteria:list} found a continuing decline. Check whether A2 applies."
    )
    is_contradictory = declining and A1.name in verdict.counted_names and A2.name not in verdict.counted_names
    return [Note(Kind.DOUBT, text, criteria=[each.name for each in declining])] if is_contradictory else []


def swing_doubts(count: int) -> list[Note]:
    if not count:
        return []
    text = (
        "The population rose or fell {count} times by about as much as the change that is assessed. "
        "If it cycles, the downward phase is not a reduction."
    )
    return [
        Note(Kind.DOUBT, text, advice="With evidence of a cycle, pass --cycle YEARS or --change trend.", count=count)
    ]


# --- The rules and patterns that were applied.

SOURCES = "The rules follow the Red List criteria, version 3.1, and the Guidelines for their use, version 15.1."
PATTERNS = {"exponential": "a constant mean rate", "linear": "a straight line in numbers", "flat": "no change"}


def patterns_in_words(patterns: tuple[str, str]) -> str:
    """Return "a constant mean rate", or "no change before and a constant mean rate after"."""
    before, after = (PATTERNS[pattern] for pattern in patterns)
    return before if before == after else f"{before} before and {after} after"


def describe_rules(verdict: Categorisation) -> str:
    """Return the paragraph on how the criteria were applied."""
    parameters = verdict.parameters
    chance = (
        ""
        if verdict.is_arithmetic
        else f"A criterion's category is the most threatened one that is met with a probability of at least "
        f"{100 * parameters.risk_tolerance:g}%. Intervals are {verdict.rules.coverage}. "
    )
    has_near_size = parameters.size and parameters.sizes_by_guidelines
    by_size = ", or a size up to half as large again as VU's" if has_near_size else ""
    return (
        f"Changes compare single years, {plural(parameters.span, 'year')} apart and anchored on {parameters.year}; "
        f"A4 takes the window with the lowest median. {chance}NT is a reduction within 10 points of VU's{by_size}. "
        f"The verdict counts {listing(verdict.counted_names)}. {SOURCES}"
    )
