"""The years over which a change is measured, and the simple estimates of it. Rows count from 0."""

from dataclasses import dataclass

import numpy as np

from jara.core.intervals import Floats

# --- The stretch of years over which a change is measured. Rows count from 0.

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
        low = np.minimum(years[0], years[1])
        high = np.maximum(years[0], years[1])
        return np.maximum(low, np.minimum(high, years[2]))


def three_generations(generation_length: float) -> int:
    """Return whole years."""
    return round(3 * generation_length)


def red_list_span(generation_length: float) -> int:
    """Return the years over which criterion A measures a reduction."""
    return max(SHORTEST_SPAN, three_generations(generation_length))


def choose_windows(fitted_years: int, generation_length: float, criterion: str, style: str) -> tuple[Window, ...]:
    """Return the window of `jara.fit`, or under A4 all that span the last fitted year."""
    now = fitted_years - 1
    span = red_list_span(generation_length)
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


# --- The simple estimates of a three-generation change that assessors use without a model.
#
#     Each takes one positive value a year, with NaN for gaps, and gives the change in percent: over ``span`` years, or
#     without that over three generations as R-JARA counts them.


def two_point(values: Floats, generation_length: float, span: int | None = None) -> float:
    """From the first and last observations alone."""
    rows = np.flatnonzero(~np.isnan(values))
    return _over_window(np.log(values[rows[-1]] / values[rows[0]]), rows, generation_length, span)


def regression(values: Floats, generation_length: float, span: int | None = None) -> float:
    """From the ends of a straight line through the logarithms."""
    rows = np.flatnonzero(~np.isnan(values))
    slope = np.polyfit(rows, np.log(values[rows]), 1)[0] if len(rows) > 1 else np.nan
    return _over_window(slope * np.ptp(rows), rows, generation_length, span)


METHODS = {"two_point": two_point, "regression": regression}


def _over_window(log_ratio: float, rows: np.ndarray, generation_length: float, span: int | None) -> float:
    if len(rows) < 2:
        return np.nan
    # R-JARA divides by the number of rows, which is one more than the years between the ends.
    stretch = 3 * generation_length / (np.ptp(rows) + 1) if span is None else span / np.ptp(rows)
    return float(100 * np.expm1(min(log_ratio * stretch, 200)))
