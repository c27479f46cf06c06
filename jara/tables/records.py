"""A table of named columns, with cells that can be read as text, numbers or years."""

from collections import Counter
from collections.abc import Collection, Sequence

import numpy as np
import pandas as pd

from jara.errors import InputError, suggestion
from jara.tables import vocabulary
from jara.tables.body import cut_body
from jara.tables.cells import Cell, as_text, heading_year, is_calendar_year, is_missing, key, parse_year
from jara.tables.grid import Grid
from jara.tables.number_reader import NumberReader
from jara.tables.options import ReadOptions
from jara.tables.sources import Source, open_grid
from jara.tables.wording import column_letters, quoted, shortened

NO_YEAR = -1


def read_records(source: Source, options: ReadOptions, *, expected: Collection[str] = ()) -> "Records":
    """Open any table. ``expected`` holds likely headings, which help to tell the header from a title."""
    return Records(open_grid(source, options), options, expected)


class Records:
    """Reading a column may add to `notes`, so collect them last."""

    def __init__(self, grid: Grid, options: ReadOptions, expected: Collection[str] = ()) -> None:
        self.source, self.name, self.format = grid.source, grid.name, grid.format
        self._notes = list(grid.notes)
        body = cut_body(grid, expected, self._notes)
        self.row_numbers = body.row_numbers
        self.unnamed: set[str] = set()
        self._cells: dict[str, np.ndarray] = {}
        for position, name in enumerate(body.names):
            self._add_column(position, name, body.cells[:, position])
        self.columns = tuple(self._cells)
        self.number_reader = NumberReader(self, options, grid.separator)
        self._marks = {as_text(mark).casefold() for mark in options.missing}

    def __len__(self) -> int:
        return len(self.row_numbers)

    @property
    def notes(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(self._notes))

    def note(self, sentence: str) -> None:
        self._notes.append(sentence)

    def find(self, *aliases: str) -> str | None:
        """The column headed by the first alias that is there, whatever its case and punctuation."""
        by_key = {key(column): column for column in reversed(self.columns)}
        found = (alias if alias in self._cells else by_key.get(key(alias)) for alias in aliases)
        return next(filter(None, found), None)

    def require(self, *aliases: str) -> str:
        if column := self.find(*aliases):
            return column
        raise InputError(
            f'{self.source} has no column "{aliases[0]}".{suggestion(aliases[0], self.columns)} '
            f"Its columns are {quoted(self.columns, 15)}. Add or rename one."
        )

    def where(self, position: int, column: str) -> str:
        return f'{self.source}, row {self.row_numbers[position]}, column "{column}"'

    def cells(self, column: str) -> np.ndarray:
        return self._cells[column]

    def is_missing(self, cell: Cell) -> bool:
        return is_missing(cell) or (bool(self._marks) and as_text(cell).casefold() in self._marks)

    def text(self, column: str) -> list[str | None]:
        cells = self._cells[column].tolist()
        texts = {cell: None if self.is_missing(cell) else as_text(cell) for cell in set(cells)}
        return [texts[cell] for cell in cells]

    def numbers(self, column: str) -> np.ndarray:
        """Floats, with NaN for a missing value."""
        values, faulty = self.number_reader.read([column])
        if faulty.any():
            raise InputError(self.number_reader.fault(int(faulty.argmax()), column))
        return values[:, 0]

    def years(self, column: str) -> np.ndarray:
        years = self.years_or_none(column)
        if (years == NO_YEAR).any():
            raise InputError(self.year_fault(int((years == NO_YEAR).argmax()), column))
        return years

    def years_or_none(self, column: str) -> np.ndarray:
        """As `years`, with NO_YEAR where a cell holds none."""
        codes, cells = pd.factorize(self._cells[column])
        parsed = [None if self.is_missing(cell) else parse_year(cell) for cell in cells]
        self._note_spellings(cells, parsed)
        years = np.array([found[0] if found else NO_YEAR for found in parsed])[codes]
        if (years >= 1000).any():
            years[years < 1000] = NO_YEAR
        return years

    def year_fault(self, position: int, column: str) -> str:
        text = shortened(as_text(self._cells[column][position]))
        trouble = f'"{text}" is not a year' if text else "the year is empty"
        return f"{self.where(position, column)}: {trouble}. Write it as 1998 or 1998/99, or remove the row."

    def year_columns(self) -> dict[int, str]:
        """The columns headed by a year, in order of year."""
        found = {column: year for column in self.columns if (year := heading_year(column))}
        self._note_spellings(list(found), list(found.values()))
        for year, count in Counter(year for year, _ in found.values()).items():
            if count > 1:
                raise self._year_twice(year)
        return dict(sorted((year, column) for column, (year, _) in found.items()))

    def _year_twice(self, year: int) -> InputError:
        return InputError(f"{self.source}: the year {year} heads two columns. Keep one column for each year.")

    def _note_spellings(self, cells: Sequence[Cell], parsed: Sequence[tuple[int, str] | None]) -> None:
        for kind, rule in (("season", "its first year"), ("date", "its year")):
            for cell, found in zip(cells, parsed, strict=True):
                if found and found[1] == kind:
                    self.note(
                        f"{self.source}: each {kind} was taken as {rule}, so {as_text(cell)} is {found[0]}."
                    )
                    break

    def _add_column(self, position: int, name: str, cells: np.ndarray) -> None:
        if not name and all(map(is_missing, cells)):
            return
        if (
            not self._cells
            and (key(name) in vocabulary.ROW_NUMBERS and name != "1")
            and _counts_rows(name, cells)
        ):
            self.note(
                f"{self.source}: column {column_letters(position)} only numbers the rows, and was left out."
            )
            return
        if not name:
            name = f"column {column_letters(position)}"
            self.unnamed.add(name)
        if name in self._cells:
            if year := heading_year(name):
                raise self._year_twice(year[0])
            repeated, name = name, f"{name} (column {column_letters(position)})"
            self.note(f'{self.source}: "{repeated}" heads more than one column, so one is called "{name}".')
        self._cells[name] = cells


def _counts_rows(name: str, cells: np.ndarray) -> bool:
    """R and pandas keep the old numbers when rows are dropped or sorted, so gaps and any order pass."""
    texts = [as_text(cell) for cell in cells]
    if (
        not all(map(str.isdecimal, texts))
        or len(set(texts)) < len(texts)
        or all(map(is_calendar_year, texts))
    ):
        return False
    numbers = list(map(int, texts))
    return key(name) in ("", "unnamed0") or (numbers == sorted(numbers) and numbers[0] <= 1)
