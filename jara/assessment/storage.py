"""An assessment in fit.nc: its fit, and the draws beyond the data, which no later change to jara may alter."""

from dataclasses import asdict

import numpy as np
import pandas as pd

from jara.assessment.models.subpopulations import Subpopulations, restore_parts
from jara.assessment.models.trend import JaraTrend
from jara.assessment.models.two_counts import TwoCounts
from jara.assessment.options import AssessOptions
from jara.assessment.population import FittedPopulation
from jara.assessment.record import AssessmentRecord
from jara.assessment.sensitivity import as_table
from jara.assessment.sites.fitted import ManySites
from jara.core.errors import stored_notes
from jara.core.files import Row
from jara.engines.convergence import CHANGE
from jara.redlist.criteria import Estimate, RedListParameters
from jara.redlist.trajectory import Trajectory
from jara.results.model_fit import Provenance
from jara.results.storage import Arrays, Details, Store, tuples
from jara.trend.options import Settings
from jara.trend.storage import SAMPLE, restore, restore_table

# --- A fitted model from a stored result.


def restore_model(arrays: Arrays, details: Details) -> FittedPopulation:
    """Rebuild a fitted model from what its `FittedPopulation.store` gave. Each since format 2 names its "kind"."""
    if "model" in details:
        return JaraTrend(restore(arrays, details))
    table, settings = restore_table(arrays, details), Settings(**tuples(details["settings"]))
    provenance = Provenance(**details["provenance"])
    if details.get("kind") == "subpopulations":
        return Subpopulations(table, settings, provenance, restore_parts(table, arrays, details, restore_model))
    if details.get("kind") == "sites":
        return ManySites.restore(table, settings, provenance, arrays)
    return TwoCounts(table, settings, provenance)


# --- An assessment in fit.nc: its fit, and the draws beyond the data, which no later change to the code can move.

# JSON has no infinity, which stands for a rise from zero.
INFINITE, FINITE = [-np.inf, np.inf], [-1e300, 1e300]


def store(record: AssessmentRecord, sensitivity: pd.DataFrame | None) -> Store:
    """Return the assessment as labelled arrays, from which `restore` rebuilds it."""
    fitted, population = record.fitted, record.population
    base, chains = fitted.store(), 1 if fitted.convergence is None else len(fitted.convergence.chains[CHANGE])
    draws = population.draws.reshape(len(population.draws), chains, -1)
    # The fit's own change spans its data, and could be taken for the verdict's.
    posterior = {name: each for name, each in base.groups.get("posterior", {}).items() if name != CHANGE}
    details = {
        "options": asdict(record.options),
        "terms": asdict(record.parameters),
        "sensitivity": _stored_rows(sensitivity),
        "subpopulations": _stored_rows(record.subpopulations),
        "history": _stored_rows(record.history),
        "data_cover": list(record.data_cover.items()),
        "gone_year": population.gone_year,
        "notes": record.notes,
    }
    return Store(
        "assessment",
        {**base.groups, "posterior": posterior | {"assessed_population": (("assessed_year", *SAMPLE), draws)}},
        {**base.coordinates, "assessed_year": population.years.tolist()},
        base.details | {"assessment": details},
    )


def restore_assessment(arrays: Arrays, details: Details) -> tuple[AssessmentRecord, pd.DataFrame | None]:
    """Return the record and its sensitivity table."""
    assessment, draws = details["assessment"], arrays["assessed_population"]
    # JSON has made a list of each estimate.
    terms = {
        name: Estimate(*value) if isinstance(value, list) else value for name, value in assessment["terms"].items()
    }
    fitted, options = restore_model(arrays, details), AssessOptions(**tuples(assessment["options"]))
    parameters, cover = RedListParameters(**terms), assessment["data_cover"]  # type: ignore[arg-type]
    record = AssessmentRecord(
        fitted=fitted,
        options=options,
        parameters=parameters,
        population=Trajectory(int(arrays["assessed_year"][0]), draws.reshape(len(draws), -1), assessment["gone_year"]),
        notes=stored_notes(assessment["notes"]),
        data_cover=pd.Series(dict(cover)) if cover else fitted.data_cover(fitted.scenario(parameters, options)),
        subpopulations=_from_rows(assessment["subpopulations"]),
        history=_from_rows(assessment["history"]),
    )
    variants = assessment["sensitivity"]
    return record, None if variants is None else as_table(variants).replace(FINITE, INFINITE)


def as_rows(table: pd.DataFrame | None) -> list[Row] | None:
    """Return a table as JSON holds it."""
    return None if table is None else table.to_dict("records")


def _stored_rows(table: pd.DataFrame | None) -> list[Row] | None:
    return None if table is None else as_rows(table.replace(INFINITE, FINITE))


def _from_rows(rows: list[Row] | None) -> pd.DataFrame | None:
    if rows is None:
        return None
    filled = [{name: np.nan if value is None else value for name, value in row.items()} for row in rows]
    return pd.DataFrame(filled).replace(FINITE, INFINITE)
