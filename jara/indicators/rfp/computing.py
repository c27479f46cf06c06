"""`jara.rfp`: Relative Fishing Pressure, which is catch over abundance."""

from typing import Any

import numpy as np

from jara.core.errors import InputError
from jara.core.files import PathLike
from jara.core.notes import Kind, Note
from jara.core.shell import command_line
from jara.core.wording import quoted_list, scope, year_ranges
from jara.indicators.lpi.result import LivingPlanetIndex, index_draws
from jara.indicators.rfp.catches import catch_doubts, catch_index, effective_effort, open_tables, read_catches
from jara.indicators.rfp.options import COMMAND, RfpOptions
from jara.indicators.rfp.result import FishingPressure
from jara.results.output import announce_doubts
from jara.tables.abundance import Source
from jara.tables.doubts import Answer, Screened, answered, ask
from jara.tables.options import ReadOptions


@COMMAND.function
def rfp(
    lpi: LivingPlanetIndex | PathLike, catch: Source, *, effort: Source | None = None, **settings: Any
) -> FishingPressure:
    """Relative Fishing Pressure, from a result of `jara.lpi` or its folder, and a table of species, year and catch.

    ``effort``, a table of year and effort, is corrected for ``creep`` and reported beside it.
    """
    given = COMMAND.parse(settings)
    options, read = given[RfpOptions], given[ReadOptions]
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
    species, others = catches.columns[(catches > 0).any()], np.setdiff1d(total.index, years)
    used = scope(
        f'Used the index of "{options.group}" and the catch of {quoted_list(species, 4)}, {years[0]} to {years[-1]}',
        [*catch_records.left_out(), *([f"the catch of {year_ranges(others)}"] if others.size else [])],
    )
    rows = years - index_years[0]
    middle = np.median(abundance, axis=1) if estimate is None else estimate

    def screen(answer: Answer) -> Screened:
        catches_as_read = catch_index(read_catches(open_tables(catch, effort, answered(read, answer))[0], []), [])
        pressure = (catches_as_read.reindex(years) / middle[rows]).loc[lambda each: each > 0]
        if len(pressure) < 2:
            raise InputError("That catch and the index have too few years in common.")
        return Screened(100 * (pressure.iloc[-1] / pressure.iloc[0] - 1))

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
        ask(catch_doubts(catch_records), screen, read)[0],
    )
    announce_doubts(result)
    return result
