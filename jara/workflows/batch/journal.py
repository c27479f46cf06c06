"""The record of finished fits that lets an interrupted batch resume."""

import hashlib
import json
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from jara.core.files import PathLike
from jara.core.version import __version__
from jara.results.leftovers import claim_journal
from jara.workflows.populations.jobs import PopulationJob


class Journal:
    """One line of JSON for each fit. With no path, nothing is kept."""

    def __init__(self, path: PathLike | None, rules: object) -> None:
        """``rules`` is whatever else all the rows depend on."""
        self._rules = rules
        self._path = None if path is None else Path(path)
        self._rows: dict[str, dict[str, Any]] = {}
        self.seed: int | None = None
        if self._path is None:
            return
        claim_journal(self._path)
        for line in self._path.read_bytes().splitlines() if self._path.is_file() else ():
            # A line that was cut short is simply fitted again.
            with suppress(ValueError, KeyError, TypeError):
                entry = json.loads(line)
                self._rows[entry["key"]], self.seed = entry["row"], entry["seed"]

    def find(self, job: PopulationJob) -> dict[str, Any] | None:
        """Return the row of results.csv that an earlier run got from the same data and settings, or None."""
        return self._rows.get(_fingerprint(job, self._rules)) if self._rows else None

    def add(self, job: PopulationJob, row: dict[str, Any]) -> None:
        if self._path is None:
            return
        self._path.parent.mkdir(parents=True, exist_ok=True)
        with self._path.open("a", encoding="utf-8") as file:
            # The newline comes first, in case the last line was cut short.
            file.write(
                "\n" + json.dumps({"key": _fingerprint(job, self._rules), "seed": job.settings.seed, "row": row})
            )


def _fingerprint(job: PopulationJob, rules: object) -> str:
    """Changes with anything that could change the fit."""
    population, settings = job.population, replace(job.settings, jobs=None, strict=False)
    traits = [population.attributes.get(name) for name in ("generation_length", "mature_individuals")]
    description = (__version__, population.name, traits, settings, job.runs_to, rules)
    digest = hashlib.sha256(repr(description).encode())
    for series in population.series:
        order = series.years.argsort()
        arrays = (series.years, series.values, series.se)
        digest.update(repr((series.name, [each[order].tolist() for each in arrays if each is not None])).encode())
    if settings.model_file and Path(settings.model_file).is_file():
        digest.update(Path(settings.model_file).read_bytes())
    return digest.hexdigest()
