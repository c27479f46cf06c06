"""What the counts say of the population's size, beside the size that was stated."""

from jara.assessment.categorisation import Categorisation
from jara.assessment.population import FittedPopulation
from jara.core.errors import Kind, Note
from jara.core.intervals import median
from jara.redlist.criteria import ORDER, VERY_SMALL, D

# Pairs, young and uncounted sites can explain a census and a stated size that differ by less than this factor.
FAR = 4


def census_total(model: FittedPopulation, verdict: Categorisation) -> float | None:
    """Return the median number of animals in the last year of a census, or in the assessment's if that is earlier."""
    if not model.counts_animals or verdict.data_years is None:
        return None
    return float(median(verdict.population.at(_census_year(verdict))))


def pointer_to_d(model: FittedPopulation, verdict: Categorisation) -> str:
    """Return a sentence if no size was given, and the census total would raise the category under D."""
    total = census_total(model, verdict)
    if total is None or verdict.parameters.size is not None:
        return ""
    rank = sum(total >= limit for limit in VERY_SMALL)
    if rank >= min(len(VERY_SMALL), ORDER.index(verdict.status_met)):
        return ""
    return (
        f"The census holds only about {total:,.0f} in {_census_year(verdict)}: if those are all the mature "
        f"individuals, criterion {D.name} gives {ORDER[rank]}."
    )


def size_conflicts(model: FittedPopulation, verdict: Categorisation) -> list[Note]:
    """Return a warning if the stated size cannot be squared with the counts, or with their pattern."""
    size = verdict.options.size
    year = verdict.parameters.year
    if size is None or size.high == 0 or verdict.has_none_left:
        return []
    if median(verdict.population.at(year)) == 0:
        text = "The assumed pattern reaches none by {year}, but the size given is {size:,.0f}. These conflict."
        advice = "Check --pattern and --mature-individuals."
        return [Note(Kind.DOUBT, text, advice=advice, year=year, size=size.best)]
    total = census_total(model, verdict)
    if total is None:
        return []
    # The population may have changed since its last count.
    totals = total, float(median(verdict.population.at(year)))
    if size.low / FAR <= max(totals) and min(totals) <= size.high * FAR:
        return []
    text = "The size given is {size:,.0f}, but the census holds about {total:,.0f} in {year}. "
    text += "These conflict, unless {why}."
    why = "it covers only a part of the population" if total < size.low else "most of those counted are not mature"
    advice = "Check --mature-individuals."
    return [Note(Kind.DOUBT, text, advice=advice, size=size.best, total=total, year=_census_year(verdict), why=why)]


def _census_year(verdict: Categorisation) -> int:
    assert verdict.data_years is not None
    return min(verdict.data_years[1], verdict.parameters.year)
