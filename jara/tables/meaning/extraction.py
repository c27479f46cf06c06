"""Take one series out of a table, and find the first cell that spoils it."""

import math
from functools import cached_property
from typing import Any

import numpy as np

from jara.core.notes import Kind
from jara.core.shell import quote
from jara.tables import vocabulary
from jara.tables.cells import as_text, key
from jara.tables.meaning.records import Records
from jara.tables.meaning.visits import combined, question
from jara.tables.meaning.years import NO_YEAR, read_years, year_fault
from jara.tables.series import LARGEST_USUAL_ERROR, Series


class Extractor:
    """Years come from ``year_column`` or ``across``. ``columns`` maps value columns to error columns."""

    def __init__(
        self,
        records: Records,
        year_column: str | None,
        across: dict[int, str],
        columns: dict[str, str | None],
        labels: list[str],
        for_errors: bool,
    ) -> None:
        self._records, self._year_column, self._errors, self._for_errors = (
            records,
            year_column,
            columns,
            for_errors,
        )
        self._columns = [*across.values(), *columns, *filter(None, columns.values())]
        self._positions = {column: position for position, column in enumerate(self._columns)}
        self._values, self._faulty = records.number_reader.read(self._columns, midpoints=not for_errors)
        self._labels = labels
        self.has_combined = False
        self._years = read_years(records, year_column) if year_column else np.array(list(across))

        self._natural_errors = {
            errors for column, errors in columns.items() if errors and self._is_natural(column, errors)
        }
        for column, errors in columns.items():
            if errors in self._natural_errors:
                records.note(
                    Kind.CHANGED_DATA,
                    '{source}: "{errors}" was taken as the standard errors of "{column}" in its own units, so each was '
                    "divided by its value.",
                    errors=errors,
                    column=column,
                )
            elif errors and (errors.lower() != "se" or key(column) not in vocabulary.VALUE):
                records.note(
                    Kind.READING,
                    '{source}: "{errors}" was taken as the log-scale standard errors of "{column}".',
                    errors=errors,
                    column=column,
                )

    @cached_property
    def _used(self) -> set[str]:
        """The columns that cannot explain a year given twice. Numbers that repeat much may be codes, which can."""
        records, columns = self._records, self._errors
        codes = {column for column in columns if len(columns) > 1 and len(records.distinct(column)) <= len(records) / 3}
        return {*self._columns, *self._labels, self._year_column or ""} - codes

    def values(self, column: str) -> np.ndarray:
        return self._values[:, self._positions[column]]

    def series(self, name: str, full_name: str, rows: np.ndarray, column: str | None, base: float | None) -> Series:
        """``base`` is that of the logarithms, if the series holds some."""
        if column is None:
            count = len(self._years)
            years, rows, columns = (
                np.tile(self._years, len(rows)),
                np.repeat(rows, count),
                np.arange(len(rows) * count) % count,
            )
        else:
            years, columns = self._years[rows], np.full(len(rows), self._positions[column])
        values = self._values[rows, columns]
        problem, choices = self._year_problem(years, rows, columns)
        problem = problem or self._cell_problem(rows, columns, None if self._for_errors else full_name, base)
        se = None
        if errors := self._errors.get(column or ""):
            se = self._values[rows, self._positions[errors]]
            problem = problem or self._cell_problem(rows, np.full(len(rows), self._positions[errors]), None, None)
            if base:
                se = se * math.log(base)
            elif errors in self._natural_errors:
                se = se / np.where(values > 0, values, np.nan)
        if base and not problem:
            # math.exp is the C library's, as R's is. NumPy's own may differ in the last bit.
            values = np.array([math.exp(value) if base == math.e else base**value for value in values])
        series = Series(name, years, values, se, problem, choices, None if base else self._ends(rows, columns))
        series = series.between(0, years.max())
        if problem or not (how := self._records.options.repeats) or len(set(series.years)) == len(series.years):
            return series
        self.has_combined = True
        return combined(series, how, self._records)

    def _ends(self, rows: np.ndarray, columns: np.ndarray) -> np.ndarray | None:
        if not (ranges := self._records.number_reader.ranges):
            return None
        cells = [self._records.cells(self._columns[column])[row] for row, column in zip(rows, columns, strict=True)]
        values = self._values[rows, columns]
        ends = [ranges.get(cell, (value, value)) for cell, value in zip(cells, values, strict=True)]
        return np.array(ends) if any(cell in ranges for cell in cells) else None

    def _is_natural(self, column: str, errors: str) -> bool:
        """On the log scale an error above 2 would mean that nothing is known. rtrim's are never on it."""
        values, spreads = self.values(column), self.values(errors)
        given = (values > 0) & (spreads > 0)
        if not given.any() or "log" in key(errors) or self._records.options.base:
            return False
        is_large = np.mean(spreads[given] > LARGEST_USUAL_ERROR) > 0.5 and np.median(spreads[given] / values[given]) < 1
        return bool(is_large or key(errors) in ("seimp", "sefit"))

    def _year_problem(
        self, years: np.ndarray, rows: np.ndarray, columns: np.ndarray
    ) -> tuple[str | None, dict[str, Any] | None]:
        """Also the answers, where it is a question."""
        records, column, may_repeat = self._records, self._year_column, bool(self._records.options.repeats)
        if column is None:
            if rows[0] == rows[-1] or may_repeat:
                return None, None
            first, second = np.unique(rows)[:2]
            remedy, choices = question(records, (first, second), self._used, 1)
            numbers = " and ".join(map(str, records.row_numbers[[first, second]]))
            return f"{records.source}, rows {numbers} have the same name.{remedy}", choices
        seen: dict[int, int] = {}
        for year, row, position in zip(years.tolist(), rows.tolist(), columns.tolist(), strict=True):
            if year == NO_YEAR:
                is_empty = np.isnan(self._values[row, position]) and not self._faulty[row, position]
                if not (is_empty and records.is_missing(records.cells(column)[row])):
                    return year_fault(records, row, column), None
            elif (earlier := seen.setdefault(year, row)) != row and not may_repeat:
                remedy, choices = question(records, (earlier, row), self._used, len(years) - len(set(years)))
                place = f"{records.where(row, column)}: the year {year} is given twice"
                return f"{place}, here and in row {records.row_numbers[earlier]}.{remedy}", choices
        return None, None

    def _cell_problem(
        self, rows: np.ndarray, columns: np.ndarray, series: str | None, base: float | None
    ) -> str | None:
        """``series`` is None for standard errors."""
        values = self._values[rows, columns]
        bad = self._faulty[rows, columns] | (np.abs(values) > 700 / math.log(base) if base else values < 0)
        if not bad.any():
            return None
        position = bad.argmax()
        row, column = rows[position], self._columns[columns[position]]
        if np.isnan(values[position]):
            return self._records.number_reader.fault(row, column)
        if base:
            place, value = self._records.where(row, column), as_text(values[position])
            return (
                f"{place}: {value} cannot be a logarithm of abundance. "
                f"If it marks a missing value, pass --missing {value}. "
                "If these are not logarithms, drop --log-scale and --log-base."
            )
        noun = "a standard error" if series is None else "abundance"
        refusal = self._records.number_reader.negative(row, column, values[position], noun)
        if series is None:
            return refusal
        stranger = f" If it is not abundance, pass --ignore {quote(column)}." if len(self._errors) > 1 else ""
        return f"{refusal} If the series is on a log scale, pass --log-scale {quote(series)}.{stranger}"
