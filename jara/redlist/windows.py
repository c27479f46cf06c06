"""The stretch of years over which a change is measured. Rows count from 0."""

from dataclasses import dataclass

import numpy as np

from jara.core.intervals import Floats

SHORTEST_SPAN = 10
LONGEST_FUTURE = 100


@dataclass(frozen=True)
class Window:
    """Compares the three years around ``start`` with the three around ``end``."""

    start: int
    end: int
    by_median: bool = False

    @property
    def span(self) -> int | None:
        """The years between its ends; None for R-JARA's, whose simple estimates have a convention of their own."""
        return None if self.by_median else self.end - self.start

    def change(self, population: Floats) -> Floats:
        """The change in percent, for a population with years along its first axis."""
        first, last = self.ends(population)
        with np.errstate(over="ignore"):
            return 100 * (np.minimum(last / first, 1e30) - 1)

    def ends(self, population: Floats) -> list[Floats]:
        """The two levels that are compared."""
        return [self._level(population[row - 1 : row + 2]) for row in (self.start, self.end)]

    def _level(self, years: Floats) -> Floats:
        if not self.by_median:
            return years.mean(axis=0)
        low, high = np.minimum(years[0], years[1]), np.maximum(years[0], years[1])
        return np.maximum(low, np.minimum(high, years[2]))


def three_generations(generation_length: float) -> int:
    """Return whole years."""
    return round(3 * generation_length)


def red_list_span(generation_length: float) -> int:
    """Return the years over which criterion A measures a reduction."""
    return max(SHORTEST_SPAN, three_generations(generation_length))


def choose_windows(fitted_years: int, generation_length: float, criterion: str, style: str) -> tuple[Window, ...]:
    """Return the window of `jara.fit`, or under A4 all that span the last fitted year."""
    now, span = fitted_years - 1, red_list_span(generation_length)
    if criterion == "A3":
        return (Window(now, now + min(span, LONGEST_FUTURE)),)
    if criterion == "A4":
        starts = [start for start in range(1, now) if now < start + span <= now + LONGEST_FUTURE]
        return tuple(Window(start, start + span) for start in starts) or (Window(1, now + LONGEST_FUTURE),)
    if style == "iucn":
        start = max(now - span, 1)
        return (Window(start, start + span),)
    generations = three_generations(generation_length)
    end = max(now, generations)
    return (Window(end - generations + 1, end, by_median=True),)


def modelled_years(fitted_years: int, windows: tuple[Window, ...]) -> int:
    """Return how many years the model must cover: a window's end needs the year after it too."""
    return max(fitted_years + 1, *(window.end + 2 for window in windows))
