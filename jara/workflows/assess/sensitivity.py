"""Would the category differ with one thing changed?"""

from collections.abc import Callable, Iterator
from dataclasses import asdict, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from jara.core.errors import InputError
from jara.core.processes import run_forked
from jara.core.wording import listing
from jara.redlist.criteria import Bounded, Terms, Trajectory, examine, overall
from jara.redlist.windows import red_list_span
from jara.trend.fitting import fit_prepared
from jara.trend.preparation import prepare
from jara.workflows.assess.case import Evidence, open_case, without

COLUMNS = ["variant", "median", "lower", "upper", "status", "converged"]
AS_ASSESSED = "As assessed"
MOST_SERIES_LEFT_OUT = 12
# Enough for a median within about a point. The fast engine's draws are nearly independent.
REFITS: dict[str, Any] = {
    "engine": "fast",
    "chains": 2,
    "iterations": 2000,
    "burn_in": 0,
    "thin": 1,
    "until_converged": False,
    "jobs": 1,
}

Row = dict[str, Any]


def sensitivity_table(evidence: Evidence, lengths: Bounded, main: str) -> pd.DataFrame:
    """The change is that of the criterion ``main``. The status is that of all the criteria that count."""
    variants = [partial(_attempt, *each) for each in _variants(evidence, lengths, main)]
    return as_table(run_forked(variants, evidence.case.settings.jobs))


def _attempt(name: str, work: Callable[[], Row]) -> Row:
    try:
        return {"variant": name} | work()
    except InputError:
        # Such as too few years once three are left out.
        return {"variant": name}


def as_table(rows: list[Row]) -> pd.DataFrame:
    types = dict.fromkeys(COLUMNS[1:4], float) | {"converged": "boolean"}
    return pd.DataFrame(rows, columns=COLUMNS).astype(types)


def sensitivity_sentence(table: pd.DataFrame) -> str:
    done, status = table.dropna(subset="status"), table["status"].iloc[0]
    moved = [
        f"{row.variant[0].lower()}{row.variant[1:]} ({row.status})" for row in done.itertuples() if row.status != status
    ]
    if not moved:
        return f"The category is {status} in all {len(done) - 1} variants of the sensitivity analysis."
    return f"The category moves from {status} in {len(moved)} of {len(done) - 1} variants: {listing(moved, None)}."


def _variants(evidence: Evidence, lengths: Bounded, main: str) -> Iterator[tuple[str, Callable[[], Row]]]:
    case, fit = evidence.case, evidence.fit
    options, table = replace(case.options, assessment_year=case.terms.year), case.table

    def row(source: Evidence, terms: Terms = case.terms, **changes: str) -> Row:
        outcome = _outcome(source.trajectory(terms.reach, **changes), terms, options.counted, main)
        if source.fit is None:
            return outcome | {"lower": np.nan, "upper": np.nan}
        return outcome | {"converged": source.fit.convergence.converged}

    def refit(data: Any = table, **changes: Any) -> Row:
        # A list with a value for each series still counts the one that is left out.
        listed = replace(data, listed_series=_listed(evidence))
        return row(open_case(listed, replace(case.settings, **REFITS | changes), options).sample())

    yield AS_ASSESSED, partial(row, evidence)
    for length in sorted({lengths.low, lengths.high} - {lengths.best}):
        terms = replace(case.terms, generation_length=length, span=red_list_span(length))
        yield f"A generation of {length:g} years", partial(row, evidence, terms)
    if 1 < table.values.shape[1] <= MOST_SERIES_LEFT_OUT:
        for name in table.values:
            yield f'Without "{name}"', partial(refit, without(table, series=[name]))
    pattern = "linear" if options.pattern == "exponential" else "exponential"
    if fit is not None:
        yield "Without the last three years", partial(refit, without(table, years=table.values.index[-3:]))
    yield f"The {pattern} pattern", partial(row, evidence, pattern=pattern)
    if fit is None:
        return
    prior, error = (
        "typical" if options.rate_prior == "vague" else "vague",
        fit._posterior.prepared.min_observation_error,
    )
    yield f"The {prior} rate prior", partial(row, evidence, prior=prior)
    for other in (error / 2, error * 2) if error else ():
        yield f"A minimum observation error of {other:g}", partial(refit, min_observation_error=other)
    yield "The rules of jara fit", partial(_as_fit, evidence, main)


def _listed(evidence: Evidence) -> tuple[str, ...]:
    table, settings = evidence.case.table, evidence.case.settings
    lists = [
        each
        for each in (settings.variance_weighting, settings.ceiling, settings.depletion_by_site)
        if isinstance(each, tuple)
    ]
    is_by_column = any(len(each) == table.values.shape[1] for each in lists)
    return tuple(table.values) if is_by_column else table.listed_series


def _outcome(population: Trajectory, terms: Terms, counted: tuple[str, ...], main: str) -> Row:
    findings = examine(population, terms, (*counted, main))
    change = findings[main].change
    assert change is not None
    return asdict(change) | {"status": overall([findings[name] for name in counted])[0]}


def _as_fit(evidence: Evidence, main: str) -> Row:
    own: dict[str, Any] = {"criterion": main, "interval": "highest-density", "census_total": "discounted"}
    settings, table = replace(evidence.case.settings, **REFITS | own), evidence.case.table
    fit = fit_prepared(table, prepare(table, settings), settings)
    return asdict(fit.change) | {"status": fit.status, "converged": fit.convergence.converged}
