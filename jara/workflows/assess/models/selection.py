"""Which years and series of a table a model can use."""

from collections.abc import Collection
from dataclasses import replace

import pandas as pd

from jara.core.errors import InputError
from jara.core.notes import Kind, Note
from jara.core.wording import plural, year_ranges
from jara.tables.series import AbundanceTable
from jara.trend.kinds import KINDS
from jara.trend.settings import Settings


def without(table: AbundanceTable, series: Collection[str] = (), years: Collection[int] = ()) -> AbundanceTable:
    """Return the table without these series and years."""

    def less(frame: pd.DataFrame) -> pd.DataFrame:
        return frame.drop(index=list(years), columns=list(series))

    return table.mapped(less)


def usable_part(table: AbundanceTable, settings: Settings, *, every_site: bool) -> AbundanceTable:
    """Return the years asked for, from the first observation to the last.

    Series that show no trend are left out, unless the model can keep ``every_site`` that has a count.
    """
    values, notes, left_out = table.values, list(table.notes), list(table.left_out)
    wanted = values.loc[settings.start_year : settings.end_year]
    if outside := sorted(set(values.dropna(how="all").index) - set(wanted.index)):
        notes.append(Note(Kind.AS_ASKED, "Left out, as asked: {years:years}.", years=outside))
        left_out.append(year_ranges(outside))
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
    beyond = values.index[(values.index < observed[0]) | (values.index > observed[-1])]
    return replace(without(table, unusable, beyond), notes=tuple(notes), left_out=tuple(left_out))
