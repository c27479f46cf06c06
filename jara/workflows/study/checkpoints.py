"""The finished fits of a study, each with the random stream as it left it, so that an interrupted study resumes."""

import hashlib
import json
import shutil
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from jara.core.errors import InputError
from jara.core.files import PathLike, safe_folder_name
from jara.core.version import __version__
from jara.engines.r_stream import RStream
from jara.results.leftovers import claim_journal
from jara.results.storage import read_arrays, write_store
from jara.tables.series import AbundanceTable
from jara.trend.fitted import FittedTrend
from jara.trend.settings import Settings
from jara.trend.stored import restore, store


class Checkpoints:
    """A line of the journal for each fit. Its draws wait in a hidden folder until the study is saved."""

    def __init__(self, journal: PathLike | None) -> None:
        self._journal = None if journal is None else Path(journal)
        self._entries: dict[str, dict[str, Any]] = {}
        self.seed: int | None = None
        if self._journal is not None:
            claim_journal(self._journal)
            for line in self._journal.read_bytes().splitlines() if self._journal.is_file() else ():
                with suppress(ValueError, KeyError, TypeError):
                    entry = json.loads(line)
                    self._entries[entry["key"]], self.seed = entry, entry["seed"]

    def find(self, key: str, name: str) -> tuple[FittedTrend, RStream] | None:
        """Return the finished fit with this `fingerprint`, and the random stream as it left it; or None."""
        if self._journal is None or (entry := self._entries.get(key)) is None:
            return None
        for file in (self._waiting / f"{key}.nc", self._journal.parent / "fits" / safe_folder_name(name) / "fit.nc"):
            with suppress(InputError, KeyError):
                fit = restore(*read_arrays(file, ["trend"], "jara run")[1:])
                if _digest(fit) == entry["draws"]:
                    return fit, RStream.from_state(np.array(entry["stream"]), str(self._journal))
        return None

    def add(self, key: str, fit: FittedTrend, stream: RStream, seed: int | None) -> None:
        if self._journal is None:
            return
        self._waiting.mkdir(parents=True, exist_ok=True)
        write_store(self._waiting / f"{key}.nc", store(fit))
        with self._journal.open("a", encoding="utf-8") as file:
            # The newline comes first, in case the last line was cut short.
            file.write("\n" + json.dumps({"key": key, "seed": seed, "draws": _digest(fit), "stream": stream.state}))

    def saved_in(self, folder: Path) -> None:
        """Delete the waiting draws, if the study is now saved beside its journal."""
        if self._journal is not None and self._waiting.is_dir() and folder.samefile(self._journal.parent):
            shutil.rmtree(self._waiting, ignore_errors=True)

    @property
    def _waiting(self) -> Path:
        assert self._journal is not None
        return self._journal.parent / ".jara-unfinished"


def fingerprint(table: AbundanceTable, settings: Settings, stream: RStream) -> str:
    """Return a hash of all that could change the fit, the fits before it included."""
    frames = [frame.to_csv() for frame in (table.values, table.se) if frame is not None]
    code = (
        Path(settings.model_file).read_bytes() if settings.model_file and Path(settings.model_file).is_file() else b""
    )
    notes = tuple(map(str, table.notes))
    described = __version__, frames, notes, replace(settings, jobs=None, strict=False), stream.state, code
    return hashlib.sha256(repr(described).encode()).hexdigest()


def _digest(fit: FittedTrend) -> str:
    return hashlib.sha256(repr(fit.name).encode() + fit.posterior.change.tobytes()).hexdigest()
