"""One population of a many-population table, as a job for any worker."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TypeVar

import pandas as pd

from jara.core.errors import InputError, JaraError
from jara.engines.options import derived_seed
from jara.tables.populations import Population
from jara.tables.series import AbundanceTable
from jara.trend.fitted import FittedTrend
from jara.trend.fitting import fit_prepared
from jara.trend.preparation import prepare
from jara.trend.settings import Settings

Kept = TypeVar("Kept")


@dataclass(frozen=True)
class PopulationJob:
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
