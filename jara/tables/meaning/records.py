"""A table of named columns, with cells that can be read as text, numbers or years."""

from collections.abc import Collection

import numpy as np

from jara.core.errors import InputError, suggestion
from jara.core.notes import Kind
from jara.core.options import as_text
from jara.core.wording import listing, quoted_list
from jara.tables.formats.grid import Grid
from jara.tables.formats.sources import Source, open_grid
from jara.tables.meaning.columns import Columns
from jara.tables.meaning.number_reader import NumberReader
from jara.tables.meaning.years import NO_YEAR, by_year, plain_headings, read_years, year_fault
from jara.tables.options import ReadOptions


def read_records(
    source: Source, options: ReadOptions, *, expected: Collection[str] = (), roles: Collection[str] = ()
) -> "Records":
    """Open a command's one table. ``expected`` holds likely headings, which help to tell the header from a title."""
    records = Records(open_grid(source, options), options, expected, roles)
    refuse_unmet(records)
    return records


def read_further(
    source: Source, options: ReadOptions, expected: Collection[str], roles: Collection[str] = ()
) -> "Records":
    """Open a table that goes with the main one. It follows the options whose columns it has."""
    further_options = options.for_further_table()
    return Records(open_grid(source, further_options), further_options, expected, roles)


def refuse_unmet(*tables: "Records | None") -> None:
    """Every --column, --where and --ignore must have met a column in one of a command's tables."""
    main, *others = present = [table for table in tables if table is not None]
    for (flag, text), heading in main.directed.unmet.items():
        if any((flag, text) not in other.directed.unmet for other in others):
            continue
        roles, role = list(dict.fromkeys(role for table in present for role in table.roles)), text.partition("=")[0]
        if flag == "--column" and role not in roles:
            raise InputError(f'--column {text}: "{role}" is not a role here. The roles are {listing(roles, None)}.')
        columns = list(dict.fromkeys(column for table in present for column in table.listed))
        raise InputError(
            f'{flag} {text}: there is no column "{heading}" in {listing(table.source for table in present)}.'
            f"{suggestion(heading, columns)} The columns are {quoted_list(columns, 15)}."
        )


class Records(Columns):
    def __init__(
        self, grid: Grid, options: ReadOptions, expected: Collection[str] = (), roles: Collection[str] = ()
    ) -> None:
        super().__init__(grid, options, expected, roles)
        self.options, self.number_reader = options, NumberReader(self, options, grid.separator)

    def numbers(self, column: str) -> np.ndarray:
        """Floats, with NaN for a missing value."""
        values, faulty = self.number_reader.read([column])
        if faulty.any():
            raise InputError(self.number_reader.fault(int(faulty.argmax()), column))
        return values[:, 0]

    def amounts(self, column: str) -> np.ndarray:
        """Numbers that cannot be negative, out of any logarithms."""
        values = self.numbers(column)
        if base := self.options.base:
            if (np.abs(values) > 700 / np.log(base)).any():
                place = self.where(int(np.nanargmax(np.abs(values))), column)
                raise InputError(f"{place} is too large to be a logarithm. Drop --log-base.")
            text = "{source}: the values were converted from logarithms to base {base}."
            self.note(Kind.CHANGED_DATA, text, base=as_text(self.options.log_base))
            return base**values
        if (values < 0).any():
            position = int(np.argmax(values < 0))
            raise InputError(self.number_reader.negative(position, column, values[position]))
        return values

    def years(self, column: str) -> np.ndarray:
        years = read_years(self, column)
        if (years == NO_YEAR).any():
            raise InputError(year_fault(self, int((years == NO_YEAR).argmax()), column))
        return years

    def year_columns(self) -> dict[int, str]:
        """The columns headed by a year, in order of year."""
        return by_year(self, plain_headings(self))
