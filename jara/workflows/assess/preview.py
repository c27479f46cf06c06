"""`jara assess --check`: how a table is understood, without assessing it."""

from collections.abc import Mapping

from jara.core.errors import InputError
from jara.tables.abundance import Source
from jara.tables.describe import describe_table, format_description
from jara.workflows.assess.options import COMMAND
from jara.workflows.assess.reading import read_tables


def check_input(data: Source | None, se: Source | None, **settings: object) -> tuple[Mapping[str, object], str]:
    """Return a description as plain values and as text, with the questions that the assessment would have."""
    if data is None:
        raise InputError("--check needs a table of abundance.")
    table = read_tables(data, se, COMMAND.parse(settings)).counts
    description = describe_table(table)
    return description, format_description(description, table.questions)
