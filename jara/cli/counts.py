from typing import Any

import click

import jara
from jara.catch.settings import CountSettings
from jara.cli.common import options_from, saves_result, show_progress
from jara.tables.options import ReadOptions


@click.command("counts", short_help="Assess a trend from raw catch and effort, zeros included.")
@click.argument("table")
@options_from(CountSettings, ReadOptions)
@saves_result
def command(table: str, **settings: Any) -> Any:
    """Assess a population's change from raw catches and the effort that took them.

    TABLE has the columns year, catch and effort, and optionally region and gear. Choose this over jara fit
    when the catches are small whole numbers, and above all when some are zero.

    \b
    Example: jara counts catches.csv --r-max 0.24 --generation-length 11 --seed 1
    """
    return jara.counts(table, progress=show_progress(), **settings)
