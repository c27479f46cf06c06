from typing import Any

import click

from jara.cli.flags import Flag, click_command
from jara.cli.saving import SAVING, run_and_save
from jara.core.commands import FIRST
from jara.core.files import to_json
from jara.trend.options import COMMAND

CHECK = Flag("--check", is_flag=True, help="Show how the table was understood, without fitting.", heading=FIRST)


def fit_or_check(check: bool, **given: Any) -> None:
    if not check:
        run_and_save(COMMAND, **given)
        return
    from jara.trend.preview import check_input

    output = {flag.name: given.pop(str(flag.name)) for flag in SAVING}
    description, text = check_input(given.pop("data"), given.pop("se"), given)
    click.echo(to_json(description) if output["as_json"] else text)


command = click_command(COMMAND, fit_or_check, [CHECK, *SAVING])
