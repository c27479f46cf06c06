"""A table whose cells can be read as text, numbers or years."""

import re
from collections import Counter
from collections.abc import Collection, Sequence
from typing import Self

import numpy as np
import pandas as pd

from jara.core.errors import InputError, Kind, suggestion
from jara.core.options import as_text as option_text
from jara.core.wording import listing, quoted_list, shortened
from jara.tables.cells import (
    Cell,
    DecimalClues,
    as_text,
    find_year,
    heading_year,
    holds_year,
    is_missing,
    is_number,
    parse_number,
    parse_range,
    unmarked,
)
from jara.tables.formats.grid import Grid
from jara.tables.formats.sources import Source, open_grid
from jara.tables.layout.columns import Columns
from jara.tables.options import ReadOptions

# --- Columns and headings of years.

NO_YEAR = -1


def read_years(records: Columns, column: str) -> np.ndarray:
    """Each row's year, or NO_YEAR where the cell holds none."""
    codes, cells = pd.factorize(records.cells(column))
    parsed = [None if records.is_missing(cell) else find_year(cell) for cell in cells]
    _note_spellings(records, cells, parsed)
    years = np.array([found[0] if found else NO_YEAR for found in parsed])[codes]
    if years.max() >= 1000:
        years[years < 1000] = NO_YEAR
    elif years.max() != NO_YEAR:
        _check_short_years(records, column, years)
    return years


def year_fault(records: Columns, position: int, column: str) -> str:
    text = shortened(as_text(records.cells(column)[position]))
    trouble = f'"{text}" is not a year' if text else "the year is empty"
    return f"{records.where(position, column)}: {trouble}. Write it as 1998 or 1998/99, or remove the row."


def dated_headings(records: Columns) -> dict[str, tuple[int, str]]:
    """The most columns whose headings are alike but for a year, as Count_2005 and Count_2006 are."""
    stems = {column: re.sub(r"\d", "", column) for column in records.columns if holds_year(column)}
    usual = max(Counter(stems.values()).items(), key=lambda item: item[1], default=("", 0))[0]
    return {column: year for column, stem in stems.items() if stem == usual and (year := find_year(column))}


def years_across(records: Columns) -> dict[int, str]:
    """The year columns of a table of abundance. A mistyped year among them would otherwise pass for a description."""
    found = plain_headings(records)
    found = found if len(found) > 1 else dated_headings(records)
    first, *_, last = (position for position, column in enumerate(records.columns) if column in found)
    for position, column in enumerate(records.columns):
        is_amid = first < position < last or re.match(r"[XxYy]?\d{3}", column)
        if column in found or not (is_amid and any(map(is_number, records.distinct(column)))):
            continue
        # 2003* is a year. 2003 SE gives the year twice, and is refused for that.
        if not (holds_year(column) and (year := find_year(column))):
            raise InputError(
                f'{records.source}: the heading "{column}" lies among the years but is not one. '
                "Write it as 1998 or 1998/99, or leave the column out with --ignore."
            )
        found[column] = year
    return by_year(records, found)


def plain_headings(records: Columns) -> dict[str, tuple[int, str]]:
    return {column: year for column in records.columns if (year := heading_year(records.heading(column)))}


def by_year(records: Columns, found: dict[str, tuple[int, str]]) -> dict[int, str]:
    _note_spellings(records, list(found), list(found.values()))
    for repeated, count in Counter(year for year, _ in found.values()).items():
        if count > 1:
            raise InputError(f"{records.source}: the year {repeated} heads two columns. Keep one for each year.")
    return dict(sorted((year, column) for column, (year, _) in found.items()))


def _note_spellings(records: Columns, cells: Sequence[Cell], parsed: Sequence[tuple[int, str] | None]) -> None:
    examples = {found[1]: (cell, found[0]) for cell, found in zip(cells[::-1], parsed[::-1], strict=True) if found}
    for kind, rule in (("season", "its first year"), ("date", "its year"), ("dated text", "its year")):
        if kind in examples:
            cell, year = examples[kind]
            text = "{source}: each {form} was taken as {rule}, so {example} is {year}."
            records.note(Kind.READING, text, form=kind, rule=rule, example=as_text(cell), year=year)


def _check_short_years(records: Columns, column: str, years: np.ndarray) -> None:
    """Years counted from 1 are fine, but 98, 99, 00, 01 would be sorted into the wrong order."""
    listed = np.unique(years[years != NO_YEAR])
    if 90 <= listed[-1] < 100 and np.diff(listed).max(initial=0) > 20:
        position = int((years == listed[0]).argmax())
        raise InputError(
            f'{records.where(position, column)}: "{as_text(records.cells(column)[position])}" does not show '
            "its century. Write years with four digits."
        )
    text = "{source}: the years {first} to {last} were taken as they stand."
    records.note(Kind.ASSUMED, text, first=listed[0], last=listed[-1])


# --- Columns of cells to floats, with one decimal mark for the whole table.


class NumberReader:
    def __init__(self, records: Columns, options: ReadOptions, separator: str | None) -> None:
        self._records = records
        self._options = options
        self._separator = separator
        self.decimal = options.decimal
        self.ranges: dict[Cell, tuple[float, float]] = {}
        """The ends of each cell that `read` took as a range."""
        self.guessed_point: str | None = None
        """A cell such as 1.234 whose point was taken as decimal, though no cell showed that."""

    def read(self, columns: Sequence[str], *, midpoints: bool = False) -> tuple[np.ndarray, np.ndarray]:
        """Values by row and column, and a mask of the cells that are neither a number nor missing.

        With ``midpoints``, a range such as 400-500 is a number too.
        """
        records = self._records
        block = np.column_stack([records.cells(column) for column in columns])
        codes, cells = pd.factorize(block.ravel())
        absent = np.array([records.is_missing(cell) for cell in cells])
        bare = np.array(list(map(unmarked, cells)), dtype=object)
        if (is_marked := (bare != cells) & ~absent).any():
            text = '{source}: the marks on {count:count of number} were dropped, so "{example}" is {number}.'
            advice = "Check that their footnotes leave them comparable."
            example = cells[is_marked][0]
            count = int(is_marked[codes].sum())
            records.note(Kind.CHANGED_DATA, text, advice=advice, count=count, example=example, number=unmarked(example))
        decimal = self._options.decimal or self._settle_decimal(bare[~absent], columns)
        values = np.array([parse_number(cell, decimal) for cell in bare], dtype=float)
        if marks := self._options.missing:
            # -999 also marks -999.0. A mark is typed with a decimal point, or as the file has it.
            typed = [parse_number(mark, decimal if "," in mark else "point") for mark in marks]
            absent |= np.isin(values, [number for number in typed if number is not None])
            marked = absent & ~np.array([is_missing(cell) for cell in cells])
            if count := int(marked[codes].sum()):
                text = "{source}: {cells:count of cell} with {marks:list} taken as missing."
                records.note(Kind.AS_ASKED, text, cells=count, marks=marks)
        if midpoints:
            self._fill_midpoints(values, cells, np.flatnonzero(np.isnan(values) & ~absent), codes, decimal)
        faulty = np.isnan(values) & ~absent
        values[absent] = np.nan
        return values[codes].reshape(block.shape), faulty[codes].reshape(block.shape)

    def read_quietly(self, column: str, *, marks: bool = True) -> np.ndarray:
        """For a column that only describes: NaN for whatever is not a number under the table's mark.

        Without ``marks``, a cell such as 12a is a code, and not a number with a footnote.
        """
        codes, cells = pd.factorize(self._records.cells(column))
        cells = [cell if self._records.is_missing(cell) or not marks else unmarked(cell) for cell in cells]
        clues = DecimalClues.gather(cells)
        decimal = self._options.decimal or clues.shown or self.decimal or clues.likely(self._separator)
        if decimal is None and any("," in cell for cell in cells if isinstance(cell, str)):
            return np.full(len(codes), np.nan)
        values = [None if self._records.is_missing(cell) else parse_number(cell, decimal or "point") for cell in cells]
        return np.array(values, dtype=float)[codes]

    def fault(self, position: int, column: str) -> str:
        """Why a cell that `read` marked cannot be used."""
        cell = self._records.cells(column)[position]
        place = self._records.where(position, column)
        text = shortened(as_text(cell))
        if is_number(cell):
            return (
                f'{place}: "{text}" is not a number with a decimal {self.decimal or "point"}. '
                "Write all numbers the same way, or set the mark with --decimal."
            )
        if text.startswith("="):
            return f'{place}: the formula "{text}" has no saved value. Open and save the workbook.'
        others = [
            as_text(each)
            for each in self._records.distinct(column)
            if each != cell and not is_number(unmarked(each)) and parse_range(each, self.decimal or "point") is None
        ]
        also = f" Nor {'are' if others[1:] else 'is'} {quoted_list(others)} in that column." if others else ""
        if any(map(str.isdigit, text)):
            return f'{place}: "{text}" is not a number.{also} Write a plain number, or a range such as 400-500.'
        return (
            f'{place}: "{text}" is not a number.{also} Correct the cell or, if it marks a missing value, '
            f'pass --missing "{text}".'
        )

    def negative(self, position: int, column: str, value: float, noun: str = "an amount") -> str:
        text = as_text(value)
        return (
            f"{self._records.where(position, column)}: {text} is negative, and {noun} cannot be. "
            f"If it marks a missing value, pass --missing {text}."
        )

    def _fill_midpoints(
        self, values: np.ndarray, cells: np.ndarray, unread: np.ndarray, codes: np.ndarray, decimal: str
    ) -> None:
        self.ranges |= {cell: ends for cell in cells[unread] if (ends := parse_range(cell, decimal))}
        values[unread] = [np.mean(self.ranges.get(cell, np.nan)) for cell in cells[unread]]
        if (ranges := unread[~np.isnan(values[unread])]).size:
            self._records.note(
                Kind.MIDPOINT,
                "{source}: {ranges:count of range} became the midpoint, so {example} is {midpoint}.",
                ranges=int(np.isin(codes, ranges).sum()),
                example=as_text(cells[ranges[0]]),
                midpoint=as_text(values[ranges[0]]),
            )

    def _settle_decimal(self, cells: np.ndarray, columns: Sequence[str]) -> str:
        records = self._records
        evidence = DecimalClues.gather(cells)
        if not evidence.doubtful:
            self.decimal = evidence.shown or self.decimal
            return evidence.shown or "point"
        shown = evidence.shown or self.decimal or self._shown_elsewhere(columns)
        decimal = shown or evidence.likely(self._separator)
        grouped = [cell for cell in evidence.doubtful if ("," if decimal == "point" else ".") in cell]
        example = (grouped if decimal and grouped else evidence.doubtful)[0]
        place = next(
            records.where(position, column)
            for column in columns
            for position, cell in enumerate(records.cells(column))
            if unmarked(cell) == example
        )
        readings = {mark: as_text(parse_number(example, mark) or 0.0) for mark in ("point", "comma")}
        if decimal is None:
            raise InputError(
                f'{place}: "{as_text(example)}" could be {readings["point"]} or {readings["comma"]}, and '
                "no cell shows which. Pass --decimal point for the first, or --decimal comma for the second."
            )
        is_plain_csv = self._separator == "," and (evidence.has_ungrouped_thousands or not evidence.has_hundreds)
        if grouped or not (shown or is_plain_csv):
            other = "comma" if decimal == "point" else "point"
            if not (shown or grouped):
                self.guessed_point = example
            records.note(
                Kind.ASSUMED,
                '{place}: "{example}" was read as {reading}, as were others like it.',
                advice="If it means {other_reading}, pass --decimal {other_mark}.",
                place=place,
                example=as_text(example),
                reading=readings[decimal],
                other_reading=readings[other],
                other_mark=other,
            )
        self.decimal = shown
        return decimal

    def _shown_elsewhere(self, columns: Sequence[str]) -> str | None:
        """The mark in the other columns that hold only numbers."""
        records = self._records
        cells = []
        for column in set(records.columns).difference(columns):
            present = records.distinct(column)
            if all(map(is_number, present)):
                cells += present
        evidence = DecimalClues.gather(cells)
        return None if evidence.points and evidence.commas else evidence.shown


# --- The table itself, and how a command opens one.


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
        roles = list(dict.fromkeys(role for table in present for role in table.roles))
        role = text.partition("=")[0]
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
        self.options = options
        self._separator = grid.separator
        self.number_reader = NumberReader(self, options, grid.separator)

    def with_rows(self, rows: np.ndarray) -> Self:
        other = super().with_rows(rows)
        other.number_reader = NumberReader(other, self.options, self._separator)
        return other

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
            self.note(Kind.CHANGED_DATA, text, base=option_text(self.options.log_base))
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
