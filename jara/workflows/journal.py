"""Populations as jobs for any worker, and the record of finished ones that lets an interrupted run resume."""

import hashlib
import json
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, TypeVar

import pandas as pd

from jara.core.errors import InputError, JaraError
from jara.core.files import PathLike, writing_to
from jara.core.version import __version__
from jara.engines.options import derived_seed
from jara.results.earlier_files import claim_journal
from jara.tables.populations import Population
from jara.tables.series import AbundanceTable
from jara.trend.fitting import fit_prepared
from jara.trend.options import Settings
from jara.trend.preparation import prepare
from jara.trend.storage import FittedTrend

# --- One population of a many-population table, as a job for any worker.

Kept = TypeVar("Kept")


@dataclass(frozen=True)
class PopulationJob:
    """One population with its settings. Its seed comes from its name, so the order of the fits does not matter."""

    population: Population
    settings: Settings
    trajectory_to: int | None = None
    runs_to: int | None = None  # a year after its last observation that it is fitted up to

    @property
    def seed(self) -> int:
        return derived_seed(self.settings.seed, self.population.name)

    def attempt(self, keep: Callable[[FittedTrend], Kept]) -> Kept | str:
        """What ``keep`` takes from the fit, or the reason why there is none."""
        return attempt(lambda: keep(self._fit()))

    @property
    def table(self) -> AbundanceTable:
        if (table := self.population.table) is None:
            raise InputError(self.population.problem)
        years = pd.RangeIndex(table.values.index[0], max(table.values.index[-1], self.runs_to or 0) + 1, name="year")
        return table.mapped(lambda frame: frame.reindex(years))

    def _fit(self) -> FittedTrend:
        table = self.table
        needs_length = self.trajectory_to is None or self.settings.projection_rate == "GL1"
        length = self.population.attributes.get("generation_length") if needs_length else None
        traits = Settings.checked({"generation_length": length})
        settings = replace(self.settings, seed=self.seed, jobs=1, **traits)
        return fit_prepared(table, prepare(table, settings, trajectory_to=self.trajectory_to), settings)


def attempt(work: Callable[[], Kept]) -> Kept | str:
    """Return what ``work`` returns, or else why it failed, so that one bad population does not stop the rest."""
    try:
        return work()
    except JaraError as error:
        return str(error)
    except (ArithmeticError, ValueError, MemoryError) as error:
        return f"The fit failed: {type(error).__name__}: {error}"


# --- The record of finished fits that lets an interrupted batch resume.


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
                self._rows[entry["key"]] = entry["row"]
                self.seed = entry["seed"]

    def find(self, job: PopulationJob) -> dict[str, Any] | None:
        """Return the row of results.csv that an earlier run got from the same data and settings, or None."""
        return self._rows.get(_fingerprint(job, self._rules)) if self._rows else None

    def add(self, job: PopulationJob, row: dict[str, Any]) -> None:
        if self._path is None:
            return
        self._path.parent.mkdir(parents=True, exist_ok=True)
        with writing_to(self._path), self._path.open("a", encoding="utf-8") as file:
            # The newline comes first, in case the last line was cut short.
            file.write(
                "\n" + json.dumps({"key": _fingerprint(job, self._rules), "seed": job.settings.seed, "row": row})
            )


def _fingerprint(job: PopulationJob, rules: object) -> str:
    """Changes with anything that could change the fit."""
    population = job.population
    settings = replace(job.settings, jobs=None, strict=False)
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
