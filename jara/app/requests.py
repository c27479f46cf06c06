"""What the page asks of the worker."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from jara.app.controls import OFFERED, TABLES
from jara.app.uploads import KeptFiles
from jara.core.errors import InputError

Event = dict[str, Any]

# Each does more than the one before: the table, its verdict, what would change that, and the files to download.
STEPS = ("read", "fit", "vary", "save")
NOT_UNDERSTOOD = "The page sent something that jara does not understand. Reload it."


@dataclass(frozen=True, kw_only=True)
class Request:
    command: str
    step: str
    data: Path
    tables: dict[str, Path]  # the further ones, such as "se"
    options: dict[str, Any]
    download: tuple[str, Path] | None  # the key and folder of the results to save

    @property
    def needs_sensitivity(self) -> bool:
        """That takes many fits, and changes no other number, so the verdict does not wait for it."""
        return self.command == "assess" and self.step in ("vary", "save")


def parse_request(content: dict[str, Any], tables: KeptFiles, downloads: KeptFiles) -> Request:
    """Return the request in the page's JSON."""
    command, options = offered_settings(content)
    if content.get("step") not in STEPS:
        raise InputError(NOT_UNDERSTOOD)
    return Request(
        command=command,
        step=content["step"],
        data=tables.find(content.get("data")),
        tables={name: tables.find(content[name]) for name in TABLES[command] if content.get(name)},
        options=options,
        download=downloads.reserve("results") if content["step"] == "save" else None,
    )


def offered_settings(content: dict[str, Any]) -> tuple[str, dict[str, Any]]:
    """Return the command and options in the page's JSON. Refuse any option that the page does not offer."""
    if content.get("command") not in tuple(OFFERED) or not isinstance(content.get("options"), dict):
        raise InputError(NOT_UNDERSTOOD)
    for name in content["options"]:
        if name not in OFFERED[content["command"]]:
            raise InputError(f'The page cannot set "{name}". Use the command line for that.')
    return content["command"], content["options"]
