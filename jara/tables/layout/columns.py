"""A table of named columns, after the user's --column, --where and --ignore."""

import operator
import re
from collections.abc import Collection, Iterable, Sequence
from copy import copy
from itertools import compress
from typing import Self

import numpy as np
import pandas as pd

from jara.core.errors import InputError, Kind, Note, suggestion
from jara.core.wording import listing, quoted_list, shortened
from jara.tables import vocabulary
from jara.tables.cells import (
    CALENDAR_YEARS,
    Cell,
    as_text,
    day_numbers,
    find_year,
    heading_words,
    heading_year,
    is_calendar_year,
    is_missing,
    is_number,
    key,
    name_key,
    parse_number,
    parse_year,
    usual_spellings,
)
from jara.tables.formats.grid import Grid, column_letters
from jara.tables.layout.header import Body, cut_body, filled
from jara.tables.layout.left_out import LeftOut, row_numbers
from jara.tables.options import Condition, ReadOptions, split_assignment

# --- The rows that meet the conditions of ``--where``.

_SIGNS = {"=": operator.eq, "!=": operator.ne, ">=": operator.ge, "<=": operator.le, ">": operator.gt, "<": operator.lt}


def meeting(cells: np.ndarray, conditions: Sequence[Condition], decimal: str | None) -> tuple[np.ndarray, np.ndarray]:
    """Which cells equal any of the values asked for and keep the other conditions; and which cannot be compared."""
    codes, distinct = pd.factorize(cells)
    outcomes = np.array([[_holds(cell, each, decimal) for each in conditions] for cell in distinct], dtype=float)
    is_wanted = np.array([each.sign == "=" for each in conditions])
    kept = (outcomes[:, ~is_wanted] == 1).all(axis=1) & (outcomes[:, is_wanted].any(axis=1) | ~is_wanted.any())
    return kept[codes], np.isnan(outcomes).any(axis=1)[codes]


def is_comparable(condition: Condition) -> bool:
    """Only numbers and dates have an order."""
    return condition.sign in ("=", "!=") or _number(condition.value, None) is not None or _is_date(condition.value)


def _holds(cell: Cell, condition: Condition, decimal: str | None) -> bool | None:
    compare = _SIGNS[condition.sign]
    text = as_text(cell)
    number = _number(cell, decimal)
    limit = _number(condition.value, None)
    if number is None and limit is not None and int(limit) in CALENDAR_YEARS and (year := find_year(cell)):
        number = year[0]
    if number is not None and limit is not None:
        return bool(compare(number, limit))
    if condition.sign in ("=", "!="):
        is_equal = name_key(text) == name_key(condition.value) if condition.value else is_missing(cell)
        return bool(compare(is_equal, True))
    return bool(compare(text[:10], condition.value)) if _is_date(text) and _is_date(condition.value) else None


def _number(cell: Cell, decimal: str | None) -> float | None:
    readings = (parse_number(cell, mark) for mark in ([decimal] if decimal else ["point", "comma"]))
    return next((value for value in readings if value is not None), None)


def _is_date(text: str) -> bool:
    """Year first, so that the order of the text is that of time."""
    return text[4:5] == "-" and text[7:8] == "-" and parse_year(text) is not None


# --- What --column, --where and --ignore make of a table.


class Directed:
    """The whole table, with the roles, rows and columns that the user's options choose in it."""

    def __init__(self, source: str, cells: dict[str, np.ndarray], options: ReadOptions, roles: Collection[str]) -> None:
        self._source = source
        self.cells = cells  # every row and column
        self.stated: dict[str, list[str]] = {}  # the columns of each role
        self.ignored: list[str] = []
        self.conditions: list[str] = []  # those that met a column
        self.filters: dict[str, np.ndarray] = {}  # the columns that chose the rows, each with the rows that it keeps
        self.unclear: dict[str, np.ndarray] = {}  # the same, with the rows that could not be compared
        self.unmet: dict[tuple[str, str], str] = {}  # each flag and value that names no column here, with its heading
        self._assign(map(split_assignment, options.column), roles)
        self._keep_rows(options)
        self._ignore(options.ignore)

    def kept(self, but_for: str | None = None) -> np.ndarray:
        """Which rows meet the conditions, less any on one column."""
        every = np.ones(len(next(iter(self.cells.values()))), dtype=bool)
        return np.all([every, *(rows for column, rows in self.filters.items() if column != but_for)], axis=0)

    def match(self, heading: str) -> str | None:
        """The column that a user means by a heading, if there is one."""
        alike = (column for column in self.cells if key(column) == key(heading))
        return as_text(heading) if as_text(heading) in self.cells else next(alike, None)

    def _assign(self, assigned: Iterable[tuple[str, str]], roles: Collection[str]) -> None:
        for role, heading in assigned:
            if role not in roles or not (column := self.match(heading)):
                self.unmet["--column", f"{role}={heading}"] = heading
            elif column not in self.stated.get(role, ()):
                if other := next((name for name, columns in self.stated.items() if column in columns), None):
                    raise InputError(f'--column gives "{column}" two roles, {other} and {role}. Keep one.')
                self.stated.setdefault(role, []).append(column)

    def _keep_rows(self, options: ReadOptions) -> None:
        conditions: dict[str, list[Condition]] = {}
        for text in options.where:
            if not is_comparable(condition := Condition.of(text)):
                raise InputError(f"--where {text}: {condition.sign} needs a number, or a date such as 2008-11-30.")
            years = {column: found[0] for column in self.cells if (found := heading_year(column))}
            if column := self.match(condition.heading):
                conditions.setdefault(column, []).append(condition)
                self.conditions.append(text)
            elif years and key(condition.heading) in vocabulary.YEAR and condition.sign != "=":
                wanted, _ = meeting(np.array(list(years.values()), dtype=float), [condition], None)
                self._ignore(list(compress(years, ~wanted)))
            else:
                self.unmet["--where", text] = condition.heading
        for column, on_column in conditions.items():
            for each in (each for each in on_column if each.sign in ("=", "!=")):
                self._check_present(column, each, options.decimal)
            self.filters[column], self.unclear[column] = meeting(self.cells[column], on_column, options.decimal)
            if not self.kept().any():
                present = quoted_list(map(as_text, pd.unique(self.cells[column][self.kept(column)])))
                asked = listing(self.conditions)
                raise InputError(f'--where {asked} leaves no row of {self._source}. "{column}" holds {present}.')

    def _check_present(self, column: str, condition: Condition, decimal: str | None) -> None:
        """A misspelt value would quietly keep too few rows, or too many."""
        cells = pd.unique(self.cells[column])
        if not meeting(cells, [condition._replace(sign="=")], decimal)[0].any():
            present = list(map(as_text, cells))
            raise InputError(
                f'{self._source}: no row has "{condition.value}" in "{column}", which --where asks about.'
                f"{suggestion(condition.value, present)} It holds {quoted_list(present)}."
            )

    def _ignore(self, headings: Collection[str]) -> None:
        for heading in headings:
            if not (column := self.match(heading)):
                self.unmet["--ignore", heading] = heading
            elif any(column in stated for stated in self.stated.values()):
                raise InputError(f'"{column}" is named in both --column and --ignore. Keep one.')
            elif column not in self.ignored:
                self.ignored.append(column)


# --- The rows and columns that remain.

# Names and years stand among this many of the first columns.
LEADING = 4


class Columns:
    """Reading a column may add to `notes`, so collect them last."""

    def __init__(
        self, grid: Grid, options: ReadOptions, expected: Collection[str] = (), roles: Collection[str] = ()
    ) -> None:
        """``roles`` are those that ``--column`` may give in this kind of table."""
        self.source = grid.source
        self.name = grid.name
        self.format = grid.format
        self.roles = roles
        self._notes = list(grid.notes)
        assigned = list(map(split_assignment, options.column))
        body = cut_body(grid, [*expected, *(heading for _, heading in assigned)])
        self._notes += body.notes
        self.omitted = LeftOut()
        self._headings: dict[str, tuple[str, str]] = {}
        self._distinct: dict[str, list[Cell]] = {}
        self._cells: dict[str, np.ndarray] = {}
        self._labels: dict[str, list[str]] = {}
        self._marks = {as_text(mark).casefold() for mark in options.missing}
        self._named = {key(heading) for _, heading in assigned}
        for what, lines in (each for each in body.asides.items() if each[1]):
            text = '{source}, {rows}: left out as {what} ("{first}").'
            numbers = [number for number, _ in lines]
            first = shortened(", ".join(filled(lines[0][1])))
            self.note(Kind.LEFT_OUT, text, rows=row_numbers(numbers), what=what, first=first)
            self.omitted.rows.append(what)
        for position, headings in enumerate(zip(body.header.names, body.header.groups, strict=True)):
            self._add_column(position, headings, body.cells[:, position])
        self.listed = tuple(self._cells)
        """Every column, also those that are ignored."""
        if not self.listed:
            raise InputError(f"{self.source} holds only row numbers. Give a table with a header row and data.")
        self._fill_down()
        self._read_day_numbers([heading for role, heading in assigned if role == "year"])
        self.directed = Directed(self.source, self._cells, options, roles)
        kept = self.directed.kept()
        self._cells = {name: cells[kept] for name, cells in self._cells.items()}
        self._all_row_numbers = body.row_numbers
        self.row_numbers = body.row_numbers[kept]
        self._check_rows(body, kept)
        self.columns = tuple(name for name in self.listed if name not in self.directed.ignored)
        if not self.columns:
            raise InputError(f"--ignore leaves no column of {self.source}.")
        self.taken = {column for columns in self.directed.stated.values() for column in columns}
        """The columns whose role the user gave."""
        self._by_key = {key(column): column for column in reversed(self.columns) if column not in self.taken}

    def with_rows(self, rows: np.ndarray) -> Self:
        """Return these rows of the whole table, before --where, to look at. Nothing that is noted of them is kept."""
        other = copy(self)
        cells = {column: cells[rows] for column, cells in self.directed.cells.items()}
        vars(other).update(_cells=cells, row_numbers=self._all_row_numbers[rows], _notes=[], _distinct={}, _labels={})
        return other

    def __len__(self) -> int:
        return len(self.row_numbers)

    @property
    def notes(self) -> tuple[Note, ...]:
        return tuple(dict.fromkeys(self._notes))

    def note(self, kind: Kind, template: str, /, *, advice: str = "", **facts: object) -> None:
        """Add a `Note`. The table's name is always among its facts, as ``source``."""
        self.add_note(Note(kind, template, advice=advice, **({"source": self.source} | facts)))

    def add_note(self, note: Note) -> None:
        self._notes.append(note)

    def find(self, *aliases: str) -> str | None:
        """The column headed by the first alias that is there, whatever its case and punctuation."""
        found = (alias if alias in self.columns else self._by_key.get(key(alias)) for alias in aliases)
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
        name = (*aliases, role)[0]
        free = [column for column in self.columns if column not in self.taken]
        remedy = f"Say which it is with --column {role}=HEADING." if role in self.roles else "Add or rename one."
        raise InputError(
            f'{self.source} has no column "{name}".{suggestion(name, free)} '
            f"Its columns are {quoted_list(self.columns, 15)}. {remedy}",
            choices={f'"{column}" is the {role}': {"column": [f"{role}={column}"]} for column in free[:15]},
        )

    def left_out(self, unused: Collection[str] = ()) -> tuple[str, ...]:
        """All that is in `omitted`, in a few words each, once the ``unused`` columns have been added."""
        reasons = dict.fromkeys(unused, "not needed") | self.omitted.columns
        order = {column: position for position, column in enumerate(self.listed)}
        self.omitted.columns = dict(sorted(reasons.items(), key=lambda item: order.get(item[0], -1)))
        return self.omitted.phrases

    def where(self, position: int, column: str) -> str:
        return f'{self.source}, row {self.row_numbers[position]}, column "{column}"'

    def heading(self, column: str) -> str:
        """What the file has above a column: the column's name, unless that is empty or repeated."""
        return self._headings[column][0]

    def group(self, column: str | None) -> str:
        """What the upper row of a header has above a column, or nothing."""
        return self._headings[column][1] if column else ""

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

    def labels(self, column: str) -> list[str]:
        """Names, with each in its commonest spelling. NA stays: it may be the North Atlantic."""
        if column not in self._labels:
            codes, cells = pd.factorize(self._cells[column])
            texts = [re.sub(r"^(\d+)\.0$", r"\1", as_text(cell)) for cell in cells]
            names = np.array(texts, dtype=object)[codes].tolist()
            usual = usual_spellings(names, f'{self.source}, column "{column}"', self._notes)
            self._labels[column] = list(map(usual.__getitem__, names))
        return self._labels[column]

    def labels_given(self, column: str) -> list[str | None]:
        """The same, with None for a missing cell."""
        return [text and name for name, text in zip(self.labels(column), self.text(column), strict=True)]

    def names(self, column: str, *, unique: bool = False) -> list[str]:
        """Labels that every row must have."""
        seen: set[str] = set()
        for position, (name, text) in enumerate(zip(names := self.labels(column), self.text(column), strict=True)):
            if text is None:
                raise InputError(f"{self.where(position, column)} is empty. Fill it in, or remove the row.")
            if unique and name in seen:
                raise InputError(f'{self.where(position, column)}: "{name}" comes twice. Keep one row.')
            seen.add(name)
        return names

    def _check_rows(self, body: Body, kept: np.ndarray) -> None:
        """Only the rows that --where keeps must fit the header. It drops none unsaid."""
        directed = self.directed
        numbers = set(self.row_numbers.tolist())
        for number in sorted(numbers & body.faults.keys())[:1]:
            raise InputError(f"{self.source}, row {number}: {body.faults[number]}")
        if short := sorted(numbers.intersection(body.short)):
            text = "{source}, {rows}: there are fewer cells than headings. The last columns were taken as empty."
            self.note(Kind.ASSUMED, text, rows=row_numbers(short))
        for column, rows in directed.filters.items():
            if (dropped := directed.kept(but_for=column) & ~rows).any():
                on_column = [
                    each for each in map(Condition.of, directed.conditions) if directed.match(each.heading) == column
                ]
                self.omitted.add_unwanted(
                    column, on_column, directed.cells[column][dropped], directed.cells[column][kept]
                )
        if body.faults:
            text = "{source}, {rows}: the cells do not fit the headings. --where left these rows out."
            self.note(Kind.LEFT_OUT, text, rows=row_numbers(list(body.faults)))
        for column, rows in directed.unclear.items():
            if (rows := rows & directed.kept(but_for=column)).any():
                text = '{source}, {rows}: --where cannot compare {cells:names} in "{column}", so left that out.'
                cells = list(map(as_text, pd.unique(directed.cells[column][rows])))
                self.note(
                    Kind.LEFT_OUT, text, rows=row_numbers(list(body.row_numbers[rows])), cells=cells, column=column
                )
        years = {column: found[0] for column in directed.ignored if (found := heading_year(column))}
        self.omitted.add_years(years.values())
        self.omitted.columns |= {column: "as asked" for column in directed.ignored if column not in years}

    def _fill_down(self) -> None:
        """A name or year may be written only on the first of its rows, as a merged cell is when it is saved as text."""
        leading = self.listed[:LEADING]
        for column in leading:
            cells = pd.Series(self._cells[column])
            is_blank = cells == ""
            names = cells[~is_blank]
            if is_blank[0] or is_blank.mean() < 0.5 or len(names) < 2 or names.duplicated().any():
                continue
            if any(is_number(cell) and not is_calendar_year(cell) for cell in names):
                continue
            blocks = (~is_blank).cumsum()
            # Each name must begin a new run of the years, or each year a new run of the sites.
            for other in (pd.Series(self._cells[each]) for each in leading if each != column):
                is_run = (other != "").all() and other.duplicated().mean() >= 0.25
                if is_run and not pd.concat([blocks, other], axis=1).duplicated().any():
                    self._cells[column] = names.to_numpy()[blocks - 1]
                    text = '{source}: each entry in "{column}" was taken to hold for the empty cells below it.'
                    self.note(Kind.READING, text, column=column)
                    break

    def _read_day_numbers(self, stated: Collection[str]) -> None:
        """A date that has lost its format shows as the days since 1899."""
        for column, cells in self._cells.items():
            if key(column) not in map(key, stated) and vocabulary.DATES.isdisjoint(heading_words(column)):
                continue
            if dates := day_numbers(pd.unique(cells)):
                self._cells[column] = np.array([dates.get(cell, cell) for cell in cells], dtype=object)
                number, date = next(iter(dates.items()))
                text = '{source}: "{column}" was read as Excel\'s day numbers, so {number} is {date}.'
                self.note(Kind.ASSUMED, text, column=column, number=as_text(number), date=date)

    def _add_column(self, position: int, headings: tuple[str, str], cells: np.ndarray) -> None:
        heading = headings[0]
        place = f"column {column_letters(position)}"
        if not heading and all(map(is_missing, cells)):
            return
        if not self._cells and key(heading) not in self._named and _counts_rows(heading, cells):
            self.note(Kind.LEFT_OUT, "{source}: {place} only numbers the rows, and was left out.", place=place)
            self.omitted.columns[heading or place] = "the rows' numbers"
            return
        name = heading or place
        if name in self._cells:
            name = f"{name} ({place})"
            if any(map(is_number, cells)):
                text = '{source}: "{heading}" heads more than one column, so one is called "{name}".'
                self.note(Kind.READING, text, heading=heading, name=name)
        self._cells[name] = cells
        self._headings[name] = headings


def _counts_rows(name: str, cells: np.ndarray) -> bool:
    """R and pandas keep the old numbers when rows are dropped or sorted, so gaps and any order pass."""
    if key(name) not in vocabulary.ROW_NUMBERS and name != "...1":
        return False
    texts = [as_text(cell) for cell in cells]
    if not all(map(str.isdecimal, texts)) or len(set(texts)) < len(texts) or all(map(is_calendar_year, texts)):
        return False
    numbers = list(map(int, texts))
    return key(name) in ("", "unnamed0") or (numbers == sorted(numbers) and numbers[0] <= 1)
