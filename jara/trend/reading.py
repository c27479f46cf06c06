"""The table of a single fit, with the questions whose answers would alter its change."""

from collections.abc import Collection, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from jara.core.errors import InputError, Note
from jara.core.wording import quoted_list
from jara.tables.abundance import AbundanceReader, Source, Understood
from jara.tables.options import NO_PLACEHOLDERS, AbundanceOptions
from jara.tables.questions import Alternative, Doubt, Screened, ask
from jara.tables.series import FEWEST_OBSERVED_YEARS, AbundanceTable
from jara.trend.cycles import cycle_doubt, find_cycle
from jara.trend.kinds import KINDS
from jara.trend.odd_values import Group, deciding_values, mark_of, odd_groups, odd_value_doubt, odd_value_notes
from jara.trend.options import Settings
from jara.trend.screening import Assessed, fitted_part, joint_logs, screen

FEWEST_SITES = 3


def read_table(
    data: Source,
    se: Source | None,
    reading: AbundanceOptions,
    settings: Settings,
    fewest_years: int = FEWEST_OBSERVED_YEARS,
    *,
    named: Collection[str] = (),
    assessed: Assessed | None = None,
) -> AbundanceTable:
    """Return the table with its ``questions``. ``named`` are the options that the user gave, such as "model"."""
    return questioned(AbundanceReader(data, se, reading, fewest_years), settings, named, assessed).table


def questioned(
    reader: AbundanceReader, settings: Settings, named: Collection[str], assessed: Assessed | None
) -> Understood:
    """Return the same from a table that is already open, with the layout that was found."""

    def has_sites(model: str) -> bool:
        """R-JARA fits every column, as a census does."""
        return KINDS[model].has_sites or settings.as_r

    def read(options: AbundanceOptions, model: str = settings.model, cycle: str = "") -> AbundanceTable:
        return reader.read(options, has_sites(model)).table

    estimate = partial(estimated, settings, assessed)
    found = reader.read(reader.options, has_sites(settings.model))
    table = found.table
    doubts = with_census(table, found.doubts(reader.options, has_sites(settings.model)), settings, named)
    of_values = doubt_of_values(table, reader.options, settings, assessed)
    questions, notes = ask([*doubts, *of_values.doubts], table, reader.options, read, estimate)
    return replace(found, table=replace(table, notes=(*table.notes, *notes, *of_values.notes), questions=questions))


def estimated(
    settings: Settings, assessed: Assessed | None, table: AbundanceTable, model: str = "", cycle: str = ""
) -> Screened:
    """Return `screen`'s estimate, with the ``model`` or the ``cycle`` that an answer names."""
    if assessed and cycle:
        assessed = replace(assessed, cycle=int(cycle))
    return screen(table, replace(settings, model=model or settings.model), assessed)


class ValueDoubts(NamedTuple):
    doubts: list[Doubt]  # one at most
    notes: list[Note]
    odd: Group  # the values that the doubt would leave out


def doubt_of_values(
    table: AbundanceTable,
    options: AbundanceOptions,
    settings: Settings,
    assessed: Assessed | None,
    names: Mapping[str, str] | None = None,
) -> ValueDoubts:
    """Return the doubt about odd values, or else about a cycle. ``names`` are as in `odd_value_doubt`."""
    has_sites = KINDS[settings.model].has_sites
    # A table that cannot be screened gets its refusal from the model.
    with suppress(InputError):
        table = fitted_part(table, settings)
        period = assessed.cycle if assessed and assessed.cycle else 1
        cycle = None
        if period == 1:
            logs = joint_logs(table.values, has_sites).dropna()
            # A slip at either end can hide a cycle, whose swings then hide the slip.
            cycle = find_cycle(logs) or find_cycle(logs.iloc[1:-1])
            period = cycle.period if cycle else 1
        groups = [] if NO_PLACEHOLDERS in options.missing else _odd_in_cycle(table, has_sites, period)
        odd = deciding_values(table, groups, partial(estimated, settings, assessed))
        unasked = [group for group in groups if group[0] not in odd]
        if assessed is None:
            # A fit replaces its zeros, and says so.
            unasked = [group for group in unasked if mark_of(table.values, group) != 0]
        doubts = []
        if odd:
            doubts = [odd_value_doubt(table, odd, names)]
        elif cycle and assessed and assessed.cycle is None:
            categories = {estimated(settings, assessed, table, cycle=str(each)).category for each in (1, cycle.period)}
            # A population that is safe either way needs only the doubt's note.
            doubts = [replace(cycle_doubt(cycle), others=()) if categories == {"LC"} else cycle_doubt(cycle)]
        return ValueDoubts(doubts, odd_value_notes(table, unasked, has_sites), odd)
    return ValueDoubts([], [], [])


def _odd_in_cycle(table: AbundanceTable, has_sites: bool, period: int) -> list[Group]:
    """The best years of a cycle are not odd, but a mark for a missed survey can come as regularly."""
    groups = odd_groups(table, has_sites)
    if period == 1:
        return groups
    marks = [group for group in groups if group[1:] and mark_of(table.values, group)]
    return marks + [group for group in odd_groups(table, has_sites, period) if group not in marks]


def with_census(table: AbundanceTable, doubts: list[Doubt], settings: Settings, named: Collection[str]) -> list[Doubt]:
    """Several series of whole numbers may be sites to add up."""
    values = table.values
    if "model" in named or settings.model != "relative":
        return doubts
    if values.shape[1] < FEWEST_SITES or (values % 1 > 0).any(axis=None):
        return doubts
    census = Alternative("They are counts of separate sites, to be added up", {"model": "census"})
    as_read = Alternative("They are indices of one population", {"model": "relative"})
    text = f"Are {quoted_list(values, 4)} indices of one population, or counts of separate sites?"
    # What the series are is asked once it is clear which they are.
    first = [doubt for doubt in doubts if not doubt.waits]
    return [*first, Doubt(text, as_read, (census,)), *(doubt for doubt in doubts if doubt.waits)]
