"""What the page asks of the worker, and the files that go back and forth."""

import secrets
import shutil
from collections.abc import AsyncIterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from jara.app.controls import OFFERED, TABLES
from jara.core.errors import InputError
from jara.core.files import safe_folder_name

# --- The uploaded tables and the results to download. The browser knows each only by a random key.

MOST_BYTES = 50_000_000
MOST_KEPT = 20


class Shelf:
    """Keeps the folders that were used last."""

    def __init__(self, root: Path) -> None:
        self._root = root
        self._paths: dict[str, Path] = {}

    def reserve(self, name: str) -> tuple[str, Path]:
        """A key, and a path with about this name in a new folder."""
        while len(self._paths) >= MOST_KEPT:
            self.discard(next(iter(self._paths)))
        key = secrets.token_hex(16)
        (self._root / key).mkdir()
        # In a command, a leading dash would be a flag and a tilde the home folder.
        self._paths[key] = self._root / key / safe_folder_name(name.lstrip("-~ ."))
        return key, self._paths[key]

    def find(self, key: object) -> Path:
        if not isinstance(key, str) or key not in self._paths:
            raise InputError("That file is no longer here. Choose it again.")
        self._paths[key] = self._paths.pop(key)
        return self._paths[key]

    def discard(self, key: str) -> None:
        shutil.rmtree(self._paths.pop(key).parent, ignore_errors=True)

    async def receive(self, name: str, pieces: AsyncIterator[bytes]) -> tuple[str, Path]:
        key, path = self.reserve(name)
        try:
            with path.open("wb") as file:
                async for piece in pieces:
                    if file.tell() + len(piece) > MOST_BYTES:
                        raise InputError(
                            f"{path.name} is over the page's limit of {MOST_BYTES / 1e6:g} MB. "
                            "Save only the rows that are needed, or use the command line."
                        )
                    file.write(piece)
        except BaseException:
            self.discard(key)
            raise
        return key, path


# --- What the page asks of the worker.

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


def parse_request(content: dict[str, Any], tables: Shelf, downloads: Shelf) -> Request:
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
