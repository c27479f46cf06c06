from typing import Any

import click

import jara
from jara.cli.common import options_from, saves_result
from jara.indicators.options import RfpOptions
from jara.tables.options import ReadOptions


@click.command("rfp", short_help="Relative Fishing Pressure from an index and catches.")
@click.argument("lpi_folder")
@click.argument("catch")
@click.option("--effort", metavar="FILE", help="A table of year and effort, to correct for --creep.")
@options_from(RfpOptions, ReadOptions)
@saves_result
def command(lpi_folder: str, catch: str, **settings: Any) -> Any:
    """Divide catch by abundance. LPI_FOLDER is what jara lpi wrote; CATCH has species, year and catch.

    \b
    Example: jara rfp lpi-results catch.csv
    """
    return jara.rfp(lpi_folder, catch, **settings)
