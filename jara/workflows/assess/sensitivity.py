"""Would the category differ with one thing changed?"""

from collections.abc import Iterator, Sequence
from dataclasses import asdict, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from jara.core.errors import InputError
from jara.core.files import Row
from jara.core.processes import run_forked
from jara.core.wording import listing
from jara.redlist.criteria import apply_criteria, overall_status, year_range
from jara.tables.series import AbundanceTable
from jara.trend.fitting import fit_prepared
from jara.trend.preparation import prepare
from jara.trend.settings import Settings
from jara.workflows.assess.models.base import FittedPopulation, Variant
from jara.workflows.assess.preparation import prepare_assessment, red_list_parameters
from jara.workflows.assess.record import AssessmentRecord

COLUMNS = ["variant", "median", "lower", "upper", "status", "converged"]
AS_ASSESSED = "As assessed"
REFITS = {"engine": "fast", "chains": 2, "burn_in": 0, "thin": 1, "until_converged": False, "jobs": 1}


def sensitivity_table(record: AssessmentRecord) -> pd.DataFrame:
    """Return a row of `COLUMNS` for each variant, the assessment itself first.

    The change, in percent, is that of the verdict's main criterion. The status is that of all the criteria that count.
    """
    tasks = [partial(_attempt, record, variant) for variant in _variants(record)]
    return as_table(run_forked(tasks, record.fitted.settings.jobs))


def as_table(rows: Sequence[Row]) -> pd.DataFrame:
    types = dict.fromkeys(COLUMNS[1:4], float) | {"converged": "boolean"}
    return pd.DataFrame(rows, columns=COLUMNS).astype(types)


def sensitivity_sentence(table: pd.DataFrame) -> str:
    """Return the sentence that names the variants with another category."""
    done, status = table.dropna(subset="status"), table["status"].iloc[0]
    moved = [
        f"{row.variant[0].lower()}{row.variant[1:]} ({row.status})" for row in done.itertuples() if row.status != status
    ]
    if not moved:
        return f"The category is {status} in all {len(done) - 1} variants of the sensitivity analysis."
    return f"The category moves from {status} in {len(moved)} of {len(done) - 1} variants: {listing(moved, None)}."


def _variants(record: AssessmentRecord) -> Iterator[Variant]:
    yield Variant(AS_ASSESSED)
    lengths = record.options.generations
    for length in sorted({lengths.low, lengths.high} - {lengths.best}):
        yield Variant(f"A generation of {length:g} years", options={"generation_length": length})
    yield from record.fitted.variants(record.population, record.categorisation.period, record.options)


def _attempt(record: AssessmentRecord, variant: Variant) -> Row:
    try:
        return {"variant": variant.name, **(_outcome_of_fit if variant.as_fit else _outcome)(record, variant)}
    except InputError:
        # Such as too few years once three are left out.
        return {"variant": variant.name}


def _outcome(record: AssessmentRecord, variant: Variant) -> Row:
    year, main, fitted = record.parameters.year, record.categorisation.main.name, record.fitted
    changes: dict[str, Any] = {"assessment_year": year, **variant.options}
    options = replace(record.options, **changes)
    if variant.refit:
        table = _as_listed(variant.table or fitted.table, fitted)
        settings = _for_refit(fitted.settings, variant)
        fitted = prepare_assessment(table, settings, options).model.fit("", False)
    parameters = red_list_parameters(options, year, options.generations.best, record.parameters.credibility)
    population = fitted.trajectory(year_range(parameters), options)
    results = apply_criteria(population, parameters, (*options.counted, main))
    change = results[main].change
    assert change is not None
    row: Row = {**asdict(change), "status": overall_status([results[name] for name in options.counted])}
    if fitted.convergence is None:
        return row | {"lower": np.nan, "upper": np.nan}
    return row | {"converged": fitted.convergence.converged}


def _for_refit(settings: Settings, variant: Variant, **others: object) -> Settings:
    changes: dict[str, Any] = {**REFITS, "iterations": variant.draws, **variant.settings, **others}
    return replace(settings, **changes)


def _as_listed(table: AbundanceTable, fitted: FittedPopulation) -> AbundanceTable:
    """A setting with a value for each series must still match them once one is left out."""
    settings, series = fitted.settings, tuple(fitted.table.values)
    lists = (settings.variance_weighting, settings.ceiling, settings.depletion_by_site)
    is_by_column = any(isinstance(each, tuple) and len(each) == len(series) for each in lists)
    return replace(table, listed_series=series) if is_by_column else table


def _outcome_of_fit(record: AssessmentRecord, variant: Variant) -> Row:
    rules = {"criterion": record.categorisation.main.name, "interval": "highest-density", "census_total": "discounted"}
    settings, table = _for_refit(record.fitted.settings, variant, **rules), record.fitted.table
    posterior = fit_prepared(table, prepare(table, settings), settings).posterior
    risk = posterior.risk
    return {**asdict(risk.change), "status": risk.status, "converged": posterior.convergence.converged}
