"""A table of named columns of cells."""

from collections.abc import Collection

import numpy as np
import pandas as pd

from jara.core.errors import InputError, suggestion
from jara.core.notes import Kind, Note
from jara.core.wording import plural, quoted_list
from jara.tables import vocabulary
from jara.tables.cells import Cell, as_text, is_calendar_year, is_missing, key
from jara.tables.directions import split_assignment
from jara.tables.formats.grid import Grid, column_letters
from jara.tables.meaning.body import cut_body
from jara.tables.meaning.directed import Directed
from jara.tables.numerals import is_number
from jara.tables.options import ReadOptions


class Columns:
    """Reading a column may add to `notes`, so collect them last."""

    def __init__(
        self, grid: Grid, options: ReadOptions, expected: Collection[str] = (), roles: Collection[str] = ()
    ) -> None:
        """``roles`` are those that ``--column`` may give in this kind of table."""
        self.source, self.name, self.format, self.roles = grid.source, grid.name, grid.format, roles
        self._notes = list(grid.notes)
        assigned = list(map(split_assignment, options.column))
        body = cut_body(grid, [*expected, *(heading for _, heading in assigned)], self._notes)
        self._headings: dict[str, str] = {}
        self._distinct: dict[str, list[Cell]] = {}
        self._cells: dict[str, np.ndarray] = {}
        self._marks = {as_text(mark).casefold() for mark in options.missing}
        self._named = {key(heading) for _, heading in assigned}
        for position, name in enumerate(body.names):
            self._add_column(position, name, body.cells[:, position])
        self.listed = tuple(self._cells)
        """Every column, also those that are ignored."""
        if not self.listed:
            raise InputError(f"{self.source} holds only row numbers. Give a table with a header row and data.")
        self.directed = Directed(self.source, self._cells, options, roles)
        self._cells, self.row_numbers = self.directed.cells, body.row_numbers[self.directed.kept]
        self._notes += self.directed.notes
        self.columns = tuple(self._cells)
        if not self.columns:
            raise InputError(f"--ignore leaves no column of {self.source}.")
        self.taken = {column for columns in self.directed.stated.values() for column in columns}
        """The columns whose role the user gave."""
        self._by_key = {key(column): column for column in reversed(self.columns) if column not in self.taken}

    def __len__(self) -> int:
        return len(self.row_numbers)

    @property
    def notes(self) -> tuple[Note, ...]:
        return tuple(dict.fromkeys(self._notes))

    def note(self, kind: Kind, template: str, /, *, advice: str = "", **facts: object) -> None:
        """Add a `Note`. The table's name is always among its facts, as ``source``."""
        self._notes.append(Note(kind, template, advice=advice, **({"source": self.source} | facts)))

    def find(self, *aliases: str) -> str | None:
        """The column headed by the first alias that is there, whatever its case and punctuation."""
        found = (alias if alias in self._cells else self._by_key.get(key(alias)) for alias in aliases)
        return next((column for column in found if column and column not in self.taken), None)

    def stated(self, *roles: str) -> list[str]:
        return [column for role in roles for column in self.directed.stated.get(role, ())]

    def role(self, role: str, *aliases: str) -> str | None:
        """The column that the user gave this role, or else the one that its usual headings find."""
        if len(stated := self.stated(role)) > 1:
            raise InputError(f"{self.source}: {quoted_list(stated)} cannot both be the {role}. Give --column only one.")
        return stated[0] if stated else self.find(*aliases or [role])

    def require(self, role: str, *aliases: str) -> str:
        if column := self.role(role, *aliases):
            return column
        name, free = (*aliases, role)[0], [column for column in self.columns if column not in self.taken]
        remedy = f"Say which it is with --column {role}=HEADING." if role in self.roles else "Add or rename one."
        raise InputError(
            f'{self.source} has no column "{name}".{suggestion(name, free)} '
            f"Its columns are {quoted_list(self.columns, 15)}. {remedy}",
            choices={f'"{column}" is the {role}': {"column": [f"{role}={column}"]} for column in free[:15]},
        )

    def left_out(self, unused: Collection[str] = (), rows: int = 0) -> tuple[str, ...]:
        """In a few words: what the user left out, with the reader's own ``unused`` columns and ``rows``."""
        columns = [column for column in self.listed if column in unused or column not in self.columns]
        rows += int((~self.directed.kept).sum())
        named = [f"the column{'s' if columns[1:] else ''} {quoted_list(columns, 6)}"] if columns else []
        return (*named, *([plural(rows, "row")] if rows else []))

    def where(self, position: int, column: str) -> str:
        return f'{self.source}, row {self.row_numbers[position]}, column "{column}"'

    def heading(self, column: str) -> str:
        """What the file has above a column: the column's name, unless that is empty or repeated."""
        return self._headings[column]

    def cells(self, column: str) -> np.ndarray:
        return self._cells[column]

    def distinct(self, column: str) -> list[Cell]:
        """The different cells of a column that are not missing."""
        if column not in self._distinct:
            self._distinct[column] = [cell for cell in pd.unique(self._cells[column]) if not self.is_missing(cell)]
        return self._distinct[column]

    def is_missing(self, cell: Cell) -> bool:
        return is_missing(cell) or (bool(self._marks) and as_text(cell).casefold() in self._marks)

    def text(self, column: str) -> list[str | None]:
        texts = {cell: as_text(cell) for cell in self.distinct(column)}
        return list(map(texts.get, self._cells[column].tolist()))

    def names(self, column: str, *, unique: bool = False) -> list[str]:
        """Text that every row must have."""
        seen: set[str] = set()
        for position, name in enumerate(texts := self.text(column)):
            if name is None:
                raise InputError(f"{self.where(position, column)} is empty. Fill it in, or remove the row.")
            if unique and name in seen:
                raise InputError(f'{self.where(position, column)}: "{name}" comes twice. Keep one row.')
            seen.add(name)
        return list(filter(None, texts))

    def _add_column(self, position: int, heading: str, cells: np.ndarray) -> None:
        place = f"column {column_letters(position)}"
        if not heading and all(map(is_missing, cells)):
            return
        if not self._cells and key(heading) not in self._named and _counts_rows(heading, cells):
            self.note(Kind.LEFT_OUT, "{source}: {place} only numbers the rows, and was left out.", place=place)
            return
        name = heading or place
        if name in self._cells:
            name = f"{name} ({place})"
            if any(map(is_number, cells)):
                self.note(
                    Kind.READING,
                    '{source}: "{heading}" heads more than one column, so one is called "{name}".',
                    heading=heading,
                    name=name,
                )
        self._cells[name], self._headings[name] = cells, heading


def _counts_rows(name: str, cells: np.ndarray) -> bool:
    """R and pandas keep the old numbers when rows are dropped or sorted, so gaps and any order pass."""
    if key(name) not in vocabulary.ROW_NUMBERS and name != "...1":
        return False
    texts = [as_text(cell) for cell in cells]
    if not all(map(str.isdecimal, texts)) or len(set(texts)) < len(texts) or all(map(is_calendar_year, texts)):
        return False
    numbers = list(map(int, texts))
    return key(name) in ("", "unnamed0") or (numbers == sorted(numbers) and numbers[0] <= 1)
