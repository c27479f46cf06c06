"""The sentences that say what the verdict is, why, and how sure it is. None names a flag."""

from typing import TypedDict

from jara.core.wording import listing, signed_percent
from jara.redlist.categories import CATEGORY_NAMES
from jara.redlist.criteria import overall_range
from jara.redlist.criteria.base import ORDER, VULNERABLE, CriterionResult
from jara.redlist.criteria.reduction import A3, A4
from jara.redlist.criteria.small import C2, SmallAndDeclining
from jara.workflows.assess.categorisation import Categorisation
from jara.workflows.assess.option_values import estimate, lacks_best


class ExplanationSummary(TypedDict):
    reasons: list[str]
    certainty: str


def explanation_summary(verdict: Categorisation) -> ExplanationSummary:
    return {"reasons": reasons(verdict), "certainty": certainty(verdict)}


def listed(verdict: Categorisation) -> str:
    """Return a phrase such as "Endangered (EN A2b), with a plausible range of CR–VU"."""
    nearly = f", nearly meeting {listing(nearly_met(verdict))}" if verdict.status_met == verdict.status == "NT" else ""
    spread = f", with a plausible range of {verdict.range}" if verdict.range not in (None, verdict.status) else ""
    return f"{CATEGORY_NAMES[verdict.status]} ({verdict.code}){nearly}{spread}"


def nearly_met(verdict: Categorisation) -> list[str]:
    return sorted(each.criterion.code(each, "") for each in verdict.deciding)


def headline(name: str, verdict: Categorisation) -> str:
    """Return the verdict, the finding that decides it, and any future reduction that is higher."""
    finding = f"Under {verdict.leading.name}, {facts(verdict, verdict.leading)}."
    return f"{name}: {listed(verdict)}. {finding} {higher_future(verdict)}".strip()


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
    lines = [f"{each.name} gives {each.status}: {facts(verdict, each)}. {_threshold(verdict, each)}" for each in met]
    if others := [each for each in verdict.counted if each.name not in (other.name for other in met)]:
        lines.append(f"{listing(each.name for each in others)} {'give' if others[1:] else 'gives'} LC.")
        if any(isinstance(each.criterion, SmallAndDeclining) for each in others):
            lines[-1] += f" For C, there is {_continuing(verdict)}."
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
    parts += [change_text(verdict, result)] if result.period else []
    if isinstance(result.criterion, SmallAndDeclining):
        parts.append(_continuing(verdict))
    if result.criterion is C2:
        largest = verdict.options.largest_subpopulation
        parts += [] if largest is None else [f"{_as_given(largest)} in the largest subpopulation"]
        parts += ["extreme fluctuations"] * verdict.parameters.extreme_fluctuations
    return "; ".join(parts)


def change_text(verdict: Categorisation, result: CriterionResult) -> str:
    """Return a phrase such as "a change of −54.7% from 1990 to 2020", with its interval."""
    assert result.period is not None
    (start, end), change, gone = result.period, verdict.risk(result).change, verdict.population.gone_year
    if gone is not None and gone <= end:
        return (
            f"no change to measure, as none were left by {gone}"
            if gone <= start
            else f"a change of −100% from {start} to {end}, with none left"
        )
    if change.median == float("inf"):
        return f"a rise from {start} to {end} that has no percentage, since it starts from zero"
    median, lower, upper = map(signed_percent, (change.median, change.lower, change.upper))
    kind = "range" if verdict.is_arithmetic else f"{100 * verdict.parameters.credibility:g}% interval"
    interval = "" if verdict.is_exact else f" ({kind} {lower} to {upper.replace('up from', 'a rise from')})"
    return f"a change of {median} from {start} to {end}{interval}"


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
    leading, status = verdict.leading, verdict.status_met
    if verdict.population.gone_year is not None and verdict.population.gone_year <= verdict.parameters.year:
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
    last, parameters = verdict.data_years[1], verdict.parameters
    is_old = parameters.year - last > max(min(5, parameters.generation_length), 2)
    return f"The data end in {last}, {parameters.year - last} years before the assessment." if is_old else ""


def remainder(verdict: Categorisation) -> str:
    """Return the sentences that say which criteria count, and which were not assessed."""
    return f"Counted: {listing(verdict.counted_names)}. Not assessed: {listing(verdict.not_assessed)}."


def _threshold(verdict: Categorisation, result: CriterionResult) -> str:
    category = ORDER[min(ORDER.index(result.status), VULNERABLE)]
    return f"{category} needs {result.criterion.requirement(category, verdict.parameters)}."


def _continuing(verdict: Categorisation) -> str:
    stated, chance = verdict.parameters.continuing_decline, verdict.continuing_decline_probability
    by_data = f"a probability of {chance_text(chance)} that the population fell over the last generation"
    if verdict.is_arithmetic:
        by_data = f"{'a' if chance >= 50 else 'no'} fall over the last generation"
    if stated is None:
        return by_data
    return f"the assessor's view that the decline {'continues' if stated else 'has ceased'}, beside {by_data}"
