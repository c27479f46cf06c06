"""The category of A2 in past years, and what the five-year rule makes of it."""

from dataclasses import asdict, replace

import numpy as np
import pandas as pd

from jara.assessment.categorisation import Categorisation
from jara.assessment.record import AssessmentRecord
from jara.core.files import Summary
from jara.core.wording import listing
from jara.redlist.criteria import A2, ORDER, WAIT, five_year_rule, past_results
from jara.redlist.trajectory import Trajectory

# Of a past window, the share that must have data.
LEAST_DATA = 0.5


def with_history(record: AssessmentRecord) -> AssessmentRecord:
    """Return the record with its ``history``, for which the population is carried back as far as need be."""
    years = _years(record)
    population = record.population
    if (start := years[0] - record.parameters.span) < population.first_year:
        population = record.fitted.population(replace(record.scenario, year_range=(start, record.parameters.year)))
    return replace(record, history=_table(record.categorisation, population, years))


def history_of(record: AssessmentRecord) -> pd.DataFrame:
    """Return the year, the change in percent and the status of A2, up to the year of the assessment.

    A result stored without it gets the years that its draws cover.
    """
    if record.history is not None:
        return record.history
    years = [year for year in _years(record) if year - record.parameters.span >= record.population.first_year]
    return _table(record.categorisation, record.population, years)


def listing_summary(record: AssessmentRecord) -> Summary | None:
    """Return what the five-year rule says of a move from --listed-as, if that was given."""
    if (listed := record.options.listed_as) is None:
        return None
    verdict = record.categorisation
    past = {row.year: verdict.listed_status(row.status) for row in history_of(record).itertuples()}
    if A2.name not in verdict.counted_names:
        past = {}
    allowed, since = five_year_rule(listed, verdict.status, record.parameters.year, past)
    others = [name for name in verdict.counted_names if name != A2.name]
    below = f"below {listed} under A2"
    if record.options.regional_adjustment:
        below += " and the regional adjustment"
    if verdict.is_undecided:
        text = f"It is listed as {listed}, and these data support no move."
        allowed = None
    elif verdict.status == listed:
        text = f"It is listed as {listed}, and stays there."
    elif since is None:
        text = f"It is listed as {listed}, and moves up without delay."
    elif allowed is None:
        text = f"It is listed as {listed}. A move down needs five years below that, which this analysis cannot show."
    elif not allowed:
        text = (
            f"But it has been {below} only since {since}, so the five years have not passed "
            f"and it stays {listed} until {since + WAIT}."
        )
    else:
        when = f"at least {since}" if since == min(past) else since
        text = f"It has been {below} since {when}, so the five years have passed"
        # Only A2 is worked out for past years.
        text += f". It may move down if that holds for {listing(others)} too." if others else " and it may move down."
        allowed = None if others else True
    return {"listed_as": listed, "may_move": allowed, "lower_since": since, "text": text}


def _years(record: AssessmentRecord) -> list[int]:
    """A trend line, or a stated reduction, is the same in every window and says nothing of earlier years."""
    verdict = record.categorisation
    now = record.parameters.year
    span = record.parameters.span
    if verdict.data_years is None or record.options.change == "trend" or not record.fitted.has_past:
        return [now]
    earlier = range(verdict.data_years[0] + 1, now)
    return [*(year for year in earlier if verdict.data_share((year - span, year)) >= LEAST_DATA), now]


def _table(verdict: Categorisation, population: Trajectory, years: list[int]) -> pd.DataFrame:
    rows = []
    for year, result in past_results(population, verdict.parameters, years).items():
        # Once none are left, no window shows a reduction.
        is_gone = population.gone_year is not None and year >= population.gone_year
        change = asdict(verdict.risk(result).change)
        change |= {name: np.nan for name in change if is_gone and not change["median"]}
        share = verdict.data_share((year - verdict.parameters.span, year))
        rows.append({"year": year, **change, "status": ORDER[0] if is_gone else result.status, "data_share": share})
    return pd.DataFrame(rows)
