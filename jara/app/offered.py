"""Which options the page offers, and which of them apply to a table."""

from collections.abc import Mapping
from contextlib import suppress
from types import SimpleNamespace
from typing import Any

from jara.core import parsers
from jara.core.errors import InputError
from jara.core.options import Declaration, Need
from jara.core.settings_file import file_inputs
from jara.tables.options import AbundanceOptions
from jara.trend.options import COMMAND as FIT
from jara.workflows.assess.options import COMMAND as ASSESS

COMMANDS = {command.name: command for command in (ASSESS, FIT)}
# The page sees to these itself, or they only make sense in a script.
WITHHELD = ("jobs", "strict", "sensitivity", "quickmcmc", "do_ppc", "silent", "jagsdir")

# No option that names a file is offered or accepted, so the browser cannot have one read.
OFFERED: dict[str, dict[str, Declaration]] = {
    name: {
        entry.name: entry for entry in command.options if entry.parse is not parsers.path and entry.name not in WITHHELD
    }
    for name, command in COMMANDS.items()
}
# The further tables, which are uploaded like the main one.
TABLES = {
    name: [each for each in file_inputs(command) if each in ("se", "subpopulations")]
    for name, command in COMMANDS.items()
}
READING = {entry.name for entry in AbundanceOptions.declarations()}
# The page's own defaults. Without a fixed seed, what is downloaded would differ from what was shown.
USUAL = {"seed": "1", "engine": "fast"}


def idle_options(command: str, options: Mapping[str, Any], **facts: object) -> list[str]:
    """Return the names of the options that would have no effect. ``facts`` are what else a `Need` asks."""
    values = {entry.name: entry.default for entry in COMMANDS[command].options}
    for name, value in {**USUAL, **options}.items():
        with suppress(InputError):
            values[name] = OFFERED[command][name].checked(value)
    run = SimpleNamespace(**values | facts)
    return [entry.name for entry in COMMANDS[command].options if not all(_holds(need, run) for need in entry.needs)]


def _holds(need: Need, run: SimpleNamespace) -> bool:
    """A need that asks for something unknown before the fit leaves its option in view."""
    try:
        return need.holds(run)
    except AttributeError:
        return True
