from typing import Any

import click

import jara
from jara.cli.common import options_from, saves_result, se_option, show_progress
from jara.core.files import to_json
from jara.tables.options import AbundanceOptions
from jara.trend.settings import Settings


@click.command("fit", short_help="Assess one population's change over three generations.")
@click.argument("data")
@se_option
@click.option("--check", is_flag=True, help="Show how the table was understood, without fitting.")
@options_from(Settings, AbundanceOptions)
@saves_result
def command(data: str, se: str | None, check: bool, **settings: Any) -> Any:
    """Assess the change over three generations from a table of abundance.

    DATA is a CSV, text, Excel, OpenDocument or R file, usually with a year column and a column for each
    index or site. R-JARA's argument names work too, as in --GL 8.5 --proj.stoch TRUE.

    \b
    Example: jara fit counts.csv --model census --generation-length 10 --seed 1
    """
    if not check:
        return jara.fit(data, se=se, progress=show_progress(), **settings)
    from jara.trend.preview import check_input

    description, text = check_input(data, se, settings)
    click.echo(to_json(description) if click.get_current_context().params["as_json"] else text)
    return None
