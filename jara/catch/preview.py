"""`jara counts --check`: how a table of catches is understood, without fitting it."""

from collections.abc import Mapping

from jara.catch.options import COMMAND
from jara.catch.preparation import prepare
from jara.catch.reading import read_table
from jara.catch.settings import CountSettings
from jara.core.questions import summaries
from jara.core.wording import listing, plural, scope
from jara.tables.describe import closing_lines
from jara.tables.formats.sources import Source
from jara.tables.options import SurveyOptions


def check_input(data: Source, **settings: object) -> tuple[Mapping[str, object], str]:
    """Return a description as plain values and as text, with the warnings and refusals that precede sampling."""
    given = COMMAND.parse(settings)
    table = read_table(data, given[SurveyOptions], given[CountSettings])
    prepared = prepare(table, given[CountSettings])
    model, warnings = prepared.model, list(map(str, (*given.notes(), *prepared.notes)))
    sizes = {"row": len(model.rows), "region": len(model.regions), "gear": len(model.gears)}
    used = f"{table.source}: {listing(plural(size, noun) for noun, size in sizes.items())}"
    lines = [
        scope(f"{used}, {model.years[0]} to {model.years[-1]}", prepared.left_out),
        *(f'The {role} is in "{column}".' for role, column in table.columns.items()),
    ]
    description = {"scope": lines[0], "columns": table.columns, "questions": summaries(table.questions)}
    return description | {"warnings": warnings}, "\n".join([*lines, *closing_lines(table.questions, warnings)])
