"""An assessment in fit.nc: its fit, and the draws beyond the data, which no later change to the code can move."""

from dataclasses import asdict, replace

import pandas as pd

from jara.core.notes import stored_notes
from jara.diagnostics.convergence import CHANGE
from jara.redlist.parameters import Estimate, RedListParameters
from jara.redlist.trajectory import Trajectory
from jara.results.storage import Arrays, Details, Store, tuples
from jara.trend.stored import SAMPLE
from jara.workflows.assess.models import restore_model
from jara.workflows.assess.options import AssessOptions
from jara.workflows.assess.record import AssessmentRecord
from jara.workflows.assess.sensitivity import as_table


def store(record: AssessmentRecord, sensitivity: pd.DataFrame | None) -> Store:
    """Return the assessment as labelled arrays, from which `restore` rebuilds it."""
    fitted, population = record.fitted, record.population
    base, chains = fitted.store(), 1 if fitted.convergence is None else fitted.settings.chains
    draws = population.draws.reshape(len(population.draws), chains, -1)
    # The fit's own change spans its data, and could be taken for the verdict's.
    posterior = {name: each for name, each in base.groups.get("posterior", {}).items() if name != CHANGE}
    details = {
        "options": asdict(record.options),
        "terms": asdict(record.parameters),
        "sensitivity": None if sensitivity is None else sensitivity.to_dict("records"),
        "notes": record.notes,
    }
    return Store(
        "assessment",
        {**base.groups, "posterior": posterior | {"assessed_population": (("assessed_year", *SAMPLE), draws)}},
        {**base.coordinates, "assessed_year": population.years.tolist()},
        base.details | {"assessment": details},
    )


def restore(arrays: Arrays, details: Details) -> tuple[AssessmentRecord, pd.DataFrame | None]:
    """Return the record and its sensitivity table."""
    assessment, draws = details["assessment"], arrays["assessed_population"]
    parameters = RedListParameters(**assessment["terms"])
    record = AssessmentRecord(
        fitted=restore_model(arrays, details),
        options=AssessOptions(**tuples(assessment["options"])),
        parameters=replace(parameters, size=parameters.size and Estimate(*parameters.size)),
        population=Trajectory(int(arrays["assessed_year"][0]), draws.reshape(len(draws), -1)),
        notes=stored_notes(assessment["notes"]),
    )
    return record, None if assessment["sensitivity"] is None else as_table(assessment["sensitivity"])
