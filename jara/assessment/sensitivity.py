"""Would the category differ with one thing changed?"""

from collections.abc import Iterator, Sequence
from dataclasses import asdict, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from jara.assessment.models.choice import prepare_model
from jara.assessment.none_left import with_none_left
from jara.assessment.options import VerdictOptions
from jara.assessment.population import AS_FIT, SEPARATE, FittedPopulation, Variant, of_the_rules, without
from jara.assessment.preparation import red_list_parameters
from jara.assessment.record import AssessmentRecord
from jara.core.errors import InputError
from jara.core.files import Row
from jara.core.parallel import run_forked
from jara.core.wording import listing
from jara.redlist.criteria import ORDER, adjusted, apply_criteria, counted_criteria, overall_status
from jara.tables.series import AbundanceTable
from jara.trend.fitting import fit_prepared
from jara.trend.options import Settings
from jara.trend.preparation import prepare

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


def moved_variants(table: pd.DataFrame) -> dict[str, list[str]]:
    """Return, for each category other than the verdict's, the variants that give it, as phrases for a sentence."""
    done = table.dropna(subset="status")
    moved = done[done["status"] != table["status"].iloc[0]]
    return {status: list(map(_phrase, rows["variant"])) for status, rows in moved.groupby("status", sort=False)}


def sensitivity_sentence(table: pd.DataFrame) -> str:
    """Return the sentence that names the variants with another category."""
    tried = table["status"].count() - 1
    status = table["status"].iloc[0]
    moved = [f"{phrase} ({other})" for other, phrases in moved_variants(table).items() for phrase in phrases]
    if not moved:
        return f"The category is {status} in all {tried} variants of the sensitivity analysis."
    return f"The category moves from {status} in {len(moved)} of {tried} variants: {listing(moved, None)}."


def _phrase(name: str) -> str:
    """Two of the table's names are commands, which prose must do without."""
    phrases = {
        AS_FIT.name: "the conventions of R-JARA",
        SEPARATE.name: "a separate trend for each site",
    }
    return phrases.get(name, name[0].lower() + name[1:])


def _variants(record: AssessmentRecord) -> Iterator[Variant]:
    yield Variant(AS_ASSESSED)
    lengths = record.options.generations
    verdict = record.categorisation
    for length in sorted({lengths.low, lengths.high} - {lengths.best}):
        yield Variant(f"A generation of {length:g} years", options={"generation_length": length})
    yield from record.fitted.variants(record.population, verdict.period, record.options)
    size = record.parameters.size
    yield from of_the_rules(record.options, not verdict.is_exact or bool(size and size.low < size.high))


def _attempt(record: AssessmentRecord, variant: Variant) -> Row:
    try:
        return {"variant": variant.name, **(_outcome_of_fit if variant.as_fit else _outcome)(record, variant)}
    except InputError:
        # Such as too few years once three are left out.
        return {"variant": variant.name}


def _outcome(record: AssessmentRecord, variant: Variant) -> Row:
    year = record.parameters.year
    main = record.categorisation.main.name
    changes: dict[str, Any] = {"assessment_year": year, **variant.options}
    options = replace(record.options, **changes)
    fitted = record.fitted.varied(variant, partial(_refit, options))
    length = options.generations.best
    credibility = record.parameters.credibility
    parameters = red_list_parameters(options, year, length, credibility, fitted.data_years)
    population = fitted.population(fitted.scenario(parameters, options))
    parameters = with_none_left(parameters, options, population.gone_year)
    counted = counted_criteria(options.criteria, parameters)
    results = apply_criteria(population, parameters, (*counted, main))
    change = results[main].change
    status = overall_status([results[name] for name in counted])
    assert change is not None
    row: Row = {**asdict(change), "status": adjusted(status, options.regional_adjustment)}
    if fitted.convergence is None:
        return row if population.draws.shape[1] > 1 else row | {"lower": np.nan, "upper": np.nan}
    return row | {"converged": fitted.convergence.converged}


def _refit(options: VerdictOptions, fitted: FittedPopulation, variant: Variant) -> FittedPopulation:
    years = fitted.table.values.index[::-1][: variant.without_last_years]
    table = without(fitted.table, [variant.without] if variant.without else [], years)
    return prepare_model(_as_listed(table, fitted), _for_refit(fitted.settings, variant), options).fit("", False)


def _for_refit(settings: Settings, variant: Variant, **others: object) -> Settings:
    changes: dict[str, Any] = {**REFITS, "iterations": variant.draws, **variant.settings, **others}
    return replace(settings, **changes)


def _as_listed(table: AbundanceTable, fitted: FittedPopulation) -> AbundanceTable:
    """A setting with a value for each series must still match them once one is left out."""
    settings = fitted.settings
    series = tuple(fitted.table.values)
    lists = (settings.variance_weighting, settings.ceiling, settings.depletion_by_site)
    is_by_column = any(isinstance(each, tuple) and len(each) == len(series) for each in lists)
    return replace(table, listed_series=series) if is_by_column else table


def _outcome_of_fit(record: AssessmentRecord, variant: Variant) -> Row:
    """`jara fit` answers for the main criterion. The others that count keep their say."""
    verdict = record.categorisation
    settings = record.fitted.settings
    table = record.fitted.table
    rules = {"criterion": verdict.main.name, "interval": "highest-density", "census_total": "discounted"}
    settings = _for_refit(settings, variant, projection_rate=settings.projection_rate or "all", **rules)
    posterior = fit_prepared(table, prepare(table, settings), settings).posterior
    statuses = [posterior.risk.status if each is verdict.main else each.status for each in verdict.counted]
    status = verdict.listed_status(min(statuses, key=ORDER.index))
    return {**asdict(posterior.risk.change), "status": status, "converged": posterior.convergence.converged}
