"""`jara.rfp`: Relative Fishing Pressure, which is catch over abundance."""

from collections.abc import Sequence
from dataclasses import asdict
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from jara.core.commands import command_line
from jara.core.display import Block
from jara.core.errors import InputError, Kind, Note
from jara.core.files import PathLike, Summary
from jara.core.intervals import Floats, Integers, Interval, yearly_table
from jara.core.parsers import Coverage
from jara.core.questions import Question
from jara.core.wording import quoted_list, scope, year_ranges
from jara.indicators.lpi.result import LivingPlanetIndex, index_draws
from jara.indicators.rfp.catches import catch_doubts, catch_index, effective_effort, open_tables, read_catches
from jara.indicators.rfp.options import COMMAND, RfpOptions
from jara.results.base import Result
from jara.results.saving import announce_doubts
from jara.tables.abundance import Source
from jara.tables.options import ReadOptions
from jara.tables.questions import Screened, ask

if TYPE_CHECKING:
    from jara.drawing.page import Page
    from jara.indicators.rfp.report import RfpPlots


# --- The result of `jara.rfp`.


class FishingPressure(Result):
    """Catch over abundance, from `jara.rfp`.

    ``table`` has year, mean, median, lower and upper. ``last`` is the final year's, and the first year's is 1.
    """

    _WRITES = ("rfp.csv", "catch_index.csv", "effective_effort.csv")

    def __init__(
        self,
        years: Integers,
        abundance: Floats,
        estimate: Floats | None,
        catch: Floats,
        effort: pd.DataFrame | None,
        options: RfpOptions,
        used: str,
        notes: Sequence[Note],
        command: str,
        questions: Sequence[Question],
    ) -> None:
        """``estimate`` is the index itself, where ``abundance`` is a bootstrap of it."""
        self._abundance = abundance / abundance[0]
        self._catch = catch / catch[0]
        self._draws = self._catch[:, None] / self._abundance
        self._years = years
        self._options = options
        self._command = command
        self.table = yearly_table(years, self._draws, Coverage(equal_tailed=estimate is not None))
        if estimate is not None:
            self.table["mean"] = self.table["median"] = self._catch * estimate[0] / estimate
        self.last = Interval(*self.table.iloc[-1][["median", "lower", "upper"]].tolist())
        self.effort = effort
        self._doubts = notes
        self._used = used
        self._questions = questions

    @property
    def plot(self) -> "RfpPlots":
        """The figures. Each of its methods returns a Matplotlib figure."""
        from jara.indicators.rfp.report import RfpPlots

        return RfpPlots(self.table, self._catch, self._abundance, self._draws, self.effort)

    def summary(self) -> Summary:
        return {
            "rfp": asdict(self.last),
            "period": self._years[[0, -1]].tolist(),
            "group": self._options.group,
            **self._record_summary(without=["versions"]),
        }

    @property
    def _scope(self) -> str:
        return self._used

    @property
    def _account(self) -> list[Block]:
        return [self._headline]

    @property
    def _headline(self) -> str:
        return (
            f"Relative Fishing Pressure in {self._years[-1]} is {self.last.median:.3g} times that of {self._years[0]} "
            f"(95% interval {self.last.lower:.3g} to {self.last.upper:.3g})."
        )

    def _tables(self) -> dict[str, pd.DataFrame | None]:
        catch = pd.DataFrame({"year": self._years, "catch": self._catch})
        return {"rfp.csv": self.table, "catch_index.csv": catch, "effective_effort.csv": self.effort}

    def _page(self) -> "Page":
        from jara.indicators.rfp.report import rfp_page

        return rfp_page(self._record, self.plot, self.table, self._options)


# --- The command.


@COMMAND.function
def rfp(
    lpi: LivingPlanetIndex | PathLike, catch: Source, *, effort: Source | None = None, **settings: Any
) -> FishingPressure:
    """Relative Fishing Pressure, from a result of `jara.lpi` or its folder, and a table of species, year and catch.

    ``effort``, a table of year and effort, is corrected for ``creep`` and reported beside it.
    """
    given = COMMAND.parse(settings)
    options = given[RfpOptions]
    read = given[ReadOptions]
    if (effort is None) != (options.creep is None):
        raise InputError("effort and creep go together. Give both, such as --effort effort.csv --creep 0.013.")
    notes = given.notes()
    index_years, abundance, carried, estimate = index_draws(lpi, options.group)
    catch_records, effort_records = open_tables(catch, effort, read)
    catches = read_catches(catch_records, notes)
    total = catch_index(catches, notes)
    common = np.intersect1d(index_years, total.index)
    years = common[(total[common] > 0).cummax().to_numpy(dtype=bool)]
    if len(years) < 2:
        raise InputError(
            f"The index covers {year_ranges(index_years)} and the catch {year_ranges(total.index)}. "
            "They need two years in common, the first with some catch."
        )
    if years[0] > common[0]:
        notes.append(
            Note(
                Kind.LEFT_OUT,
                "Nothing was caught in {years:years}, so the pressure starts in {first}.",
                years=common[common < years[0]],
                first=years[0],
            )
        )
    if gaps := sorted(set(range(years[0], years[-1])) - set(years)):
        notes.append(
            Note(
                Kind.LEFT_OUT,
                "No species has a catch record in {years:years}, so there is no pressure for then.",
                years=gaps,
            )
        )
    if flat := [year for year in carried if years[0] < year <= years[-1]]:
        notes.append(
            Note(
                Kind.DOUBT,
                "The index has no data for {years:years}, so there the pressure follows only the catch.",
                years=flat,
            )
        )
    corrected = None if effort_records is None else effective_effort(effort_records, options.creep or 0, notes)
    command = command_line(
        "rfp", ["LPI_FOLDER" if isinstance(lpi, LivingPlanetIndex) else lpi, catch], options, read, effort=effort
    )
    species = catches.columns[(catches > 0).any()]
    left_out = list(catch_records.left_out())
    other_years = np.setdiff1d(total.index, years)
    if other_years.size:
        left_out.append(f"the catch of {year_ranges(other_years)}")
    used = scope(
        f'Used the index of "{options.group}" and the catch of {quoted_list(species, 4)}, {years[0]} to {years[-1]}',
        left_out,
    )
    rows = years - index_years[0]
    middle = np.median(abundance, axis=1) if estimate is None else estimate

    def read_total(reading: ReadOptions) -> pd.Series:
        records, _ = open_tables(catch, effort, reading)
        return catch_index(read_catches(records, []), [])

    estimate_change = partial(_screen, abundance=pd.Series(middle[rows], years))
    questions = ask(catch_doubts(catch_records), total, read, read_total, estimate_change).questions
    result = FishingPressure(
        years,
        abundance[rows],
        None if estimate is None else estimate[rows],
        total[years].to_numpy(),
        corrected,
        options,
        used,
        notes,
        command,
        questions,
    )
    announce_doubts(result)
    return result


def _screen(catch: pd.Series, abundance: pd.Series) -> Screened:
    """Return the change in pressure between the first and last years with a catch. Both series are by year."""
    pressure = catch.reindex(abundance.index) / abundance
    pressure = pressure[pressure > 0]
    if len(pressure) < 2:
        raise InputError("That catch and the index have too few years in common.")
    return Screened(100 * (pressure.iloc[-1] / pressure.iloc[0] - 1))
