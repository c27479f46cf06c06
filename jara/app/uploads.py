"""The uploaded tables and the results to download. The browser knows each only by a random key."""

import secrets
import shutil
from collections.abc import AsyncIterator
from pathlib import Path

from jara.core.errors import InputError
from jara.core.files import safe_folder_name

MOST_BYTES = 50_000_000
MOST_KEPT = 20


class KeptFiles:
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
