"""The result of a Living Planet Index."""

from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from jara.core.display import Part
from jara.core.errors import InputError, suggestion
from jara.core.files import PathLike
from jara.core.intervals import Floats, Integers
from jara.core.wording import listing, plural, signed_percent
from jara.indicators.groups import EVERYTHING
from jara.indicators.lpi.design import Design
from jara.indicators.lpi.options import LpiOptions
from jara.indicators.lpi.series import Index, Trend
from jara.results.base import Result
from jara.results.storage import Store, read_store, write_store
from jara.trend.settings import Settings

if TYPE_CHECKING:
    from jara.drawing.page import Page
    from jara.indicators.lpi.report import LpiPlots

MOST_WITH_DRAWS = 24


class LivingPlanetIndex(Result):
    """``change`` is the total change of everything, in percent. In the tables, the group of everything is "all"."""

    _WRITES = ("lpi.csv", "changes.csv", "population_fits.csv", "jackknife.csv", "lpi.nc")

    def __init__(
        self,
        design: Design,
        groups: dict[str, Index],
        jackknife: dict[str, Index],
        outcomes: dict[str, Trend | str],
        options: LpiOptions,
        settings: Settings,
        warnings: list[str],
        command: str,
    ) -> None:
        self.change, self.seed, self.warnings = groups[EVERYTHING].changes["total"], settings.seed, tuple(warnings)
        self._design, self._groups, self._jackknife, self._outcomes = design, groups, jackknife, outcomes
        self._options, self._settings, self._command = options, settings, command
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
            else {"population": name, "converged": each.converged, "warnings": " ".join(each.warnings) or None}
            for name, each in self._outcomes.items()
        ]
        return pd.DataFrame(rows, columns=["population", "converged", "warnings", "error"])

    @property
    def plot(self) -> "LpiPlots":
        from jara.indicators.lpi.report import LpiPlots

        return LpiPlots(self._groups, self._jackknife, self._trends)

    def summary(self) -> dict[str, Any]:
        changes = self._groups[EVERYTHING].changes
        return {
            "change": asdict(self.change),
            "yearly_change": asdict(changes["yearly"]),
            "decadal_change": asdict(changes["decadal"]),
            "period": self._design.years[[0, -1]].tolist(),
            "levels": self._design.levels[::-1],
            "groups": self.changes.to_dict("records"),
            "not_converged": self._not_converged,
            "seed": self.seed,
            "warnings": list(self.warnings),
            "command": self._command,
        }

    @property
    def _account(self) -> list[Part]:
        return [self._headline, self.changes.round(1), f"Seed: {self.seed}"]

    @property
    def _draws(self) -> dict[str, Floats]:
        return {name: index.draws for name, index in self._groups.items() if index.draws is not None}

    @property
    def _carried(self) -> dict[str, list[int]]:
        return {name: self._groups[name].carried for name in self._draws}

    @property
    def _headline(self) -> str:
        median, lower, upper = map(signed_percent, asdict(self.change).values())
        return (
            f"The Living Planet Index of {plural(len(self._trends), 'population')} changed by {median} from "
            f"{self._design.years[0]} to {self._design.years[-1]} "
            f"({100 * self._settings.credibility:g}% interval {lower} to {upper})."
        )

    @property
    def _methods(self) -> str:
        settings, design, end = self._settings, self._design, self._options.extrapolate_to
        projected, weighted = (
            f" and projected to {end}" if end else "",
            ", with the given weights" if design.weights else "",
        )
        return (
            "Each population's indices were fitted together with the relative state-space model of JARA, on the "
            f"{settings.engine} engine with {settings.chains * settings.draws:,} draws (seed {settings.seed}). "
            f"In each draw its yearly log10 changes, within its data's span{projected}, were averaged over "
            f"populations, then by {', then '.join(reversed(design.levels))}{weighted}. A unit with no data in a "
            f"year was left out of that year's mean. The means were chained from 1 in {design.years[0]}. ZSL's "
            "index differs: it smooths each series with a GAM, caps yearly changes, and takes its interval from "
            "resampling species."
        )

    def _tables(self) -> dict[str, pd.DataFrame]:
        tables = {"lpi.csv": self.table, "changes.csv": self.changes, "population_fits.csv": self.populations}
        return tables | ({"jackknife.csv": self.jackknife} if self._jackknife else {})

    def _write_data(self, folder: Path, draws: bool = True) -> None:
        super()._write_data(folder)
        if not draws:
            return
        index = (("group", "year", "chain", "draw"), np.array(list(self._draws.values()))[:, :, None])
        coordinates = {"group": list(self._draws), "year": self._design.years.tolist()}
        content = Store("lpi", {"posterior": {"index": index}}, coordinates, {"carried": self._carried})
        write_store(folder / "lpi.nc", content)

    def _page(self) -> "Page":
        from jara.indicators.lpi.report import lpi_page

        return lpi_page(
            record=self._record,
            groups=self._groups,
            jackknife=self._jackknife,
            trends=self._trends,
            changes=self.changes,
            populations=self.populations,
            credibility=self._settings.credibility,
            methods=self._methods,
        )


def index_draws(source: LivingPlanetIndex | PathLike, group: str) -> tuple[Integers, Floats, list[int]]:
    """One group's years, its (years, draws) and its years without data, from a result or the folder it was saved in."""
    if isinstance(source, LivingPlanetIndex):
        years, draws, carried = source._design.years, source._draws, source._carried
    else:
        _, arrays, details = read_store(source, "lpi.nc", ["lpi"], "jara lpi")
        carried = details["carried"]
        years, draws = arrays["year"], dict(zip(arrays["group"], arrays["index"][:, :, 0], strict=True))
    if group not in draws:
        raise InputError(f'The index has no draws of "{group}".{suggestion(group, draws)} It has {listing(draws, 12)}.')
    return years, draws[group], carried[group]


def _stacked(indices: dict[str, Index], label: str) -> pd.DataFrame:
    tables = {name: index.table for name, index in indices.items()}
    return pd.concat(tables, names=[label, None]).reset_index(level=0).reset_index(drop=True)
