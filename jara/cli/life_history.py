from typing import Any

import click

from jara.cli.common import options_from
from jara.core.files import to_json
from jara.redlist.life_history import Traits, life_history


@click.command("life-history", short_help="Work out a generation length and r-max from traits.")
@options_from(Traits)
@click.option("--json", "as_json", is_flag=True, help="Print the result as JSON.")
def command(as_json: bool, **traits: Any) -> None:
    """Work out a generation length, a maximum growth rate (r-max), or both.

    \b
    Examples: jara life-history --age-at-maturity 9 --maximum-age 28
              jara life-history --age-at-maturity 11.5 --adult-survival 0.93 --daughters 10
    """
    result = life_history(**traits)
    click.echo(to_json(result.summary()) if as_json else result)
