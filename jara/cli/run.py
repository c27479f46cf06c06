from typing import Any

import click

import jara
from jara.cli.common import options_from, saves_result, show_progress
from jara.trend.settings import Settings
from jara.workflows.populations.options import PoolingOptions


@click.command("run", short_help="Assess several regions and pool them, from a TOML file.")
@click.argument("file")
@options_from(PoolingOptions, Settings)
@saves_result
def command(file: str, **settings: Any) -> Any:
    """Assess the regions listed in FILE and pool them into a global result.

    Options given here override the file's. To see such a file, run: jara example blue-shark FOLDER

    \b
    Example: jara run assessment.toml --engine fast
    """
    return jara.run(file, progress=show_progress(), **settings)
