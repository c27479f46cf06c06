"""A table of named columns, with cells that can be read as text, numbers or years."""

from collections.abc import Collection

import numpy as np

from jara.core.errors import InputError
from jara.tables.formats.grid import Grid
from jara.tables.formats.sources import Source, open_grid
from jara.tables.meaning.columns import Columns
from jara.tables.meaning.number_reader import NumberReader
from jara.tables.meaning.years import NO_YEAR, read_year_headings, read_years, year_fault
from jara.tables.options import ReadOptions


def read_records(source: Source, options: ReadOptions, *, expected: Collection[str] = ()) -> "Records":
    """Open any table. ``expected`` holds likely headings, which help to tell the header from a title."""
    return Records(open_grid(source, options), options, expected)


class Records(Columns):
    def __init__(self, grid: Grid, options: ReadOptions, expected: Collection[str] = ()) -> None:
        super().__init__(grid, options, expected)
        self.number_reader = NumberReader(self, options, grid.separator)

    def numbers(self, column: str) -> np.ndarray:
        """Floats, with NaN for a missing value."""
        values, faulty = self.number_reader.read([column])
        if faulty.any():
            raise InputError(self.number_reader.fault(int(faulty.argmax()), column))
        return values[:, 0]

    def amounts(self, column: str) -> np.ndarray:
        """Numbers that cannot be negative."""
        values = self.numbers(column)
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
        return read_year_headings(self)
