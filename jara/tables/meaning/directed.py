"""A table's columns after the user's --column, --where and --ignore."""

from collections.abc import Collection, Iterable
from itertools import compress

import numpy as np
import pandas as pd

from jara.core.errors import InputError, suggestion
from jara.core.notes import Kind, Note
from jara.core.wording import listing, quoted_list
from jara.tables import vocabulary
from jara.tables.cells import as_text, heading_year, key
from jara.tables.directions import Condition, split_assignment
from jara.tables.meaning.selection import is_comparable, meeting
from jara.tables.options import ReadOptions


class Directed:
    def __init__(self, source: str, cells: dict[str, np.ndarray], options: ReadOptions, roles: Collection[str]) -> None:
        self._source, self.cells = source, dict(cells)
        self.kept = np.ones(len(next(iter(cells.values()), ())), dtype=bool)
        self.stated: dict[str, list[str]] = {}  # the columns of each role
        self.filters: set[str] = set()  # the columns that chose the rows
        self.unmet: dict[tuple[str, str], str] = {}  # each flag and value that names no column here, with its heading
        self.notes: list[Note] = []
        self._assign(map(split_assignment, options.column), roles)
        self._keep_rows(options)
        self._ignore(options.ignore)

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
        used = []
        for text in options.where:
            if not is_comparable(condition := Condition.of(text)):
                raise InputError(f"--where {text}: {condition.sign} needs a number, or a date such as 2008-11-30.")
            years = {column: found[0] for column in self.cells if (found := heading_year(column))}
            if column := self._match(condition.heading):
                conditions.setdefault(column, []).append(condition)
                used.append(text)
            elif years and key(condition.heading) in vocabulary.YEAR and condition.sign != "=":
                wanted = meeting(np.array(list(years.values()), dtype=float), [condition], None)
                self._ignore(list(compress(years, ~wanted)))
            else:
                self.unmet["--where", text] = condition.heading
        kept = self.kept
        for column, own in conditions.items():
            present = [as_text(cell) for cell in pd.unique(self.cells[column][kept])]
            for each in own:
                if each.sign in ("=", "!="):
                    self._check_present(column, each, options.decimal)
            kept &= meeting(self.cells[column], own, options.decimal)
            if not kept.any():
                raise InputError(
                    f'--where {listing(used)} leaves no row of {self._source}. "{column}" holds {quoted_list(present)}.'
                )
        if conditions:
            self.notes.append(
                Note(
                    Kind.AS_ASKED,
                    "{source}: {kept:,} of {rows:count of row} have {conditions:list}, and were kept.",
                    source=self._source,
                    kept=int(kept.sum()),
                    rows=len(kept),
                    conditions=used,
                )
            )
            self.cells = {column: cells[kept] for column, cells in self.cells.items()}
            self.filters = set(conditions)

    def _check_present(self, column: str, condition: Condition, decimal: str | None) -> None:
        """A misspelt value would quietly keep too few rows, or too many."""
        if not meeting(self.cells[column], [condition._replace(sign="=")], decimal).any():
            present = [as_text(cell) for cell in pd.unique(self.cells[column])]
            raise InputError(
                f'{self._source}: no row has "{condition.value}" in "{column}", which --where asks about.'
                f"{suggestion(condition.value, present)} It holds {quoted_list(present)}."
            )

    def _ignore(self, headings: Collection[str]) -> None:
        found = {heading: self._match(heading) for heading in headings}
        self.unmet |= {("--ignore", heading): heading for heading, column in found.items() if not column}
        if columns := list(dict.fromkeys(filter(None, found.values()))):
            self.notes.append(
                Note(
                    Kind.AS_ASKED,
                    "{source}: left out, as asked: {columns}.",
                    source=self._source,
                    columns=quoted_list(columns, 50),
                )
            )
        for column in columns:
            if any(column in stated for stated in self.stated.values()):
                raise InputError(f'"{column}" is named in both --column and --ignore. Keep one.')
            del self.cells[column]
