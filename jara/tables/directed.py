"""A table's columns after the user's --column, --where and --ignore."""

from collections.abc import Collection, Iterable
from itertools import compress

import numpy as np
import pandas as pd

from jara.core.errors import InputError, suggestion
from jara.core.wording import listing, quoted_list
from jara.tables import vocabulary
from jara.tables.cells import as_text, heading_year, key
from jara.tables.directions import Condition, split_assignment
from jara.tables.options import ReadOptions
from jara.tables.selection import is_comparable, meeting


class Directed:
    def __init__(self, source: str, cells: dict[str, np.ndarray], options: ReadOptions, roles: Collection[str]) -> None:
        self._source, self.cells = source, cells  # every row and column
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

    def _match(self, heading: str) -> str | None:
        alike = (column for column in self.cells if key(column) == key(heading))
        return as_text(heading) if as_text(heading) in self.cells else next(alike, None)

    def _assign(self, assigned: Iterable[tuple[str, str]], roles: Collection[str]) -> None:
        for role, heading in assigned:
            if role not in roles or not (column := self._match(heading)):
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
            if column := self._match(condition.heading):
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
            if not (column := self._match(heading)):
                self.unmet["--ignore", heading] = heading
            elif any(column in stated for stated in self.stated.values()):
                raise InputError(f'"{column}" is named in both --column and --ignore. Keep one.')
            elif column not in self.ignored:
                self.ignored.append(column)
