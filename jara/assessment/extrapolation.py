"""Carry a population beyond its data, backwards and forwards, under a prior on its mean rate."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice, repeat
from typing import NamedTuple

import numpy as np

from jara.core.errors import InputError, Kind, Note
from jara.core.intervals import Floats, Integers
from jara.engines.convergence import SMALLEST_ESS
from jara.engines.model import LARGEST_EXPONENT, LOG_LIMIT, brake, next_log_size
from jara.redlist.trajectory import Period, Trajectory
from jara.redlist.windows import red_list_span

# --- The prior on the mean rate that real populations suggest, applied to draws made under the vague one.


class RatePrior(NamedTuple):
    """Student's t about zero, for the mean yearly change in log abundance."""

    scale: float
    freedom: float

    def log_density(self, rates: Floats) -> Floats:
        """Return the log density of each rate, up to a constant."""
        return -(self.freedom + 1) / 2 * np.log1p((rates / self.scale) ** 2 / self.freedom)


# Fitted by benchmarks/forecasts.py to half of the species in the Living Planet Database.
TYPICAL = RatePrior(scale=0.016, freedom=2.5)
STRATUM = 500  # draws


class Resample(NamedTuple):
    draw_indices: Integers  # (trends, draws) which of the original draws each trend takes
    effective_draws: Floats  # (trends,) Kish's effective sample size


def resample(rates: Sequence[Floats], process_error: Floats, prior: RatePrior, random: np.random.Generator) -> Resample:
    """Return draws as they would be under ``prior``, by importance resampling.

    Each of ``rates`` is a (trends, draws) mean rate that the prior applies to, and ``process_error`` is (draws,).
    Sites share only their error scales, so each is resampled by itself within strata of much the same process
    error. Weighing whole draws would leave a large census with almost none.
    """
    logs = np.sum([prior.log_density(rate) for rate in rates], axis=0)
    weights = np.exp(logs - logs.max(axis=1, keepdims=True)) + 1e-300
    count = weights.shape[1]
    strata = np.array_split(np.argsort(process_error, kind="stable"), max(count // STRATUM, 1))
    masses = np.array([np.log(len(members)) + np.log(weights[:, members].mean(axis=1)).sum() for members in strata])
    shares = np.exp(masses - masses.max())
    shares /= shares.sum()
    draw_indices = []
    squares = np.zeros(len(weights))
    for members, size, share in zip(strata, random.multinomial(count, shares), shares, strict=True):
        chances = weights[:, members] / weights[:, members].sum(axis=1, keepdims=True)
        draw_indices.append(np.array([random.choice(members, size, p=each) for each in chances]))
        squares += ((share * chances) ** 2).sum(axis=1)
    return Resample(np.concatenate(draw_indices, axis=1), 1 / squares)


def made_typical(rate: Floats, random: np.random.Generator) -> Floats:
    """Return (trends, draws) of one rate as they would be under the typical prior, apart from all else."""
    draw_indices = resample([rate], np.zeros(rate.shape[1]), TYPICAL, random).draw_indices
    return np.take_along_axis(rate, random.permutation(draw_indices, axis=1), axis=1)


def doubts(resampled: Resample) -> list[Note]:
    """Return a warning if too few of the original draws bear the weight."""
    if (fewest := resampled.effective_draws.min()) >= SMALLEST_ESS:
        return []
    text = "The typical prior rests on only {draws:,.0f} effective draws."
    return [Note(Kind.DOUBT, text, advice="Raise --iterations.", draws=fewest)]


# --- Carry a population beyond its data, backwards and forwards. It takes plain arrays, so any model can use it.
#
#     A model may have one trend or many, such as one for each site. Each is carried by itself, and they are then
#     summed.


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
    line = np.ones_like(slope)
    highest = np.full_like(slope, np.inf)
    if course.capacity is not None:
        highest = np.exp(np.clip(course.capacity.log_size - log_size, 0, LARGEST_EXPONENT))
    while True:
        line = line + slope
        log_size = next_log_size(log_size, np.zeros_like(slope), deviations())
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
