"""`jara assess --check`: how a table is understood, without assessing it."""

from collections.abc import Mapping
from dataclasses import replace

from jara.core.errors import InputError
from jara.tables.abundance import Source
from jara.tables.describe import describe_table, format_description
from jara.tables.options import AbundanceOptions
from jara.trend.reading import read_table
from jara.trend.screening import Assessed
from jara.workflows.assess.options import COMMAND, AssessOptions, AssessSettings


def check_input(data: Source | None, se: Source | None, **settings: object) -> tuple[Mapping[str, object], str]:
    """Return a description as plain values and as text, with the questions that the assessment would have."""
    if data is None:
        raise InputError("--check needs a table of abundance.")
    given = COMMAND.parse(settings)
    options, reading = given[AssessOptions], given[AbundanceOptions]
    chosen = replace(given[AssessSettings], generation_length=options.generations.best)
    table = read_table(data, se, reading, chosen, 2, named=given.named, assessed=Assessed(options.assessment_year))
    description = describe_table(table)
    return description, format_description(description, table.questions)
