"""Take one series out of a table, and find the first cell that spoils it."""

import math
import shlex

import numpy as np

from jara.errors import InputError
from jara.tables import vocabulary
from jara.tables.cells import as_text, key
from jara.tables.records import NO_YEAR, Records
from jara.tables.series import Series


class Extractor:
    """Years come from ``year_column`` or the headings in ``across``. ``columns`` maps values to their errors."""

    def __init__(
        self,
        records: Records,
        year_column: str | None,
        across: dict[int, str],
        columns: dict[str, str | None],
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
        self._values, self._faulty = records.number_reader.read(self._columns)
        self._years = records.years_or_none(year_column) if year_column else np.array(list(across))
        if year_column:
            _check_short_years(records, year_column, self._years)
        for column, errors in columns.items():
            if errors and (errors.lower() != "se" or key(column) not in vocabulary.VALUE):
                records.note(
                    f'{records.source}: "{errors}" was taken as the log-scale standard errors of "{column}".'
                )

    def series(
        self, name: str, full_name: str, rows: np.ndarray, column: str | None, is_logged: bool
    ) -> Series:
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
        problem = self._year_problem(years, rows, columns, values)
        problem = problem or self._cell_problem(
            rows, columns, None if self._for_errors else full_name, is_logged
        )
        se = None
        if errors := self._errors.get(column or ""):
            se = self._values[rows, self._positions[errors]]
            problem = problem or self._cell_problem(
                rows, np.full(len(rows), self._positions[errors]), None, False
            )
        note = None
        if is_logged and not problem:
            # math.exp is the C library's, as R's is. NumPy's own may differ in the last bit.
            values = np.array([math.exp(value) for value in values])
            note = f'"{name}" was converted from natural logarithms.'
        dated = years != NO_YEAR
        return Series(name, years[dated], values[dated], None if se is None else se[dated], problem, note)

    def _year_problem(
        self, years: np.ndarray, rows: np.ndarray, columns: np.ndarray, values: np.ndarray
    ) -> str | None:
        records = self._records
        if self._year_column is None:
            if rows[0] == rows[-1]:
                return None
            first, second = records.row_numbers[np.unique(rows)[:2]]
            return f"{records.source}, rows {first} and {second}: these have the same name. Rename or remove one."
        for position in np.flatnonzero(years == NO_YEAR):
            is_blank = records.is_missing(records.cells(self._year_column)[rows[position]])
            if (
                not is_blank
                or not np.isnan(values[position])
                or self._faulty[rows[position], columns[position]]
            ):
                return records.year_fault(rows[position], self._year_column)
        seen: dict[int, int] = {}
        for year, row in zip(years.tolist(), rows.tolist(), strict=True):
            if year != NO_YEAR and seen.setdefault(year, row) != row:
                return (
                    f"{records.where(row, self._year_column)}: the year {year} is given twice, here and in row "
                    f"{records.row_numbers[seen[year]]}. Keep one row, combine the two, or put them in separate series."
                )
        return None

    def _cell_problem(
        self, rows: np.ndarray, columns: np.ndarray, series: str | None, is_logged: bool
    ) -> str | None:
        """``series`` is None for standard errors."""
        values = self._values[rows, columns]
        bad = self._faulty[rows, columns] | (np.abs(values) > 700 if is_logged else values < 0)
        if not bad.any():
            return None
        position = bad.argmax()
        row, column = rows[position], self._columns[columns[position]]
        if np.isnan(values[position]):
            return self._records.number_reader.fault(row, column)
        place, value = self._records.where(row, column), as_text(values[position])
        if_missing = f"If it marks a missing year, pass --missing {value}."
        if is_logged:
            return f"{place}: {value} cannot be the logarithm of an abundance. {if_missing} Otherwise leave out --log-scale."
        if series is None:
            return f"{place}: {value} is negative, and a standard error cannot be. {if_missing}"
        return (
            f"{place}: {value} is negative, and abundance cannot be.\n{if_missing} "
            f"If the series is on a log scale, pass --log-scale {shlex.quote(series)}."
        )


def _check_short_years(records: Records, column: str, years: np.ndarray) -> None:
    """Years counted from 1 are fine, but 98, 99, 00, 01 would be sorted into the wrong order."""
    listed = np.unique(years[years != NO_YEAR])
    if not listed.size or listed[-1] >= 1000:
        return
    if listed[-1] < 100 and listed.size > 1 and np.diff(listed).max() > 20 and listed[-1] >= 90:
        position = int((years == listed[0]).argmax())
        raise InputError(
            f'{records.where(position, column)}: "{as_text(records.cells(column)[position])}" does not show '
            "its century. Write years with four digits."
        )
    records.note(
        f"{records.source}: the years run from {listed[0]} to {listed[-1]}, and were taken as they stand."
    )
