"""One population of a many-population table, as a job for any worker."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TypeVar

from jara.core.errors import InputError, JaraError
from jara.engines.options import derived_seed
from jara.tables.populations import Population
from jara.trend.fitting import fit_prepared
from jara.trend.preparation import prepare
from jara.trend.result import Fit
from jara.trend.settings import Settings

Kept = TypeVar("Kept")


@dataclass(frozen=True)
class PopulationJob:
    population: Population
    settings: Settings
    trajectory_to: int | None = None

    @property
    def seed(self) -> int:
        return derived_seed(self.settings.seed, self.population.name)

    def attempt(self, keep: Callable[[Fit], Kept]) -> Kept | str:
        """What ``keep`` takes from the fit, or the reason why there is none."""
        try:
            return keep(self._fit())
        except JaraError as error:
            return str(error)
        except (ArithmeticError, ValueError, MemoryError) as error:
            return f"The fit failed: {type(error).__name__}: {error}"

    def _fit(self) -> Fit:
        table = self.population.table
        if table is None:
            raise InputError(self.population.problem)
        needs_length = self.trajectory_to is None or self.settings.projection_rate == "GL1"
        length = self.population.attributes.get("generation_length") if needs_length else None
        own = Settings.checked({"generation_length": length})
        settings = replace(self.settings, seed=self.seed, jobs=1, **own)
        return fit_prepared(table, prepare(table, settings, trajectory_to=self.trajectory_to), settings)
