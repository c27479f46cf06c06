"""The result of a Living Planet Index."""

from collections.abc import Sequence
from dataclasses import asdict
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import pandas as pd

from jara.core.display import Block
from jara.core.errors import InputError, Note, suggestion
from jara.core.files import PathLike, Summary
from jara.core.intervals import Floats, Integers
from jara.core.questions import Question
from jara.core.wording import listing, plural, scope, signed_percent
from jara.indicators.groups import EVERYTHING
from jara.indicators.lpi.averaging import Index, Indices, Trend
from jara.indicators.lpi.design import Design
from jara.indicators.lpi.options import LpiOptions
from jara.indicators.lpi.zsl import BOOTSTRAPS
from jara.results.base import Result, run_lines
from jara.results.model_fit import library_versions
from jara.results.saving import output_of
from jara.results.storage import Store, read_store, write_store
from jara.trend.options import Settings

if TYPE_CHECKING:
    from jara.drawing.page import Page
    from jara.indicators.lpi.report import LpiPlots


# --- Each method in words, for the report.


def describe_method(method: str, design: Design, options: LpiOptions, settings: Settings) -> str:
    """Return a paragraph on how the index was made by ``method``, which is "jara" or "zsl"."""
    weighted = ", with the given weights" if design.weights else ""
    averaged = f"were averaged over populations, then by {', then '.join(reversed(design.levels))}{weighted}"
    chained = f"The means were chained from 1 in {design.years[0]}."
    if method == "zsl":
        joined = "interpolated log-linearly"
        smoothed = (
            joined
            if options.chain_only
            else f"smoothed by a spline, or {joined} if it was short or the spline fitted badly"
        )
        return (
            f"ZSL's method, as in the R package rlpi: each series was {smoothed}. Its yearly log10 changes, capped at "
            f"tenfold, {averaged}. {chained} The interval is from {BOOTSTRAPS} resamples of the species "
            f"(seed {settings.seed})."
        )
    projected = f" and projected to {options.extrapolate_to}" if options.extrapolate_to else ""
    return (
        "Each population's indices were fitted together with the relative state-space model of JARA, on the "
        f"{settings.engine} engine with {settings.chains * settings.draws:,} draws (seed {settings.seed}). "
        f"In each draw its yearly log10 changes, within its data's span{projected}, {averaged}. A unit with no data in "
        f"a year was left out of that year's mean. {chained}"
    )


# --- The result.

# With more groups than this, only the index of everything keeps its draws.
MOST_WITH_DRAWS = 24


class LivingPlanetIndex(Result):
    """The mean trend of many populations, from `jara.lpi`.

    ``change`` is the total change of everything, in percent. In the tables, the group of everything is "all".
    """

    _WRITES = ("lpi.csv", "changes.csv", "population_fits.csv", "jackknife.csv", "methods.csv", "lpi.nc")

    def __init__(
        self,
        design: Design,
        indices: Indices,
        methods: dict[str, Index],
        options: LpiOptions,
        settings: Settings,
        notes: Sequence[Note],
        doubts: Sequence[Note],
        command: str,
        questions: Sequence[Question],
    ) -> None:
        """``methods`` holds the index of everything by each method that was computed."""
        groups, jackknife, outcomes = indices
        self._by_method = methods
        self.change = groups[EVERYTHING].changes["total"]
        self.seed = settings.seed
        self._notes = notes
        self._doubts = doubts
        self._questions = questions
        self._design = design
        self._groups = groups
        self._jackknife = jackknife
        self._outcomes = outcomes
        self._options = options
        self._settings = settings
        self._command = command
        if methods.keys() - {"zsl"}:
            self._versions = library_versions(settings.engine, settings.jags_program)
        self._trends = {name: each for name, each in outcomes.items() if isinstance(each, Trend)}
        self._not_converged = sum(not trend.converged for trend in self._trends.values())

    @property
    def table(self) -> pd.DataFrame:
        """group, year, mean, median, lower and upper."""
        return _stacked(self._groups, "group")

    @property
    def jackknife(self) -> pd.DataFrame | None:
        """The same columns for the index without each species."""
        return _stacked(self._jackknife, "without") if self._jackknife else None

    @property
    def methods(self) -> pd.DataFrame | None:
        """The same columns for the index of everything by each method, if both were computed."""
        return _stacked(self._by_method, "method") if len(self._by_method) > 1 else None

    @property
    def changes(self) -> pd.DataFrame:
        """Each group's total change with its interval, and its mean change a year and a decade, in percent."""
        rows = []
        for name, index in self._groups.items():
            members = [member for member in self._design.groups[name] if member in self._trends]
            sizes = {"species": len({self._design.species[member] for member in members}), "populations": len(members)}
            rates = {key: index.changes[key].median for key in ("yearly", "decadal")}
            rows.append({"group": name} | sizes | asdict(index.changes["total"]) | rates)
        return pd.DataFrame(rows)

    @property
    def populations(self) -> pd.DataFrame:
        """Whether each population converged, its warnings, or why it was left out."""
        rows = [
            {"population": name, "error": each}
            if isinstance(each, str)
            else {"population": name, "converged": each.converged, "warnings": " ".join(map(str, each.notes)) or None}
            for name, each in self._outcomes.items()
        ]
        return pd.DataFrame(rows, columns=["population", "converged", "warnings", "error"])

    @property
    def plot(self) -> "LpiPlots":
        """The figures. Each of its methods returns a Matplotlib figure."""
        from jara.indicators.lpi.report import LpiPlots

        return LpiPlots(self._groups, self._jackknife, self._trends, self._by_method)

    def summary(self) -> Summary:
        changes = self._groups[EVERYTHING].changes
        return {
            "method": self._options.method,
            "methods": {name: asdict(index.changes["total"]) for name, index in self._by_method.items()},
            "change": asdict(self.change),
            "yearly_change": asdict(changes["yearly"]),
            "decadal_change": asdict(changes["decadal"]),
            "period": self._design.years[[0, -1]].tolist(),
            "levels": self._design.levels[::-1],
            "groups": self.changes.to_dict("records"),
            "not_converged": self._not_converged,
            "seed": self.seed,
            **self._record_summary(),
        }

    @cached_property
    def _converged(self) -> bool:
        return not self._not_converged

    @property
    def _account(self) -> list[Block]:
        totals = (f"{name} {signed_percent(index.changes['total'].median)}" for name, index in self._by_method.items())
        both = [] if self.methods is None else [f"By method: {listing(totals)}."]
        return [self._headline, self.changes.round(1), *both, *run_lines(self.seed)]

    @property
    def _scope(self) -> str:
        design = self._design
        failed = len(self._outcomes) - len(self._trends)
        species = plural(len({design.species[name] for name in self._trends}), "species")
        first, last = design.years[[0, -1]]
        used = f"Fitted {plural(len(self._trends), 'population')} of {species}, for {first} to {last}"
        left_out = list(design.left_out)
        if failed:
            left_out.append(plural(failed, "population"))
        return scope(used, left_out)

    @property
    def _estimates(self) -> dict[str, list[float]]:
        """ZSL's index is not the middle of its bootstrap."""
        return {
            name: self._groups[name].table["median"].tolist() for name in self._draws if self._options.method == "zsl"
        }

    @property
    def _draws(self) -> dict[str, Floats]:
        return {name: index.draws for name, index in self._groups.items() if index.draws is not None}

    @property
    def _carried(self) -> dict[str, list[int]]:
        return {name: self._groups[name].carried for name in self._draws}

    @property
    def _headline(self) -> str:
        median, lower, upper = map(signed_percent, asdict(self.change).values())
        method = ", by ZSL's method," if self._options.method == "zsl" else ""
        return (
            f"The Living Planet Index of {plural(len(self._trends), 'population')}{method} changed by {median} from "
            f"{self._design.years[0]} to {self._design.years[-1]} "
            f"({100 * self._settings.credibility:g}% interval {lower} to {upper})."
        )

    def _tables(self) -> dict[str, pd.DataFrame | None]:
        return {
            "lpi.csv": self.table,
            "changes.csv": self.changes,
            "population_fits.csv": self.populations,
            "jackknife.csv": self.jackknife,
            "methods.csv": self.methods,
        }

    def _write_data(self, folder: Path, draws: bool = True) -> None:
        super()._write_data(folder)
        if draws:
            write_store(folder / "lpi.nc", self._store())

    def _store(self) -> Store:
        index = (("group", "year", "chain", "draw"), np.array(list(self._draws.values()))[:, :, None])
        coordinates = {"group": list(self._draws), "year": self._design.years.tolist()}
        return Store(
            "lpi",
            {"posterior": {"index": index}},
            coordinates,
            {"carried": self._carried, "estimates": self._estimates},
        )

    def _page(self) -> "Page":
        from jara.indicators.lpi.report import lpi_page

        return lpi_page(
            record=self._record,
            plot=self.plot,
            groups=list(self._groups),
            trends=self._trends,
            has_jackknife=bool(self._jackknife),
            has_both_methods=len(self._by_method) > 1,
            changes=self.changes,
            populations=self.populations,
            credibility=self._settings.credibility,
            is_zsl=self._options.method == "zsl",
            methods="\n".join(
                describe_method(name, self._design, self._options, self._settings) for name in self._by_method
            ),
        )


# --- The draws that `jara.rfp` takes from an index.


class IndexDraws(NamedTuple):
    years: Integers
    draws: Floats  # (years, draws)
    carried: list[int]  # the years without data
    estimate: Floats | None  # where the draws are a bootstrap of it


def index_draws(source: LivingPlanetIndex | PathLike, group: str) -> IndexDraws:
    """Return the draws of one group's index, which is 1 in its first year, from a result or its saved folder."""
    if isinstance(source, LivingPlanetIndex):
        store = output_of(source).store()
        assert store is not None
        _, index = store.groups["posterior"]["index"]
        years = np.array(store.coordinates["year"])
        names = store.coordinates["group"]
        details = store.details
    else:
        _, arrays, details = read_store(source, "lpi.nc", ["lpi"], "jara lpi")
        years = arrays["year"]
        names = list(arrays["group"])
        index = arrays["index"]
    carried = details["carried"]
    estimates = details["estimates"]
    draws = dict(zip(map(str, names), index[:, :, 0], strict=True))
    if group not in draws:
        raise InputError(f'The index has no draws of "{group}".{suggestion(group, draws)} It has {listing(draws, 12)}.')
    return IndexDraws(years, draws[group], carried[group], np.array(estimates[group]) if group in estimates else None)


def _stacked(indices: dict[str, Index], label: str) -> pd.DataFrame:
    tables = {name: index.table for name, index in indices.items()}
    return pd.concat(tables, names=[label, None]).reset_index(level=0).reset_index(drop=True)
