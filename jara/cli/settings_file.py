"""The flag --settings."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from jara.core.commands import Command
from jara.core.errors import InputError
from jara.core.settings_file import load_toml, read_settings

HELP = "Take settings from this file, as saved on the page of jara app. Flags overrule it."


def with_saved_settings(command: Command, run: Callable[..., None]) -> Callable[..., None]:
    """Return ``run`` with one more keyword, ``settings``: a file whose settings lie under those that were typed."""

    def run_with(settings: str | None, **typed: Any) -> None:
        run(**(typed if settings is None else _merged(command, Path(settings), typed)))

    return run_with


def _merged(command: Command, file: Path, typed: dict[str, Any]) -> dict[str, Any]:
    try:
        options, files = read_settings(load_toml(file.read_bytes()), command)
    except OSError as error:
        raise InputError(f"{file} cannot be read: {error.strerror}.") from None
    except InputError as error:
        raise InputError(f"{file}: {error}") from None
    merged = typed | {name: str(file.parent / path) for name, path in files.items() if typed.get(name) is None}
    for entry in (each for each in command.options if each.name in options):
        if entry.repeatable:
            # The flags that answer an open question are to be added to the earlier ones.
            merged[entry.name] = (*options[entry.name], *typed.get(entry.name, ()))
        elif not entry.spellings & typed.keys():
            merged[entry.name] = options[entry.name]
    return merged
