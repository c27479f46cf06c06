"""`jara fit --check`: how a table is understood, without fitting it."""

from collections.abc import Mapping
from dataclasses import replace

from jara.core.errors import InputError
from jara.tables.abundance import Source
from jara.tables.describe import describe_table, format_description
from jara.tables.options import AbundanceOptions
from jara.tables.populations import PopulationTable, read_populations
from jara.tables.series import MOST_SERIES
from jara.trend.options import COMMAND
from jara.trend.preparation import prepare
from jara.trend.reading import read_table
from jara.trend.settings import Settings


def check_input(data: Source, se: Source | None, **settings: object) -> tuple[Mapping[str, object], str]:
    """A description as plain values and as text, with the warnings and refusals that precede sampling."""
    given = COMMAND.parse(settings)
    chosen, reading = given[Settings], given[AbundanceOptions]
    try:
        table = read_table(data, se, reading, chosen, named=given.named)
    except InputError as refusal:
        try:
            database = read_populations(data, reading)
        except InputError:
            raise refusal from None
        if len(database.populations) <= MOST_SERIES:
            raise
        return _describe_database(database, str(refusal))
    description = describe_table(replace(table, notes=prepare(table, chosen, notes=given.notes()).notes))
    return description, format_description(description, table.questions)


def _describe_database(table: PopulationTable, refusal: str) -> tuple[Mapping[str, object], str]:
    """A table too large for one fit, as a batch would read it."""
    problems = [population.problem for population in table.populations if population.problem]
    count, warnings = len(table.populations), [*map(str, table.notes), refusal]
    lines = [
        f"{table.source}: {count:,} populations, of which {count - len(problems):,} can be fitted.",
        f"Read as {table.layout}.",
        *(f"- {line}" for line in (*warnings, *problems[:3])),
    ]
    description = {"source": table.source, "layout": table.layout, "populations": count}
    return description | {"problems": problems, "warnings": warnings}, "\n".join(lines)
