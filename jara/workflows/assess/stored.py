"""An assessment in fit.nc: its fit, and the draws beyond the data, which no later change to the code can move."""

from dataclasses import asdict, dataclass, replace
from typing import Any

import pandas as pd

from jara.diagnostics.convergence import CHANGE
from jara.redlist.criteria import Bounded, Terms, Trajectory
from jara.results.provenance import Provenance
from jara.results.storage import Store, tuples
from jara.tables.series import AbundanceTable
from jara.trend import stored
from jara.trend.result import Fit
from jara.trend.settings import Settings
from jara.workflows.assess.options import AssessOptions
from jara.workflows.assess.sensitivity import as_table


@dataclass(frozen=True, kw_only=True)
class Dossier:
    """All that a verdict is made from."""

    table: AbundanceTable
    settings: Settings
    options: AssessOptions
    terms: Terms
    observed: tuple[int, int]
    fit: Fit | None  # None where there are only two counts
    population: Trajectory
    sensitivity: pd.DataFrame | None
    notes: tuple[str, ...]
    doubts: tuple[str, ...]
    provenance: Provenance


def store(dossier: Dossier) -> Store:
    fit, population = dossier.fit, dossier.population
    base = stored.store_input(dossier.table, dossier.settings, dossier.provenance) if fit is None else fit._store()
    draws = population.draws[:, None] if fit is None else fit._posterior.by_chain(population.draws)
    # The fit's own change spans its data, and could be taken for the verdict's.
    posterior = {name: each for name, each in base.groups.get("posterior", {}).items() if name != CHANGE}
    details = {
        "options": asdict(dossier.options),
        "terms": asdict(dossier.terms),
        "observed": dossier.observed,
        "sensitivity": None if dossier.sensitivity is None else dossier.sensitivity.to_dict("records"),
        "notes": dossier.notes,
        "doubts": dossier.doubts,
    }
    return Store(
        "assessment",
        {**base.groups, "posterior": posterior | {"assessed_population": (("assessed_year", *stored.SAMPLE), draws)}},
        {**base.coordinates, "assessed_year": population.years.tolist()},
        base.details | {"assessment": details, "provenance": asdict(dossier.provenance)},
    )


def restore(arrays: dict[str, Any], details: dict[str, Any]) -> Dossier:
    own, draws = details["assessment"], arrays["assessed_population"]
    terms = Terms(**own["terms"])
    return Dossier(
        table=stored.restore_table(arrays, details),
        settings=Settings(**tuples(details["settings"])),
        options=AssessOptions(**tuples(own["options"])),
        terms=replace(terms, size=terms.size and Bounded(*terms.size)),
        observed=tuple(own["observed"]),
        fit=Fit(*stored.restore(arrays, details)) if "model" in details else None,
        population=Trajectory(int(arrays["assessed_year"][0]), draws.reshape(len(draws), -1)),
        sensitivity=None if own["sensitivity"] is None else as_table(own["sensitivity"]),
        notes=tuple(own["notes"]),
        doubts=tuple(own["doubts"]),
        provenance=Provenance(**details["provenance"]),
    )
