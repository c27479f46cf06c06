"""A finished trend fit, and its place in fit.nc."""

from dataclasses import asdict, fields
from typing import NamedTuple

import numpy as np
import pandas as pd

from jara.core.errors import Note, stored_notes
from jara.core.files import safe_name
from jara.core.questions import stored_questions, summaries
from jara.core.wording import plural, quoted_list, scope, year_ranges
from jara.engines.convergence import convergence_notes
from jara.engines.model import STRUCTURES, Draws, Schedule, TrendModel
from jara.redlist.windows import Window
from jara.results.model_fit import Provenance
from jara.results.storage import Arrays, Details, Groups, Store, Variable, tuples
from jara.tables.layout.left_out import named
from jara.tables.series import FRAMES, AbundanceTable
from jara.trend.goodness_of_fit import doubts
from jara.trend.options import Settings
from jara.trend.posterior import Posterior
from jara.trend.preparation import Prepared
from jara.trend.r_faults import FAULTS, SHUFFLED_TESTS, THRESHOLDS, Fault

# --- A finished trend fit, as the rest of jara sees it.


class FittedTrend(NamedTuple):
    """The posterior, with the table it came from. ``Fit(*fitted)`` is the same thing as users get it."""

    table: AbundanceTable
    posterior: Posterior
    provenance: Provenance

    @property
    def name(self) -> str:
        return self.posterior.settings.name or self.table.name

    @property
    def run_name(self) -> str:
        """As it ends the names of R-JARA's files."""
        scenario = self.posterior.settings.scenario
        return f"{safe_name(self.name)}_{scenario and safe_name(scenario)}"

    @property
    def scope(self) -> str:
        """The sentence that says which series and years were fitted, and what was left out."""
        table = self.table
        prepared = self.posterior.prepared
        years = prepared.years[: len(prepared.observed)][~np.isnan(prepared.observed).all(axis=1)]
        kept = {name.removesuffix(" (series)") for name in prepared.series} | set(prepared.series)
        unused = [name for name in table.listed_series if name not in kept]
        outside = [year for year in table.values.dropna(how="all").index if not years[0] <= year <= years[-1]]
        left_out = [*table.left_out]
        left_out += named("the series", unused)
        if outside:
            left_out.append(year_ranges(outside))
        series = f"{plural(len(prepared.series), 'series')} ({quoted_list(prepared.series, 5)})"
        return scope(f"Fitted {series}, {years[0]} to {years[-1]}", left_out)

    @property
    def doubts(self) -> list[Note]:
        """The warnings that sampling gave rise to, poor convergence last."""
        return [*self.posterior.engine_notes, *doubts(self.posterior), *convergence_notes(self.posterior.convergence)]

    @property
    def faults(self) -> list[Fault]:
        """Those of R-JARA's faults that touch this result."""
        numbers = {*self.posterior.prepared.faults, SHUFFLED_TESTS.number}
        if self.posterior.settings.criterion == "A1":
            numbers.add(THRESHOLDS.number)
        return [FAULTS[number] for number in sorted(numbers)]


# --- A trend fit in fit.nc.
#
#     The prepared model is stored beside the input, so that a later change to the preparation cannot alter what old
#     draws mean.

SAMPLE = ("chain", "draw")

# "trend" stands for "series" in a census, and is left out of a relative model, which has only one.
DRAW_AXES = {
    "log_abundance": ("year", "trend"),
    "mean_rate": ("trend",),
    "block_effect": ("trend",),
    "process_error": (),
    "observation_error": ("variance_group_number",),
    "catchability": ("series",),
    "projection_rate": ("trend",),
    "log_capacity": ("trend",),
    "predicted": ("year", "series"),
    "deviance": (),
}
MODEL_AXES = {
    "log_observed": ("year", "series"),
    "known_variance": ("year", "series"),
    "first_level": ("trend",),
    "initial_catchability": ("series",),
    "variance_group": ("series",),
    "block": ("year",),
    "rate_rows": ("rate_row",),
    "depletion_median": ("trend",),
    "depletion_rows": ("depletion_row",),
}


def store(fitted: FittedTrend) -> Store:
    """Return the fit as labelled arrays, from which `restore` rebuilds it."""
    table, posterior, provenance = fitted
    prepared = posterior.prepared
    model = posterior.prepared.model

    def labelled(axes: tuple[str, ...], values: np.ndarray) -> Variable:
        if model.structure.shares_trend and "trend" in axes:
            return tuple(axis for axis in axes if axis != "trend"), values.squeeze(axes.index("trend"))
        return tuple("series" if axis == "trend" else axis for axis in axes), values

    draws = {name: labelled((*DRAW_AXES[name], *SAMPLE), values) for name, values in posterior.draws.arrays().items()}
    statistics: dict[str, Variable] = {
        "deviance": draws.pop("deviance"),
        "order": (SAMPLE, posterior.by_chain(posterior.order)),
    }
    if posterior.resample is not None:
        statistics["resample"] = (("pick", *SAMPLE), posterior.by_chain(posterior.resample))
    given = store_input(table, posterior.settings, provenance)
    groups: Groups = {
        "posterior_predictive": {"predicted": draws.pop("predicted")},
        "posterior": draws
        | {
            "change": (SAMPLE, posterior.by_chain(posterior.change)),
            "population": (("year", *SAMPLE), posterior.by_chain(posterior.population)),
        },
        "sample_stats": statistics,
        "observed_data": {"observed": (("fitted_year", "series"), prepared.observed)},
        "constant_data": {name: labelled(axes, getattr(model, name)) for name, axes in MODEL_AXES.items()}
        | {**given.groups["constant_data"], "scale": (("series",), prepared.scale)},
    }
    coordinates = {
        "year": prepared.years.tolist(),
        "fitted_year": prepared.years[: model.fitted_years].tolist(),
        "series": prepared.series,
        **given.coordinates,
    }
    details = given.details | {
        "schedule": asdict(posterior.schedule),
        "model": _fields(model, without=set(MODEL_AXES)),
        "prepared": _fields(prepared, without={"model", "years", "observed", "scale", "windows"}),
        "windows": [asdict(window) for window in prepared.windows],
    }
    return Store("trend", groups, coordinates, details)


def restore(arrays: Arrays, details: Details) -> FittedTrend:
    """Return the fit that `store` laid out, from the content of its fit.nc."""

    def unlabelled(name: str, axes: tuple[str, ...]) -> np.ndarray:
        squeezed = STRUCTURES[details["model"]["kind"]].shares_trend and "trend" in axes
        return np.expand_dims(arrays[name], axes.index("trend")) if squeezed else arrays[name]

    model_arrays: Details = {name: unlabelled(name, axes) for name, axes in MODEL_AXES.items()}
    prepared = Prepared(
        model=TrendModel(**model_arrays, **tuples(details["model"])),
        years=arrays["year"],
        observed=arrays["observed"],
        scale=arrays["scale"],
        windows=tuple(Window(**window) for window in details["windows"]),
        **_with_notes(details["prepared"]),
    )
    posterior = Posterior(
        settings=Settings(**tuples(details["settings"])),
        prepared=prepared,
        schedule=Schedule(**details["schedule"]),
        draws=Draws(**{name: unlabelled(name, axes) for name, axes in DRAW_AXES.items()}),
        order=arrays["order"].ravel(),
        resample=arrays["resample"].reshape(len(prepared.series), -1) if "resample" in arrays else None,
    )
    return FittedTrend(restore_table(arrays, details), posterior, Provenance(**details["provenance"]))


def store_input(table: AbundanceTable, settings: Settings, provenance: Provenance) -> Store:
    """Return the part of a store that every model of an abundance table has."""
    frames = {f"input_{name}": frame for name, frame in table.frames.items()}
    inputs = {name: (("input_year", "input_series"), frame.to_numpy(dtype=float)) for name, frame in frames.items()}
    coordinates = {"input_year": table.values.index.tolist(), "input_series": list(map(str, table.values.columns))}
    details = {
        "settings": asdict(settings),
        "provenance": asdict(provenance),
        "table": _fields(table, set(FRAMES)) | {"questions": summaries(table.questions), "kept": sorted(table.kept)},
    }
    return Store("trend", {"constant_data": inputs}, coordinates, details)


def restore_table(arrays: Arrays, details: Details) -> AbundanceTable:
    """Return the input table as it was read, with its notes and questions."""

    def frame(name: str) -> pd.DataFrame:
        return pd.DataFrame(arrays[name], pd.Index(arrays["input_year"], name="year"), list(arrays["input_series"]))

    frames: Details = {name: frame(f"input_{name}") for name in FRAMES if f"input_{name}" in arrays}
    rest = _with_notes(details["table"])
    rest["questions"] = stored_questions(details["table"].get("questions", ()))
    rest["kept"] = frozenset((name, year) for name, year in details["table"].get("kept", ()))
    return AbundanceTable(**frames, **rest)


def _fields(record: TrendModel | Prepared | AbundanceTable, without: set[str]) -> Details:
    return {field.name: getattr(record, field.name) for field in fields(record) if field.name not in without}


def _with_notes(stored: Details) -> Details:
    return tuples(stored) | {"notes": stored_notes(stored.get("notes", ()))}
