from typing import Any

import click

import jara
from jara.cli.common import options_from, saves_result, show_progress
from jara.indicators.options import NOT_FOR_INDEX, LpiOptions
from jara.tables.options import AbundanceOptions
from jara.workflows.populations.options import BatchSettings, ClusterOptions


@click.command("lpi", short_help="Living Planet Index from many populations.")
@click.argument("table")
@click.option("--weights", metavar="FILE", help="A table of level, name and weight.")
@options_from(LpiOptions, BatchSettings, ClusterOptions, AbundanceOptions, without=NOT_FOR_INDEX)
@saves_result
def command(table: str, **settings: Any) -> Any:
    """Fit every population of TABLE and combine their draws into a Living Planet Index.

    TABLE has species, year and value, and optionally region, ocean, index and traits. Living Planet Database
    and rlpi tables work too.

    \b
    Example: jara lpi populations.csv --by ocean --jackknife
    """
    return jara.lpi(table, progress=show_progress(), **settings)
