"""Take each series out of a table, and find the first cell that spoils it."""

import math
from collections.abc import Sequence
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from jara.core.commands import quote
from jara.core.errors import Kind
from jara.tables import vocabulary
from jara.tables.cells import as_text, key
from jara.tables.layout.layouts import Entry, Layout
from jara.tables.layout.left_out import row_numbers
from jara.tables.layout.logarithms import log_bases, note_likely_logarithms
from jara.tables.layout.records import NO_YEAR, read_years, year_fault
from jara.tables.layout.repeats import combined, remedies
from jara.tables.options import AbundanceOptions
from jara.tables.series import LARGEST_USUAL_ERROR, Series, is_lone

# A lone year that is more than this many years ahead is mistyped.
FAR_AHEAD = 10


class Extractor:
    def __init__(self, layout: Layout, options: AbundanceOptions, for_errors: bool = False) -> None:
        """``for_errors`` says that the table's values are the standard errors of another table."""
        self.layout = layout
        self._records = records = layout.records
        self._options = options
        self._for_errors = for_errors
        self._errors = layout.choice.columns
        self._has_combined = False
        self._columns = [*layout.across.values(), *self._errors, *filter(None, self._errors.values())]
        self._positions = {column: position for position, column in enumerate(self._columns)}
        self._counts_rows = options.repeats == "count"
        if self._counts_rows:
            self._values = np.ones((len(records), 1))
            self._faulty = np.zeros((len(records), 1), dtype=bool)
        else:
            self._values, self._faulty = records.number_reader.read(self._columns, midpoints=not for_errors)
        self._years = read_years(records, layout.year_column) if layout.year_column else np.array(list(layout.across))
        values = {column: self._values[:, position] for column, position in self._positions.items()}
        self._bases = {} if for_errors else log_bases(layout, options, values)
        if not self._bases:
            self._blank_idle_rows()
        self._unlabelled = _unlabelled_rows(layout)
        self._effort = np.ones(len(records))
        if not for_errors and records.stated("effort"):
            amounts = records.amounts(effort := records.require("effort"))
            self._effort = np.where(amounts > 0, amounts, np.nan)
            text = '{source}: each value was divided by its "{effort}", and left out where there is none.'
            records.note(Kind.CHANGED_DATA, text, effort=effort)
        for errors in self._errors.values():
            if errors is None:
                continue
            spreads = self._values[:, self._positions[errors]]
            if (
                vocabulary.names_cv(errors)
                and not options.se_scale
                and pd.Series(spreads).median() > LARGEST_USUAL_ERROR
            ):
                spreads /= 100
                records.note(Kind.CHANGED_DATA, '{source}: "{errors}" was taken as percentages.', errors=errors)
        self._natural = {
            errors for column, errors in self._errors.items() if errors and self._is_natural(column, errors)
        }
        for column, errors in self._errors.items():
            if errors in self._natural:
                text = '{source}: "{errors}" was taken as the standard errors of "{column}" in its own units, so each '
                records.note(Kind.CHANGED_DATA, text + "was divided by its value.", errors=errors, column=column)
            elif errors and (errors.lower() != "se" or key(column) not in vocabulary.VALUE):
                text = '{source}: "{errors}" was taken as the log-scale standard errors of "{column}".'
                records.note(Kind.READING, text, errors=errors, column=column)

    def series(self, entry: Entry, name: str) -> Series:
        if problem := self._unlabelled.get(entry.name):
            return Series(name, np.array([], dtype=int), np.array([]), problem=problem)
        rows = entry.rows
        base = self._bases.get(entry.name)
        if entry.column is not None:
            columns = np.full(len(rows), self._positions[entry.column])
        else:
            width = len(self.layout.across or self._errors) or 1
            columns = np.tile(np.arange(width), len(rows))
            rows = np.repeat(rows, width)
        years = self._years[rows if self.layout.year_column else columns]
        values = self._values[rows, columns]
        se = None
        problem, choices = self._year_problem(years, rows, columns)
        problem = problem or self._cell_problem(rows, columns, None if self._for_errors else entry.name, base)
        problem = problem or self._future_problem(years, rows, columns)
        if errors := self._errors.get(entry.column or ""):
            se = self._values[rows, self._positions[errors]]
            problem = problem or self._cell_problem(rows, np.full(len(rows), self._positions[errors]), None, None)
            if base:
                se = se * math.log(base)
            elif errors in self._natural:
                se = se / np.where(values > 0, values, np.nan)
        if base and not problem:
            # math.exp is the C library's, as R's is. NumPy's own may differ in the last bit.
            values = np.array([math.exp(value) if base == math.e else base**value for value in values])
        ends = None if base else self._ends(rows, columns)
        series = Series(name, years, values / self._effort[rows], se, problem, choices, ends).between(0, years.max())
        how = self._options.repeats or ("mean" if self.layout.choice.are_visits else None)
        if problem or not how or (len(set(series.years)) == len(series.years) and not self._counts_rows):
            return series
        self._has_combined = True
        return combined(series, how, self._records)

    def note_doubts(self, series: Sequence[Series]) -> None:
        """What can be said only once the series have been taken out."""
        if self._options.repeats and not self._has_combined:
            self._records.note(Kind.NO_EFFECT, "--repeats has no effect: no series of {source} has two rows in a year.")
        if self._options.se_scale and all(each.se is None for each in series):
            self._records.note(Kind.NO_EFFECT, "--se-scale has no effect: {source} has no standard errors.")
        if not (self._bases or self._options.log_base):
            note_likely_logarithms(self._records, series)

    def _blank_idle_rows(self) -> None:
        """Where there was no effort nobody counted, though the cell may hold a zero or a division by zero."""
        records = self._records
        for effort in (*self.layout.choice.efforts, *records.stated("effort")):
            amounts = records.number_reader.read_quietly(effort)
            is_blank = np.array([records.is_missing(cell) for cell in records.cells(effort)])
            for column in self._errors:
                values = self._values[:, self._positions[column]]
                faulty = self._faulty[:, self._positions[column]]
                # A count without effort shows that blanks, or even zeros, mean something else for this column.
                idle = np.zeros(len(values), dtype=bool)
                for rows in (amounts == 0, is_blank):
                    if not (values[rows] > 0).any():
                        idle |= rows & ((values == 0) | faulty)
                if idle.any():
                    values[idle] = np.nan
                    faulty[idle] = False
                    text = '{source}: "{column}" was taken as not counted in {rows}, where there is no "{effort}".'
                    advice = "If those are true zeros, pass --ignore {name}."
                    place = row_numbers(records.row_numbers[idle].tolist())
                    records.note(
                        Kind.CHANGED_DATA,
                        text,
                        advice=advice,
                        column=column,
                        rows=place,
                        effort=effort,
                        name=quote(effort),
                    )
                    records.omitted.add_rows(np.flatnonzero(idle), f'no effort for "{column}"')

    def _future_problem(self, years: np.ndarray, rows: np.ndarray, columns: np.ndarray) -> str | None:
        """A projection runs on year by year. One year by itself, long after the table's others, is mistyped."""
        horizon = date.today().year + FAR_AHEAD
        if years.max() <= horizon:
            return None
        is_seen = np.isfinite(self._values)
        seen = self._years[np.any(is_seen, axis=1 if self.layout.year_column else 0)]
        listed = np.unique(seen[seen != NO_YEAR])
        if not is_lone(listed, FAR_AHEAD) or listed[-1] <= horizon or listed[-1] not in years:
            return None
        position = int((years == listed[-1]).argmax())
        column = self.layout.year_column or self._columns[columns[position]]
        condition = f"{self.layout.year_column or 'year'}<{listed[-1]}"
        return (
            f"{self._records.where(rows[position], column)}: {listed[-1]} is far in the future, and the other years "
            f"end in {listed[-2]}. Correct it, or leave it out with --where {quote(condition)}."
        )

    def _ends(self, rows: np.ndarray, columns: np.ndarray) -> np.ndarray | None:
        if not (ranges := self._records.number_reader.ranges):
            return None
        cells = [self._records.cells(self._columns[column])[row] for row, column in zip(rows, columns, strict=True)]
        ends = [
            ranges.get(cell, (value, value)) for cell, value in zip(cells, self._values[rows, columns], strict=True)
        ]
        return np.array(ends) / self._effort[rows, None] if any(cell in ranges for cell in cells) else None

    def _is_natural(self, column: str, errors: str) -> bool:
        """On the log scale an error above 2 would mean that nothing is known. rtrim's are never on it."""
        values, spreads = self._values[:, [self._positions[column], self._positions[errors]]].T
        given = (values > 0) & (spreads > 0)
        if self._options.se_scale or not given.any() or "log" in key(errors) or self._options.base:
            return self._options.se_scale == "natural"
        is_large = np.mean(spreads[given] > LARGEST_USUAL_ERROR) > 0.5 and np.median(spreads[given] / values[given]) < 1
        return bool(is_large or key(errors) in ("seimp", "sefit"))

    def _year_problem(
        self, years: np.ndarray, rows: np.ndarray, columns: np.ndarray
    ) -> tuple[str | None, dict[str, Any] | None]:
        """Also the answers, where it is a question."""
        records = self._records
        column = self.layout.year_column
        may_repeat = bool(self._options.repeats)
        if column is None:
            if rows[0] == rows[-1] or may_repeat:
                return None, None
            first, second = np.unique(rows)[:2]
            remedy, choices = remedies(self.layout, (first, second), 1)
            numbers = " and ".join(map(str, records.row_numbers[[first, second]]))
            return f"{records.source}, rows {numbers} have the same name.{remedy}", choices
        seen: dict[int, int] = {}
        for year, row, position in zip(years.tolist(), rows.tolist(), columns.tolist(), strict=True):
            if year == NO_YEAR:
                is_empty = np.isnan(self._values[row, position]) and not self._faulty[row, position]
                if not (is_empty and records.is_missing(records.cells(column)[row])):
                    return year_fault(records, row, column), None
            elif (earlier := seen.setdefault(year, row)) != row and not may_repeat:
                remedy, choices = remedies(self.layout, (earlier, row), len(set(rows)) - len(set(years)))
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
        row = rows[position]
        column = self._columns[columns[position]]
        if np.isnan(values[position]):
            return self._records.number_reader.fault(row, column)
        if base:
            place = self._records.where(row, column)
            value = as_text(values[position])
            return (
                f"{place}: {value} cannot be a logarithm of abundance. "
                f"If it marks a missing value, pass --missing {value}. "
                "If these are not logarithms, drop --log-scale and --log-base."
            )
        noun = "a standard error" if series is None else "abundance"
        refusal = self._records.number_reader.negative(row, column, values[position], noun)
        if series is None:
            return refusal
        problem, _, as_missing = refusal.rpartition(" If ")
        ways = [f"If {as_missing}", f"If the series is on a log scale, pass --log-scale {quote(series)}."]
        if len(self._errors) > 1:
            ways.append(f"If it is not abundance, pass --ignore {quote(column)}.")
        # A mark of missing values is one whole number.
        if len(set(values[values < 0])) > 1 or values[position] % 1:
            ways.reverse()
        return " ".join([problem, *ways])


def _unlabelled_rows(layout: Layout) -> dict[str, str]:
    """Problems by entry. A name given only on its first row would leave the rest as a nameless series."""
    named = {each.owner.population for each in layout.entries if each.owner.series}
    labels = layout.labels
    problems = {}
    for entry in layout.entries:
        owner = entry.owner
        lacks = {
            next(iter(labels.series), None): not owner.series and (owner.population in named or not owner.population),
            next(iter(labels.places), None): not owner.population,
            labels.species: not owner.species and not owner.identifier,
            labels.identifier: not owner.identifier,
        }
        if column := next((column for column, is_lacking in lacks.items() if column and is_lacking), None):
            place = layout.records.where(entry.rows[0], column)
            problems[entry.name] = f"{place}: the name is empty. Fill it in on every row."
    return problems
