"""Carry a population beyond its data, backwards and forwards. It takes plain arrays, so any model can use it.

A model may have one trend or many, such as one for each site. Each is carried by itself, and they are then summed.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import islice, repeat
from typing import NamedTuple

import numpy as np

from jara.core.errors import InputError
from jara.core.intervals import Floats
from jara.engines.dynamics import LARGEST_EXPONENT, brake, next_log_size
from jara.engines.model import LOG_LIMIT
from jara.redlist.trajectory import Period, Trajectory
from jara.redlist.windows import red_list_span


class Capacity(NamedTuple):
    """What limits future growth."""

    log_size: Floats  # (trends, draws)
    theta: float  # how sharply growth slows near it


@dataclass(frozen=True, kw_only=True)
class Course:
    """How the population moves away from one end of its data. Arrays are (trends, draws), and time runs outwards."""

    pattern: str  # one of PATTERNS
    rate: Floats  # the mean yearly change in log abundance
    years_seen: int  # over which the data show that rate
    process_error: Floats  # the sd of a year's deviation from it
    capacity: Capacity | None = None


def extrapolate(
    first_year: int, log_sizes: Floats, past: Course, future: Course, year_range: Period, seed: int
) -> Trajectory:
    """Return the total population over the data and ``year_range``.

    ``log_sizes`` is the fitted log abundance from ``first_year`` on, as (years, trends, draws). A wider range only
    adds years: those that two ranges share get the same draws.
    """
    backwards, forwards = map(np.random.default_rng, np.random.SeedSequence(seed).spawn(2))
    last_year = first_year + len(log_sizes) - 1
    earlier = _totals(log_sizes[0], past, first_year - year_range[0], backwards)
    later = _totals(log_sizes[-1], future, year_range[1] - last_year, forwards)
    fitted = [np.exp(np.clip(year, -LOG_LIMIT, LOG_LIMIT)).sum(axis=0) for year in log_sizes]
    return Trajectory(first_year - len(earlier), np.array([*earlier[::-1], *fitted, *later]))


def recent_steps(data_years: Period, generation_length: float, projection_rate: str | int | None) -> int:
    """Return how many of the last yearly steps give the rate that is carried forward, so that no old crash does."""
    first, last = data_years
    if isinstance(projection_rate, int):
        if not first <= projection_rate < last:
            raise InputError(f"projection_rate is {projection_rate}. Choose a year from {first} to {last - 1}.")
        return last - projection_rate
    spans = {"all": last - first, "GL1": max(round(generation_length), 1), "GL3": red_list_span(generation_length)}
    return min(spans[projection_rate or "GL3"], last - first)


def _totals(log_size: Floats, course: Course, years: int, random: np.random.Generator) -> list[Floats]:
    def deviations() -> Floats:
        return course.process_error * random.standard_normal(course.process_error.shape)

    sizes = PATTERNS[course.pattern](log_size, course, deviations)
    return [trends.sum(axis=0) for trends in islice(sizes, max(years, 0))]


def _exponential(log_size: Floats, course: Course, deviations: Callable[[], Floats]) -> Iterator[Floats]:
    """A random walk with drift."""
    while True:
        log_size = next_log_size(log_size, _braked_rate(log_size, course), deviations())
        yield np.exp(log_size)


def _linear(log_size: Floats, course: Course, deviations: Callable[[], Floats]) -> Iterator[Floats]:
    """A random walk about the straight line from where the rate puts the start of ``years_seen``, floored at zero."""
    slope = -np.expm1(np.minimum(-course.rate * course.years_seen, LARGEST_EXPONENT)) / course.years_seen
    line, highest = np.ones_like(slope), np.full_like(slope, np.inf)
    if course.capacity is not None:
        highest = np.exp(np.clip(course.capacity.log_size - log_size, 0, LARGEST_EXPONENT))
    while True:
        line, log_size = line + slope, next_log_size(log_size, np.zeros_like(slope), deviations())
        yield np.clip(line, 0, highest) * np.exp(log_size)


def _flat(log_size: Floats, course: Course, deviations: Callable[[], Floats]) -> Iterator[Floats]:
    return repeat(np.exp(np.clip(log_size, -LOG_LIMIT, LOG_LIMIT)))


def _braked_rate(log_size: Floats, course: Course) -> Floats:
    """Only growth is braked. A decline goes on at its full rate, however near the capacity it starts."""
    if course.capacity is None:
        return course.rate
    growth = course.rate * brake(log_size, *course.capacity)
    # New deviations can pass the capacity, where the brake alone would throw a population far below it.
    growth = np.maximum(growth, np.minimum(course.capacity.log_size - log_size, 0))
    return np.where(course.rate > 0, growth, course.rate)


PATTERNS = {"exponential": _exponential, "linear": _linear, "flat": _flat}
