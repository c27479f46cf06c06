"""The page's side of a settings file."""

from typing import Any

from jara.app.offered import COMMANDS, OFFERED, TABLES, USUAL
from jara.app.requests import offered_settings
from jara.core.errors import InputError
from jara.core.settings_file import SavedSettings, load_toml, read_settings, write_settings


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
