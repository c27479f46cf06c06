from typing import Any

import click

import jara
from jara.cli.common import options_from, saves_result, se_option, show_progress
from jara.tables.options import AbundanceOptions
from jara.trend.settings import Settings
from jara.workflows.populations.options import HindcastOptions


@click.command("hindcast", short_help="Refit without the last years, to look for bias.")
@click.argument("data")
@se_option
@options_from(HindcastOptions, Settings, AbundanceOptions, without=["peel"])
@saves_result
def command(data: str, **settings: Any) -> Any:
    """Refit without the last years, and report Mohn's ρ and the status at each peel.

    \b
    Example: jara hindcast counts.csv --generation-length 10 --peels 0,1,2,3
    """
    return jara.hindcast(data, progress=show_progress(), **settings)
