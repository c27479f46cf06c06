"""A file of one command's settings, which the page and the command line both open.

For example::

    command = "assess"
    generation_length = 10
    ignore = ["Notes"]
"""

import json
import tomllib
from collections.abc import Mapping
from typing import Any, NamedTuple

from jara.core import parsers
from jara.core.commands import Command
from jara.core.errors import InputError
from jara.core.options import Declaration, as_text, split_options

WITH_SETTINGS_FILE = ("assess", "fit")
# Such files are passed round, and opening one must not run a program of its author's choosing.
NEVER_IN_A_FILE = ("jags_program",)


class SavedSettings(NamedTuple):
    options: dict[str, Any]  # under our names: a switch's bool, a repeatable option's list of texts, or else text
    files: dict[str, str]  # further inputs such as "se", as the file names them


def load_toml(raw: bytes) -> dict[str, Any]:
    """Return what a TOML file holds, also when Notepad has saved it."""
    try:
        return tomllib.loads(raw.decode("utf-16" if raw[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig"))
    except UnicodeDecodeError:
        raise InputError("It is not UTF-8 text. Save it as UTF-8.") from None
    except tomllib.TOMLDecodeError as error:
        raise InputError(
            f"It is not valid TOML: {error}. Text goes in quotes, and paths use forward slashes."
        ) from None


def read_settings(content: Mapping[str, Any], command: Command) -> SavedSettings:
    """Return the settings in a file's ``content``, each checked by itself."""
    given = dict(content)
    if (meant := given.pop("command", command.name)) != command.name:
        raise InputError(f"These are settings for jara {meant}, and not for jara {command.name}.")
    if refused := [name for name in NEVER_IN_A_FILE if name in given]:
        raise InputError(f"A settings file cannot hold {refused[0]}. Remove that line.")
    files = {name: str(given.pop(name)) for name in file_inputs(command) if name in given}
    split_options(given, *command.groups, without=command.without)
    options = {}
    for entry in command.options:
        for key in entry.spellings & given.keys():
            if entry.name in options:
                raise InputError(f"{entry.name} and {entry.r_name} are the same setting. Give only one.")
            options[entry.name] = _as_typed(entry, given[key])
    return SavedSettings(options, files)


def write_settings(settings: SavedSettings, command: Command) -> str:
    """Return the text of a file that `read_settings` turns into these settings again."""
    values: dict[str, object] = {"command": command.name, **settings.files}
    for entry in command.options:
        if entry.name in settings.options:
            typed = _as_typed(entry, settings.options[entry.name])
            parsed = entry.checked(settings.options[entry.name])
            values[entry.name] = json.loads(as_text(parsed)) if type(parsed) in (int, float) else typed
    # JSON's strings, numbers and lists are TOML's too, but for one control character.
    lines = [
        f"{name} = {json.dumps(value, ensure_ascii=False)}".replace("\x7f", "\\u007f") for name, value in values.items()
    ]
    return "\n".join(
        [f"# Open on the page of jara app, or with: jara {command.name} TABLE --settings FILE", *lines, ""]
    )


def file_inputs(command: Command) -> list[str]:
    """Return the names of all that the command reads from a file, besides its table."""
    return [*command.files, *(entry.name for entry in command.options if entry.parse is parsers.path)]


def _as_typed(entry: Declaration, value: object) -> bool | str | list[str]:
    parsed = entry.checked(value)
    if entry.is_switch:
        return bool(parsed)
    return list(map(as_text, parsed)) if entry.repeatable else as_text(value)
