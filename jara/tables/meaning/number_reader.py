"""Columns of cells to floats, with one decimal mark for the whole table."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from jara.core.errors import InputError
from jara.core.notes import Kind
from jara.core.wording import quoted_list, shortened
from jara.tables.cells import Cell, as_text, is_missing
from jara.tables.meaning.columns import Columns
from jara.tables.numerals import DecimalClues, is_number, parse_number, parse_range
from jara.tables.options import ReadOptions


class NumberReader:
    def __init__(self, records: Columns, options: ReadOptions, separator: str | None) -> None:
        self._records, self._options, self._separator = records, options, separator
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
        decimal = self._options.decimal or self._settle_decimal(cells[~absent], columns)
        values = np.array([parse_number(cell, decimal) for cell in cells], dtype=float)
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

    def read_quietly(self, column: str) -> np.ndarray:
        """For a column that only describes: NaN for whatever is not a number under the table's mark."""
        codes, cells = pd.factorize(self._records.cells(column))
        decimal = self._options.decimal or DecimalClues.gather(cells).shown or self.decimal
        if decimal is None and any("," in cell for cell in cells if isinstance(cell, str)):
            return np.full(len(codes), np.nan)
        values = [None if self._records.is_missing(cell) else parse_number(cell, decimal or "point") for cell in cells]
        return np.array(values, dtype=float)[codes]

    def fault(self, position: int, column: str) -> str:
        """Why a cell that `read` marked cannot be used."""
        cell = self._records.cells(column)[position]
        place, text = self._records.where(position, column), shortened(as_text(cell))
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
            if each != cell and not is_number(each) and parse_range(each, self.decimal or "point") is None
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
        column = next(column for column in columns if (records.cells(column) == example).any())
        place = records.where(int((records.cells(column) == example).argmax()), column)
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
