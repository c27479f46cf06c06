"""`jara.check`: how a table of abundance is understood, and what that leaves open, without a fit."""

from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from jara.core import parsers
from jara.core.commands import Command, Given
from jara.core.display import Displayed, Part
from jara.core.errors import InputError
from jara.core.options import Options, option
from jara.core.questions import DEPENDS, Question, question_lines
from jara.tables.abundance import AbundanceReader, Source
from jara.tables.checking import column_roles
from jara.tables.meaning.records import Records
from jara.tables.options import AbundanceOptions, ReadOptions
from jara.trend.reading import questioned
from jara.trend.screening import Assessed
from jara.trend.settings import ScopeSettings, Settings


@dataclass(frozen=True, kw_only=True)
class WindowOptions(Options):
    HEADING = ScopeSettings.HEADING

    assess: bool = option(True, parsers.logical, "Measure changes as jara.assess does; if false, as jara.fit does.")
    assessment_year: int | None = option(
        None, parsers.year, "The year that jara.assess measures up to; by default the last with data.", metavar="YEAR"
    )


# On the command line this is jara fit --check.
COMMAND = Command(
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
    def _account(self) -> list[Part]:
        return [self.columns, *question_lines(self.questions, DEPENDS), *self.warnings]


@COMMAND.function
def check(data: Source, *, se: Source | None = None, **settings: Any) -> TableCheck:
    """Read a table as `jara.assess` and `jara.fit` would, without fitting it.

    Give the generation length, since whether a doubt changes the answer depends on it.
    """
    given = COMMAND.parse(settings)
    return check_opened(AbundanceReader(data, se, given[AbundanceOptions], fewest_years=2), given)


def check_opened(reader: AbundanceReader, given: Given) -> TableCheck:
    """Return the same for a table that is already open."""
    window, chosen = given[WindowOptions], replace(Settings(), **given.checked(ScopeSettings))
    try:
        found = questioned(reader, chosen, given.named, Assessed(window.assessment_year) if window.assess else None)
    except InputError as error:
        error.headings = Records(reader.grid, ReadOptions()).listed
        raise
    table, roles = found.table, column_roles(found.layout)
    return TableCheck(roles, table.values, tuple(map(str, table.notes)), table.questions, table.left_out)
