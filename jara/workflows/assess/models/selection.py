"""Which years and series of a table a model can use."""

from collections.abc import Collection, Sequence
from dataclasses import replace

import pandas as pd

from jara.core.errors import InputError
from jara.core.notes import Kind, Note
from jara.core.wording import plural, quoted_list, year_ranges
from jara.tables.series import AbundanceTable
from jara.trend.kinds import KINDS
from jara.trend.settings import Settings


def without(table: AbundanceTable, series: Collection[str] = (), years: Collection[int] = ()) -> AbundanceTable:
    """Return the table without these series and years."""

    def less(frame: pd.DataFrame) -> pd.DataFrame:
        return frame.drop(index=list(years), columns=list(series))

    return table.mapped(less)


def only(table: AbundanceTable, series: Sequence[str]) -> AbundanceTable:
    """Return a table of these series alone, without the notes on how the whole was read."""
    chosen = table.mapped(lambda frame: frame[list(series)])
    return replace(chosen, notes=(), left_out=(), listed_series=(), questions=())


def years_asked(table: AbundanceTable, settings: Settings) -> AbundanceTable:
    """Return the table from --start-year to --end-year, with a note of any counts that this leaves out."""
    wanted = table.mapped(lambda frame: frame.loc[settings.start_year : settings.end_year])
    if not (outside := sorted(set(table.values.dropna(how="all").index) - set(wanted.values.index))):
        return wanted
    note = Note(Kind.AS_ASKED, "Left out, as asked: {years:years}.", years=outside)
    return replace(wanted, notes=(*table.notes, note), left_out=(*table.left_out, year_ranges(outside)))


def left_out_words(table: AbundanceTable) -> list[str]:
    """Return all that the file had and the table lacks, in a few words each."""
    unused = [name for name in table.listed_series if name not in table.values]
    return [*table.left_out, *([f"the series {quoted_list(unused, 4)}"] if unused else [])]


def usable_part(table: AbundanceTable, settings: Settings, *, every_site: bool) -> AbundanceTable:
    """Return the years asked for, from the first observation to the last.

    Series that show no trend are left out, unless the model can keep ``every_site`` that has a count.
    """
    table = years_asked(table, settings)
    wanted, notes = table.values, list(table.notes)
    # With only a trend of its own, a site with one count would be carried to any size at all.
    fewest = 2 if KINDS[settings.model].has_sites and not every_site and len(wanted.dropna(how="all")) > 2 else 1
    trendless = [name for name in wanted if wanted[name].count() < fewest or not (wanted[name] > 0).any()]
    observed = wanted.drop(columns=trendless).dropna(how="all").index
    counted = wanted.loc[observed.min() : observed.max()].count() if len(observed) else wanted.count()
    if unusable := [name for name in trendless if not (every_site and counted[name])]:
        text = "Left out for having only zeros, or too few counts for a trend: {series:all names}."
        notes.append(Note(Kind.LEFT_OUT, text, series=unusable))
    if len(observed) < 2:
        raise InputError(
            f"{table.name} has {plural(len(observed), 'usable year')} of data, and a change needs at least 2."
        )
    beyond = wanted.index[(wanted.index < observed[0]) | (wanted.index > observed[-1])]
    return replace(without(table, unusable, beyond), notes=tuple(notes))
