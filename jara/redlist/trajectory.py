"""A population through the years, which is all that the criteria need of a model."""

from dataclasses import dataclass

import numpy as np

from jara.core.intervals import Floats, Integers

# The first and the last year.
Period = tuple[int, int]
# Stands for a rise from zero, which has no percentage.
LARGEST_RATIO = 1e30


@dataclass(frozen=True)
class Trajectory:
    """Draws of the population's size in consecutive years, in the units of the data."""

    first_year: int
    draws: Floats  # (years, draws)
    gone_year: int | None = None  # from which on every count was zero

    @property
    def years(self) -> Integers:
        return self.first_year + np.arange(len(self.draws))

    def at(self, year: int) -> Floats:
        """Return the draws of one year, as (draws,)."""
        if not 0 <= year - self.first_year < len(self.draws):
            raise IndexError(year)
        return self.draws[year - self.first_year]

    def change(self, start: int, end: int) -> Floats:
        """Return draws of the change in percent. A population that is gone by the end has fallen by all of it."""
        if self.gone_year is not None and start >= self.gone_year:
            return np.zeros(self.draws.shape[1])
        with np.errstate(over="ignore", divide="ignore", invalid="ignore"):
            ratio = np.where(self.at(end) > 0, self.at(end) / self.at(start), 0)
        return 100 * (np.minimum(ratio, LARGEST_RATIO) - 1)
