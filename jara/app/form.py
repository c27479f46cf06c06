"""The settings and examples that the page offers."""

from typing import Any, NamedTuple

from jara.core import parsers
from jara.core.options import Declaration
from jara.tables.options import AbundanceOptions
from jara.trend.options import COMMAND as FIT
from jara.workflows.assess.options import COMMAND as ASSESS

# The page sees to these itself, or they only make sense in a script.
WITHHELD = ("jobs", "strict", "sensitivity", "quickmcmc", "do_ppc", "silent", "jagsdir")

# No option that names a file is offered or accepted, so the browser cannot have one read.
OFFERED: dict[str, dict[str, Declaration]] = {
    command.name: {
        entry.name: entry for entry in command.options if entry.parse is not parsers.path and entry.name not in WITHHELD
    }
    for command in (ASSESS, FIT)
}
READING = {entry.name for entry in AbundanceOptions.declarations()}

ROLES = ("year", "value", "se", "site", "species", "population")


class Example(NamedTuple):
    title: str
    data: str
    options: dict[str, str]
    se: str | None = None


EXAMPLES = {
    "blue-shark": Example(
        "North Atlantic blue shark", "north_atlantic.csv", {"generation_length": "10", "min_observation_error": "0.25"}
    ),
    "colonies": Example("Four colonies (simulated)", "colonies.csv", {"generation_length": "7", "model": "census"}),
    "surveys": Example("Three surveys (simulated)", "surveys.csv", {"generation_length": "8.5"}, "surveys_se.csv"),
}


def describe_form() -> dict[str, Any]:
    """Return what the page builds its form from, ready for JSON: columns' roles, examples and each command's fields."""
    return {
        "roles": ROLES,
        "examples": {name: example.title for name, example in EXAMPLES.items()},
        "fields": {command: list(map(_field, entries.values())) for command, entries in OFFERED.items()},
    }


def _field(entry: Declaration) -> dict[str, Any]:
    return {
        "name": entry.name,
        "heading": entry.heading,
        "help": entry.help,
        "default": entry.default if entry.is_switch else entry.default_text,
        "kind": "switch" if entry.is_switch else "lines" if entry.repeatable else "text",
        "choices": entry.parse.choices if isinstance(entry.parse, parsers.Choice) else None,
    }
