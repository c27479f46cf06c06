from typing import Any

import click

import jara
from jara.cli.common import options_from, out_folder, saves_result, show_progress
from jara.tables.options import AbundanceOptions
from jara.workflows.populations.options import SINGLE_FIT_ONLY, BatchSettings, ClusterOptions


@click.command("batch", short_help="Assess every population in a table.")
@click.argument("table")
@options_from(BatchSettings, ClusterOptions, AbundanceOptions, without=SINGLE_FIT_ONLY)
@saves_result
def command(table: str, **settings: Any) -> Any:
    """Assess every population of a long or wide TABLE, into results.csv.

    A generation_length column overrides --generation-length. Run an interrupted batch again, and it goes on
    where it stopped. The exit code is 1 if some population could not be fitted.

    \b
    Example: jara batch populations.csv --seed 1
    """
    return jara.batch(table, journal=out_folder() / "journal.jsonl", progress=show_progress(), **settings)
