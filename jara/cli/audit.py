from typing import Any

import click

import jara
from jara.cli.common import options_from, saves_result, se_option, show_progress
from jara.tables.options import AbundanceOptions
from jara.trend.settings import Settings


@click.command("audit", short_help="Refit saved results, R-JARA's or ours, and compare.")
@click.argument("reference")
@click.option("--data", metavar="FILE", help="The table that was fitted. A folder of R's CSV files needs it.")
@se_option
@options_from(Settings, AbundanceOptions, without=["as_r", "strict"])
@saves_result
def command(reference: str, **settings: Any) -> Any:
    """Refit REFERENCE and compare. The exit code is 0 if it agrees and 1 if it differs.

    REFERENCE is a *_jara.rdata file, a folder of R-JARA's CSV files, or a folder that jara fit wrote. With
    R's --seed and chain lengths the comparison is draw for draw; without, it is within Monte Carlo error.

    \b
    Example: jara audit penguin_s1_jara.rdata --seed 123
    """
    return jara.audit(reference, progress=show_progress(), **settings)
