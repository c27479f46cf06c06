from typing import Any

import click

import jara
from jara.cli.common import options_from, saves_result
from jara.indicators.options import StockOptions
from jara.tables.options import ReadOptions


@click.command("stocks", short_help="Status of fish stocks against MSY.")
@click.argument("table")
@click.option("--choices", metavar="FILE", help="A table of species, stock, model and run that picks the runs to use.")
@options_from(StockOptions, ReadOptions)
@saves_result
def command(table: str, **settings: Any) -> Any:
    """The share of stocks at or above the biomass of maximum sustainable yield, through time.

    TABLE has species, stock, year, B/Bmsy and optionally F/Fmsy, as columns or as ICCAT's Variable and Value.

    \b
    Example: jara stocks assessments.csv --species BSH,SMA,POR --model SS3
    """
    return jara.stocks(table, **settings)
