"""The controls and examples that the page is built from, and its settings as a file."""

from importlib.resources import files
from typing import Any, NamedTuple

from jara.app.controls import COMMANDS, OFFERED, READING_OPTIONS, TABLES, TECHNICAL, USUAL, heading_of, words_for
from jara.app.messages import as_prose
from jara.app.requests import offered_settings
from jara.core import parsers
from jara.core.errors import InputError
from jara.core.options import Declaration
from jara.core.settings_file import SavedSettings, load_toml, read_settings, write_settings
from jara.redlist.categories import CATEGORY_NAMES
from jara.redlist.criteria import CRITERIA

# Those that give a generation length.
TRAITS = ("age_at_maturity", "maximum_age", "adult_mortality")


class Example(NamedTuple):
    title: str
    shows: str
    data: str
    options: dict[str, str]
    se: str | None = None


EXAMPLES = {
    "blue-shark": Example(
        "North Atlantic blue shark",
        "One long series from a stock assessment, with a decline close to a threshold.",
        "north_atlantic.csv",
        {"generation_length": "10", "model": "relative", "min_observation_error": "0.25"},
    ),
    "colonies": Example(
        "Four colonies (simulated)",
        "Counts of separate sites, with gaps. Shows which site drives the change.",
        "colonies.csv",
        {"generation_length": "7", "model": "census"},
    ),
    "surveys": Example(
        "Three surveys (simulated)",
        "Indices in different units, with standard errors, joined into one trend.",
        "surveys.csv",
        {"generation_length": "8.5", "model": "relative"},
        "surveys_se.csv",
    ),
}


def describe_form() -> dict[str, Any]:
    """Return what the page is built from, ready for JSON. ``fields`` has each command's controls, in order."""
    return {
        "categories": CATEGORY_NAMES,
        "criteria": [
            {"name": each.name, "words": each.words, "needs_size": each.needs_size} for each in CRITERIA.values()
        ],
        "examples": {name: _example_card(name, example) for name, example in EXAMPLES.items()},
        "traits": {name: words_for(name).label for name in TRAITS},
        "fields": {command: _fields(command) for command in COMMANDS},
    }


def _example_card(name: str, example: Example) -> dict[str, Any]:
    """The server itself loads no reader, and these files are plain: a column of years, and NA for a gap."""
    lines = (files("jara.examples") / name.replace("-", "_") / example.data).read_text(encoding="utf-8").splitlines()
    rows = [[None if cell == "NA" else float(cell) for cell in line.split(",")] for line in lines[1:]]
    years, *series = zip(*rows, strict=True)
    return {"title": example.title, "shows": example.shows, "years": years, "series": series}


def _fields(command: str) -> list[dict[str, Any]]:
    fields = [*map(_field, OFFERED[command].values()), *(_table_field(command, name) for name in TABLES[command])]
    return sorted(fields, key=lambda field: TECHNICAL.index(field["heading"]) if field["heading"] in TECHNICAL else -1)


def _field(entry: Declaration) -> dict[str, Any]:
    words = words_for(entry.name)
    choices = entry.parse.choices if isinstance(entry.parse, parsers.Choice) else ()
    return {
        "name": entry.name,
        "label": words.label,
        "heading": heading_of(entry),
        "help": words.help or as_prose(entry.help),
        "default": entry.default if entry.is_switch else USUAL.get(entry.name, entry.default_text),
        "kind": "switch" if entry.is_switch else "lines" if entry.repeatable else "choice" if choices else "text",
        "choices": [[choice, words.choices.get(choice, choice)] for choice in choices],
        "reading": entry.name in READING_OPTIONS,
    }


def _table_field(command: str, name: str) -> dict[str, Any]:
    words = words_for(name)
    return {
        "name": name,
        "label": words.label,
        "heading": words.heading or words.label,
        "help": words.help or as_prose(COMMANDS[command].files[name]),
        "kind": "table",
        "reading": name == "se",
    }


# --- The page's side of a settings file.


def settings_text(content: dict[str, Any]) -> str:
    """Return the file for the settings in the page's JSON, with the page's own defaults spelt out."""
    command, options = offered_settings(content)
    files = {name: str(content[name]) for name in TABLES[command] if content.get(name)}
    return write_settings(SavedSettings(USUAL | options, files), COMMANDS[command])


def opened_settings(name: str, raw: bytes) -> dict[str, Any]:
    """Return a file's command and options, the further ``tables`` that it names, and what the page ``left`` out."""
    try:
        content = load_toml(raw)
        command = "fit" if content.get("command") == "fit" else "assess"
        options, files = read_settings(content, COMMANDS[command])
    except InputError as error:
        raise InputError(f'"{name}" cannot be opened as settings. {error}') from None
    return {
        "command": command,
        "options": {
            key: value for key, value in options.items() if key in OFFERED[command] and USUAL.get(key) != value
        },
        "tables": {key: file for key, file in files.items() if key in TABLES[command]},
        "left": [key for key in (*options, *files) if key not in (*OFFERED[command], *TABLES[command])],
    }
