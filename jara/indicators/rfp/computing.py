"""`jara.rfp`: Relative Fishing Pressure, which is catch over abundance."""

from dataclasses import asdict
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from jara.core.errors import InputError, announce
from jara.core.files import PathLike
from jara.core.intervals import Floats, Integers, Interval, yearly_table
from jara.core.options import command_line, split_options
from jara.core.wording import year_ranges
from jara.indicators.lpi.result import LivingPlanetIndex, index_draws
from jara.indicators.options import RfpOptions
from jara.indicators.rfp.catches import catch_index, effective_effort, read_catches
from jara.results.base import Result
from jara.tables.abundance import Source
from jara.tables.options import ReadOptions

if TYPE_CHECKING:
    from jara.drawing.page import Page
    from jara.indicators.rfp.report import RfpPlots


class FishingPressure(Result):
    """``table`` has year, mean, median, lower and upper. ``last`` is the final year's, and the first year's is 1."""

    def __init__(
        self,
        years: Integers,
        abundance: Floats,
        catch: Floats,
        effort: pd.DataFrame | None,
        options: RfpOptions,
        warnings: list[str],
        command: str,
    ) -> None:
        self._abundance, self._catch = abundance / abundance[0], catch / catch[0]
        self._draws = self._catch[:, None] / self._abundance
        self._years, self._options, self._command = years, options, command
        self.table, self.last = yearly_table(years, self._draws), Interval.of(self._draws[-1])
        self.effort, self.warnings = effort, tuple(warnings)

    @property
    def plot(self) -> "RfpPlots":
        from jara.indicators.rfp.report import RfpPlots

        return RfpPlots(self)

    def summary(self) -> dict[str, Any]:
        return {
            "rfp": asdict(self.last),
            "period": self._years[[0, -1]].tolist(),
            "group": self._options.group,
            "warnings": list(self.warnings),
            "command": self._command,
        }

    def __str__(self) -> str:
        return (
            f"Relative Fishing Pressure in {self._years[-1]} is {self.last.median:.3g} times that of {self._years[0]} "
            f"(95% interval {self.last.lower:.3g} to {self.last.upper:.3g})."
        )

    def _tables(self) -> dict[str, pd.DataFrame]:
        tables = {"rfp.csv": self.table, "catch_index.csv": pd.DataFrame({"year": self._years, "catch": self._catch})}
        return tables if self.effort is None else tables | {"effective_effort.csv": self.effort}

    def _page(self) -> "Page":
        from jara.indicators.rfp.report import rfp_page

        return rfp_page(self)


def rfp(
    lpi: LivingPlanetIndex | PathLike, catch: Source, *, effort: Source | None = None, **settings: Any
) -> FishingPressure:
    """Relative Fishing Pressure, from a result of `jara.lpi` or its folder, and a table of species, year and catch.

    ``effort``, a table of year and effort, is corrected for ``creep`` and reported beside it.
    """
    own, reading = split_options(settings, RfpOptions, ReadOptions)
    options, read = RfpOptions.parse(own), ReadOptions.parse(reading)
    if (effort is None) != (options.creep is None):
        raise InputError("effort and creep go together. Give both, such as --effort effort.csv --creep 0.013.")
    notes: list[str] = []
    index_years, abundance, carried = index_draws(lpi, options.group)
    total = catch_index(read_catches(catch, read, notes), notes)
    common = np.intersect1d(index_years, total.index)
    years = common[(total[common] > 0).cummax().to_numpy(dtype=bool)]
    if len(years) < 2:
        raise InputError(
            f"The index covers {year_ranges(index_years)} and the catch {year_ranges(total.index)}. "
            "They need two years in common, the first with some catch."
        )
    if years[0] > common[0]:
        notes.append(
            f"Nothing was caught in {year_ranges(common[common < years[0]])}, so the pressure starts in {years[0]}."
        )
    if gaps := sorted(set(range(years[0], years[-1])) - set(years)):
        notes.append(f"No species has a catch record in {year_ranges(gaps)}, so there is no pressure for then.")
    if flat := [year for year in carried if years[0] < year <= years[-1]]:
        notes.append(f"The index has no data for {year_ranges(flat)}, so there the pressure follows only the catch.")
    corrected = None if effort is None else effective_effort(effort, options.creep or 0, notes)
    announce(notes)
    command = command_line(
        "rfp", ["LPI_FOLDER" if isinstance(lpi, LivingPlanetIndex) else lpi, catch], options, read, effort=effort
    )
    return FishingPressure(
        years, abundance[years - index_years[0]], total[years].to_numpy(), corrected, options, notes, command
    )
