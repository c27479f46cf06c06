"""An assessment in fit.nc: its fit, and the draws beyond the data, which no later change to jara may alter."""

from collections.abc import Sequence
from dataclasses import asdict, replace

import numpy as np
import pandas as pd

from jara.assessment.models.subpopulations import Part, Subpopulations
from jara.assessment.models.trend import JaraTrend
from jara.assessment.models.two_counts import TwoCounts
from jara.assessment.options import AssessOptions
from jara.assessment.population import FittedPopulation, only
from jara.assessment.record import AssessmentRecord
from jara.assessment.sensitivity import as_table
from jara.assessment.sites.fitted import ManySites, SuddenTrend
from jara.assessment.sites.model import SCALES
from jara.core.errors import stored_notes
from jara.core.files import Row
from jara.core.intervals import Band
from jara.engines.convergence import CHANGE
from jara.redlist.criteria import Estimate, RedListParameters
from jara.redlist.trajectory import Trajectory
from jara.results.model_fit import Provenance
from jara.results.storage import Arrays, Details, Groups, Store, tuples
from jara.tables.series import AbundanceTable
from jara.tables.subpopulations import Subpopulation
from jara.trend import storage as trend_storage
from jara.trend.kinds import KINDS
from jara.trend.options import Settings
from jara.trend.storage import SAMPLE, restore_table, store_input

# JSON has no infinity, which stands for a rise from zero.
INFINITE, FINITE = [-np.inf, np.inf], [-1e300, 1e300]


def store_assessment(record: AssessmentRecord, sensitivity: pd.DataFrame | None) -> Store:
    """Return the assessment as labelled arrays, from which `restore_assessment` rebuilds it."""
    fitted = record.fitted
    population = record.population
    base = _store_model(fitted)
    chains = 1 if fitted.convergence is None else len(fitted.convergence.chains[CHANGE])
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
    assessment = details["assessment"]
    draws = arrays["assessed_population"]
    # JSON has made a list of each estimate.
    terms = {
        name: Estimate(*value) if isinstance(value, list) else value for name, value in assessment["terms"].items()
    }
    fitted = _restore_model(arrays, details)
    options = AssessOptions(**tuples(assessment["options"]))
    parameters = RedListParameters(**terms)  # type: ignore[arg-type]
    cover = assessment["data_cover"]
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


# --- Each model's own draws.


def _store_model(model: FittedPopulation) -> Store:
    if isinstance(model, JaraTrend):
        return trend_storage.store(model.fitted)
    given = store_input(model.table, model.settings, model.provenance)
    if isinstance(model, ManySites):
        return _with_sites(given, model)
    if isinstance(model, Subpopulations):
        return _with_parts(given, model.parts)
    if isinstance(model, TwoCounts):
        return given
    raise TypeError(model)


def _restore_model(arrays: Arrays, details: Details) -> FittedPopulation:
    """Each model that came with format 2 or later names its "kind"."""
    if "model" in details:
        return JaraTrend(trend_storage.restore(arrays, details))
    table = restore_table(arrays, details)
    settings = Settings(**tuples(details["settings"]))
    provenance = Provenance(**details["provenance"])
    if details.get("kind") == "subpopulations":
        return Subpopulations(table, settings, provenance, _restore_parts(table, arrays, details))
    if details.get("kind") == "sites":
        band = Band(*(arrays[f"site_{name}"] for name in Band._fields))
        kind = ManySites if KINDS[settings.model].has_sites else SuddenTrend
        return kind(
            table,
            settings,
            provenance,
            arrays["log_total"],
            arrays["scales"],
            band,
            has_heavy_tails=details.get("heavy_tails", False),
        )
    return TwoCounts(table, settings, provenance)


def _with_sites(given: Store, model: ManySites) -> Store:
    groups: Groups = {
        **given.groups,
        "posterior": {
            "log_total": (("year", *SAMPLE), model.log_total),
            "scales": (("scale", *SAMPLE), model.scales),
        },
        "sites": {f"site_{name}": (("year", "site"), each) for name, each in model.site_band._asdict().items()},
    }
    values = model.table.values
    labels = {"year": values.index.tolist(), "site": list(map(str, values)), "scale": list(SCALES)}
    return Store(
        "sites",
        groups,
        {**given.coordinates, **labels},
        given.details | {"kind": "sites", "heavy_tails": model.has_heavy_tails},
    )


def _with_parts(whole: Store, parts: Sequence[Part]) -> Store:
    """Add each subpopulation to the whole table's store, with its own model under a prefix such as part1_."""
    groups = dict(whole.groups)
    coordinates = dict(whole.coordinates)
    entries = []
    for position, part in enumerate(parts, start=1):
        its_store = _store_model(part.model) if part.model else Store("", {}, {}, {})
        prefix = f"part{position}_"
        for group, variables in its_store.groups.items():
            groups[prefix + group] = {
                prefix + name: (tuple(axis if axis in SAMPLE else prefix + axis for axis in axes), values)
                for name, (axes, values) in variables.items()
            }
        coordinates |= {prefix + axis: labels for axis, labels in its_store.coordinates.items()}
        series = [] if part.counts is None else list(part.counts.values)
        entries.append(
            {"known": asdict(part.known), "series": series, "in_animals": part.in_animals, "model": its_store.details}
        )
    return replace(
        whole,
        groups=groups,
        coordinates=coordinates,
        details=whole.details | {"kind": "subpopulations", "parts": entries},
    )


def _restore_parts(table: AbundanceTable, arrays: Arrays, details: Details) -> list[Part]:
    parts = []
    for position, entry in enumerate(details["parts"], start=1):
        prefix = f"part{position}_"
        its_arrays = {name.removeprefix(prefix): values for name, values in arrays.items() if name.startswith(prefix)}
        model = _restore_model(its_arrays, entry["model"]) if entry["model"] else None
        counts = only(table, entry["series"]) if entry["series"] else None
        parts.append(Part(Subpopulation(**tuples(entry["known"])), counts, entry["in_animals"], model))
    return parts
