"""The table of a single fit."""

from jara.tables.abundance import AbundanceTable, Source, read_abundance
from jara.tables.options import AbundanceOptions
from jara.tables.series import FEWEST_OBSERVED_YEARS
from jara.trend.agreement import ask_about_strangers
from jara.trend.kinds import KINDS
from jara.trend.settings import Settings


def read_table(
    data: Source,
    se: Source | None,
    reading: AbundanceOptions,
    settings: Settings,
    fewest_years: int = FEWEST_OBSERVED_YEARS,
) -> AbundanceTable:
    table = read_abundance(data, se, reading, fewest_years)
    check_indices(table, reading, settings)
    return table


def check_indices(table: AbundanceTable, reading: AbundanceOptions, settings: Settings) -> None:
    """Unless the user has said which they are."""
    is_stated = reading.series or any(text.startswith("value=") for text in reading.column)
    if not (is_stated or settings.as_r or KINDS[settings.model].has_sites):
        ask_about_strangers(table)
