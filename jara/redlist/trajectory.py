"""A population through the years, which is all that the criteria need of a model, and its fluctuations."""

from dataclasses import dataclass

import numpy as np

from jara.core.intervals import Floats, Integers, median

# --- A population through the years, which is all that the criteria need of a model.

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


# --- Populations that swing up and down (Guidelines, sections 4.5.1 and 4.5.6).

# A swing counts if it is at least this share of the change, on the log scale.
COMPARABLE = 0.75
# No change smaller than a reduction of 20%, or the rise that undoes it, is worth a warning.
SMALLEST_CHANGE = -np.log(0.8)
# Two rises and two falls.
FEWEST_SWINGS = 4


def trend_line(population: Trajectory, fitted_years: Period) -> Trajectory:
    """Return each draw's least-squares line through its log size in ``fitted_years``, over all the same years."""
    logs = _logs(population, fitted_years)
    centred = population.years - np.mean(fitted_years)
    within = np.arange(len(logs)) - (len(logs) - 1) / 2
    slope = within @ logs / (within @ within)
    return Trajectory(population.first_year, np.exp(logs.mean(axis=0) + np.outer(centred, slope)))


def swings_like_the_change(population: Trajectory, fitted_years: Period, change: float) -> int:
    """Return how often the median rose or fell by about as much as ``change``, in percent; 0 if not repeatedly."""
    size = abs(np.log1p(max(change / 100, -1 + 1e-12)))
    swings = count_swings(median(_logs(population, fitted_years)), COMPARABLE * size) if size >= SMALLEST_CHANGE else 0
    return swings if swings >= FEWEST_SWINGS else 0


def count_swings(values: Floats, size: float) -> int:
    """Return the number of alternate rises and falls of at least ``size``, each from the last turning point."""
    swings = 0
    direction = 0
    low = values[0]
    high = values[0]
    for value in values:
        low = min(low, value)
        high = max(high, value)
        if direction <= 0 and value - low >= size:
            swings += 1
            direction = 1
            high = value
        elif direction >= 0 and high - value >= size:
            swings += 1
            direction = -1
            low = value
    return swings


def _logs(population: Trajectory, years: Period) -> Floats:
    sizes = np.array([population.at(year) for year in range(years[0], years[1] + 1)])
    # A straight line in numbers can touch zero.
    return np.log(np.maximum(sizes, 1e-9 * sizes.max(axis=0)))
