"""How the sites' total goes on beyond the data: as one random walk, learnt from each draw's own yearly steps."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from jara.assessment.extrapolation import (
    TYPICAL,
    Capacity,
    Course,
    Resample,
    extrapolate,
    made_typical,
    recent_steps,
    resample,
)
from jara.assessment.population import Scenario
from jara.core.errors import InputError
from jara.core.intervals import Floats, Integers, median
from jara.engines.model import CEILING
from jara.engines.options import derived_seed
from jara.redlist.trajectory import Trajectory
from jara.tables.series import AbundanceTable
from jara.trend.options import Settings
from jara.trend.preparation import THETAS
from jara.trend.sudden_changes import SUDDEN_VARIANCE, Steps
from jara.trend.timeline import depletion_rows

# Weak priors, which matter only for a short or a wild series. The step's sd has a scaled inverse chi-squared one,
# worth this many steps of this size, and the mean rate a normal one about zero.
PRIOR_STEPS = 2
PRIOR_STEP_SIZE = 0.15
RATE_SPREAD = 0.25


class RandomWalk(NamedTuple):
    rate: Floats  # (draws,) the mean yearly change in log abundance
    process_error: Floats  # (draws,) the sd of a step


class Carried(NamedTuple):
    population: Trajectory
    typical: Resample  # the draws that the typical prior takes, or would take


def carry_total(
    years: Integers, log_total: Floats, settings: Settings, projection_rate: str | int, scenario: Scenario
) -> Carried:
    """Return the total over its ``years`` and the scenario's. ``log_total`` is (years, draws)."""
    random = np.random.default_rng(derived_seed(settings.seed, "total"))
    steps, is_sudden = _steps_to_learn_from(years, log_total)
    earlier, later = step_rows(years, settings)
    recent = recent_steps((years[0], years[-1]), scenario.parameters.generation_length, projection_rate)
    if recent < len(steps):
        later = np.arange(len(steps))[-recent:]
    past = random_walk(steps[earlier], random, is_sudden[earlier])
    future = past if np.array_equal(earlier, later) else random_walk(steps[later], random, is_sudden[later])
    limit = capacity(log_total, years, settings, random)
    typical = resample([past.rate[None]], past.process_error, TYPICAL, random)

    is_typical = scenario.options.rate_prior == "typical"
    chosen = typical.draw_indices[0] if is_typical else slice(None)
    future_rate = future.rate[None, chosen]
    if is_typical and future is not past:
        future_rate = made_typical(future_rate, random)
    before, after = scenario.options.patterns
    backwards = Course(
        pattern=before,
        rate=-past.rate[None, chosen],
        years_seen=len(earlier),
        process_error=past.process_error[None, chosen],
    )
    forwards = Course(
        pattern=after,
        rate=future_rate,
        years_seen=len(later),
        process_error=future.process_error[None, chosen],
        capacity=Capacity(limit.log_size[:, chosen], limit.theta),
    )
    seed = derived_seed(settings.seed, "beyond")
    population = extrapolate(int(years[0]), log_total[:, None, chosen], backwards, forwards, scenario.year_range, seed)
    return Carried(population, typical)


def _steps_to_learn_from(years: Integers, log_total: Floats) -> tuple[Floats, NDArray[np.bool_]]:
    """Return the (years - 1, draws) changes in the log total, and which of them are sudden and lasting.

    A year from which the total came straight back builds up to nothing, so a straight line bridges it.
    """
    course = Steps(AbundanceTable("total", pd.DataFrame({"total": np.exp(median(log_total))}, years)))
    is_blip = np.isin(years, [year for each in course.odd_values() if not each.is_at_end for year in each.years])
    rows = np.flatnonzero(~is_blip)
    bridged = log_total.copy()
    for row in np.flatnonzero(is_blip):
        before, after = rows[rows < row][-1], rows[rows > row][0]
        bridged[row] = log_total[before] + (log_total[after] - log_total[before]) * (row - before) / (after - before)
    is_sudden = (course.sudden_variance[0, :-1] > SUDDEN_VARIANCE) & ~is_blip[:-1] & ~is_blip[1:]
    return np.diff(bridged, axis=0), is_sudden


def step_rows(years: Integers, settings: Settings) -> tuple[Integers, Integers]:
    """Return the yearly steps that give the rate before the data, and those that give the rate after them."""
    rows = np.arange(len(years) - 1)
    if settings.timeblock is None:
        return rows, rows
    if not years[0] < settings.timeblock < years[-1]:
        raise InputError(f"timeblock is {settings.timeblock}. Choose a year from {years[1]} to {years[-2]}.")
    return rows[years[:-1] < settings.timeblock], rows[years[:-1] >= settings.timeblock]


def random_walk(steps: Floats, random: np.random.Generator, is_sudden: NDArray[np.bool_] | None = None) -> RandomWalk:
    """Return one posterior draw of the walk for each column of (years, draws) changes in the log total.

    A step that ``is_sudden`` counts towards the rate and its uncertainty, but is not taken to recur every year.
    """
    count = len(steps)
    step_variance = _step_variance(steps, random)
    rate_precision = count / step_variance + RATE_SPREAD**-2
    rate_mean = steps.mean(axis=0) * count / step_variance / rate_precision
    # The rate is drawn, and not taken at its mean, because its spread is what widens a long forecast.
    rate = random.normal(rate_mean, rate_precision**-0.5)
    if is_sudden is not None and is_sudden.any() and not is_sudden.all():
        step_variance = _step_variance(steps[~is_sudden], random)
    return RandomWalk(rate, np.sqrt(step_variance))


def _step_variance(steps: Floats, random: np.random.Generator) -> Floats:
    """Return (draws,) from its scaled inverse chi-squared posterior."""
    sum_of_squares = ((steps - steps.mean(axis=0)) ** 2).sum(axis=0) + PRIOR_STEPS * PRIOR_STEP_SIZE**2
    return sum_of_squares / random.chisquare(len(steps) - 1 + PRIOR_STEPS, steps.shape[1])


def capacity(log_total: Floats, years: Integers, settings: Settings, random: np.random.Generator) -> Capacity:
    """Return the limit that R-JARA's projection would give the total. ``log_total`` is (years, draws)."""
    shape = settings.projection_shape
    if shape == "ceiling":
        return Capacity((log_total.max(axis=0) + np.log(settings.ceiling))[None], CEILING)
    log_peak = log_total[depletion_rows(years, settings.depletion_year)].max(axis=0)
    median_share, spread = settings.depletion_prior
    log_share = random.normal(np.log(median_share), spread, log_peak.shape)
    theta = THETAS[shape] if isinstance(shape, str) else shape
    return Capacity((log_peak - log_share)[None], theta)
