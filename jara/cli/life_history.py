from typing import Any

import click

from jara.cli.flags import Flag, click_command
from jara.core.files import to_json
from jara.redlist.life_history import COMMAND, life_history


def show(as_json: bool, **traits: Any) -> None:
    result = life_history(**traits)
    click.echo(to_json(result.summary()) if as_json else result)


command = click_command(COMMAND, show, [Flag("--json", "as_json", is_flag=True, help="Print the result as JSON.")])
