"""The warnings about a category. Those about a fit are its model's."""

from jara.core.notes import Kind, Note
from jara.redlist.criteria import overall_range
from jara.redlist.criteria.base import ORDER
from jara.redlist.criteria.reduction import A1, A2
from jara.redlist.criteria.small import C1, SmallAndDeclining
from jara.redlist.fluctuations import swings_like_the_change
from jara.workflows.assess.categorisation import Categorisation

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
        *_swings(verdict),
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
    notes = []
    for other in (
        each for each in verdict.counted if each is not verdict.main and each.period and not verdict.is_arithmetic
    ):
        chance = sum(other.probabilities[name] for name in ORDER[: ORDER.index(verdict.status_met)])
        if chance and 100 * verdict.parameters.risk_tolerance - chance < CLOSE:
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


def _swings(verdict: Categorisation) -> list[Note]:
    if not (count := swings(verdict)):
        return []
    text = (
        "The population rose or fell {count} times by about as much as the change that is assessed. "
        "If it cycles, the downward phase is not a reduction."
    )
    return [Note(Kind.DOUBT, text, advice="With evidence of a cycle, pass --change trend.", count=count)]
