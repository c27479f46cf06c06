"""`jara.check` and `jara fit --check`: how a table is understood, without fitting it."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from jara.core import parsers
from jara.core.commands import Command, Given
from jara.core.display import Block, Displayed
from jara.core.errors import InputError, Kind, Note
from jara.core.options import Options, option
from jara.core.questions import Question, cause_of, question_lines
from jara.tables.abundance import AbundanceReader, Source
from jara.tables.description import column_roles, describe_populations, describe_table, format_description
from jara.tables.layout.records import Records
from jara.tables.options import AbundanceOptions, ReadOptions
from jara.tables.populations import read_populations
from jara.tables.series import MOST_SERIES
from jara.trend.options import COMMAND, ScopeSettings, Settings
from jara.trend.preparation import prepare
from jara.trend.reading import questioned, read_table
from jara.trend.screening import Assessed

# --- `jara.check`: how a table of abundance is understood, and what that leaves open, without a fit.


@dataclass(frozen=True, kw_only=True)
class WindowOptions(Options):
    HEADING = ScopeSettings.HEADING

    assess: bool = option(True, parsers.logical, "Measure changes as jara.assess does; if false, as jara.fit does.")
    assessment_year: int | None = option(
        None, parsers.year, "The year that jara.assess measures up to; by default the last with data.", metavar="YEAR"
    )
    cycle: int | None = option(None, parsers.whole(least=1), "As in jara.assess.", metavar="YEARS")


# On the command line this is jara fit --check.
CHECK = Command(
    name="check",
    description="",
    examples=(),
    arguments=("data",),
    files={"se": ""},
    groups=(AbundanceOptions, ScopeSettings, WindowOptions),
    without=("name", "scenario", "peel", "reference_years"),
)


@dataclass(frozen=True, eq=False)
class TableCheck(Displayed):
    """How a table is read, from `jara.check`.

    ``columns`` has each heading's role, and the reason if it is ignored. ``data`` holds the series by year.
    ``questions`` are those that a fit would have. Each of their readings has the ``data`` that it would fit, and a
    quick estimate of the whole population's ``trend``.
    """

    columns: pd.DataFrame
    data: pd.DataFrame
    warnings: tuple[str, ...]
    questions: tuple[Question, ...] = ()
    left_out: tuple[str, ...] = ()

    @property
    def _account(self) -> list[Block]:
        return [self.columns, *question_lines(self.questions, cause_of(self.questions)), *self.warnings]


@CHECK.function
def check(data: Source, *, se: Source | None = None, **settings: Any) -> TableCheck:
    """Read a table as `jara.assess` and `jara.fit` would, without fitting it.

    Give the generation length, since whether a doubt changes the answer depends on it.
    """
    given = CHECK.parse(settings)
    return check_opened(AbundanceReader(data, se, given[AbundanceOptions], fewest_years=2), given)


def check_opened(reader: AbundanceReader, given: Given) -> TableCheck:
    """Return the same for a table that is already open."""
    window = given[WindowOptions]
    chosen = replace(Settings(), **given.checked(ScopeSettings))
    assessed = Assessed(window.assessment_year, cycle=window.cycle) if window.assess else None
    try:
        found = questioned(reader, chosen, given.named, assessed)
    except InputError as error:
        error.headings = Records(reader.grid, ReadOptions()).listed
        raise
    table = found.table
    roles = column_roles(found.layout)
    return TableCheck(roles, table.values, tuple(map(str, table.notes)), table.questions, table.left_out)


# --- `jara fit --check`: how a table is understood, without fitting it.


def check_input(data: Source, se: Source | None, **settings: object) -> tuple[Mapping[str, object], str]:
    """A description as plain values and as text, with the warnings and refusals that precede sampling."""
    given = COMMAND.parse(settings)
    chosen = given[Settings]
    reading = given[AbundanceOptions]
    try:
        table = read_table(data, se, reading, chosen, named=given.named)
    except InputError as refusal:
        try:
            database = read_populations(data, reading)
        except InputError:
            raise refusal from None
        if len(database.populations) <= MOST_SERIES:
            raise
        return describe_populations(database, [*database.notes, Note(Kind.DOUBT, "{text}", text=str(refusal))])
    description = describe_table(replace(table, notes=prepare(table, chosen, notes=given.notes()).notes))
    return description, format_description(description, table.questions)
