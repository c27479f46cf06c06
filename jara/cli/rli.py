from typing import Any

import click

import jara
from jara.cli.common import options_from, saves_result
from jara.indicators.options import RliOptions
from jara.tables.options import ReadOptions


@click.command("rli", short_help="Red List Index from species' categories.")
@click.argument("table")
@click.option("--ranges", metavar="FILE", help="Range polygons (GeoPackage, shapefile, GeoJSON) to map the index on.")
@options_from(RliOptions, ReadOptions)
@saves_result
def command(table: str, **settings: Any) -> Any:
    """The Red List Index. TABLE has species and a column for each year, or species, year and category.

    \b
    Example: jara rli categories.csv --retrospective 1980 --by family
    """
    return jara.rli(table, **settings)
