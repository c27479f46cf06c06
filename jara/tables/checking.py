"""`jara.check`: how a table of abundance is understood."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from jara.core.commands import Command
from jara.core.display import Displayed, Part
from jara.core.errors import InputError
from jara.tables import vocabulary
from jara.tables.abundance import open_layout, take_abundance
from jara.tables.cells import key
from jara.tables.formats.sources import Source, open_grid
from jara.tables.meaning.layouts import Layout
from jara.tables.meaning.records import Records
from jara.tables.options import AbundanceOptions, ReadOptions

IGNORED = "ignored"
# On the command line this is jara fit --check.
COMMAND = Command(
    name="check",
    description="",
    examples=(),
    arguments=("data",),
    files={"se": ""},
    groups=(AbundanceOptions,),
)


@dataclass(frozen=True, eq=False)
class TableCheck(Displayed):
    """``columns`` has each heading's role, and the reason if it is ignored. ``data`` holds the series by year."""

    columns: pd.DataFrame
    data: pd.DataFrame
    warnings: tuple[str, ...]

    @property
    def _account(self) -> list[Part]:
        return [self.columns, *self.warnings]


@COMMAND.function
def check(data: Source, *, se: Source | None = None, **settings: Any) -> TableCheck:
    """Read a table as `jara.assess` and `jara.fit` would, without fitting it."""
    options = COMMAND.parse(settings)[AbundanceOptions]
    grid = open_grid(data, options)
    try:
        layout = open_layout(grid, options)
        table = take_abundance(data, grid, layout, se, options, fewest_years=2)
    except InputError as error:
        error.headings = Records(grid, ReadOptions()).listed
        raise
    return TableCheck(column_roles(layout), table.values, tuple(map(str, table.notes)))


def column_roles(layout: Layout) -> pd.DataFrame:
    """Return a row for each column: its heading, role and reason. Years across the top are not listed."""
    records, labels = layout.records, layout.labels
    roles: dict[str | None, str] = {
        **{column: "region" if key(column) in vocabulary.REGION else "population" for column in labels.places},
        **dict.fromkeys(labels.series, "site"),
        **dict.fromkeys(layout.value_columns, "value"),
        **dict.fromkeys(layout.value_columns.values(), "se"),
        **{layout.year_column: "year", labels.identifier: "id", labels.species: "species", labels.genus: "genus"},
    }
    reasons = {
        column: layout.reasons.get(column, "not needed") if column in records.columns else "as asked"
        for column in records.listed
    }
    rows = [
        (column, roles.get(column, IGNORED), None if column in roles else reasons[column])
        for column in records.listed
        if column in roles or column not in layout.used
    ]
    return pd.DataFrame(rows, columns=["heading", "role", "reason"])
