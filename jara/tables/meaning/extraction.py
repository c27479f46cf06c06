"""Take one series out of a table, and find the first cell that spoils it."""

import math

import numpy as np

from jara.core.shell import quote
from jara.tables import vocabulary
from jara.tables.cells import as_text, key
from jara.tables.meaning.records import Records
from jara.tables.meaning.years import NO_YEAR, read_years, year_fault
from jara.tables.series import Series


class Extractor:
    """Years come from ``year_column`` or ``across``. ``columns`` maps value columns to error columns."""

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
        self._years = read_years(records, year_column) if year_column else np.array(list(across))

        for column, errors in columns.items():
            if errors and (errors.lower() != "se" or key(column) not in vocabulary.VALUE):
                records.note(f'{records.source}: "{errors}" was taken as the log-scale standard errors of "{column}".')

    def series(self, name: str, full_name: str, rows: np.ndarray, column: str | None, is_logged: bool) -> Series:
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
        problem = self._year_problem(years, rows, columns)
        problem = problem or self._cell_problem(rows, columns, None if self._for_errors else full_name, is_logged)
        se = None
        if errors := self._errors.get(column or ""):
            se = self._values[rows, self._positions[errors]]
            problem = problem or self._cell_problem(rows, np.full(len(rows), self._positions[errors]), None, False)
        note = None
        if is_logged and not problem:
            # math.exp is the C library's, as R's is. NumPy's own may differ in the last bit.
            values = np.array([math.exp(value) for value in values])
            note = f'"{name}" was converted from natural logarithms.'
        dated = years != NO_YEAR
        return Series(name, years[dated], values[dated], None if se is None else se[dated], problem, note)

    def _year_problem(self, years: np.ndarray, rows: np.ndarray, columns: np.ndarray) -> str | None:
        records, column = self._records, self._year_column
        if column is None:
            if rows[0] == rows[-1]:
                return None
            first, second = records.row_numbers[np.unique(rows)[:2]]
            return f"{records.source}, rows {first} and {second} have the same name. Rename or remove one."
        seen: dict[int, int] = {}
        for year, row, position in zip(years.tolist(), rows.tolist(), columns.tolist(), strict=True):
            if year == NO_YEAR:
                is_empty = np.isnan(self._values[row, position]) and not self._faulty[row, position]
                if not (is_empty and records.is_missing(records.cells(column)[row])):
                    return year_fault(records, row, column)
            elif (earlier := seen.setdefault(year, row)) != row:
                return (
                    f"{records.where(row, column)}: the year {year} is given twice, here and in row "
                    f"{records.row_numbers[earlier]}. Keep one row, combine the two, or make two series."
                )
        return None

    def _cell_problem(self, rows: np.ndarray, columns: np.ndarray, series: str | None, is_logged: bool) -> str | None:
        """``series`` is None for standard errors."""
        values = self._values[rows, columns]
        bad = self._faulty[rows, columns] | (np.abs(values) > 700 if is_logged else values < 0)
        if not bad.any():
            return None
        position = bad.argmax()
        row, column = rows[position], self._columns[columns[position]]
        if np.isnan(values[position]):
            return self._records.number_reader.fault(row, column)
        if is_logged:
            place, value = self._records.where(row, column), as_text(values[position])
            return (
                f"{place}: {value} cannot be a logarithm of abundance. "
                f"If it marks a missing value, pass --missing {value}. Or drop --log-scale."
            )
        noun = "a standard error" if series is None else "abundance"
        refusal = self._records.number_reader.negative(row, column, values[position], noun)
        return (
            refusal
            if series is None
            else f"{refusal} If the series is on a log scale, pass --log-scale {quote(series)}."
        )
