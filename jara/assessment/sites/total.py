"""How the sites' total goes on beyond the data: as one random walk, learnt from each draw's own yearly steps."""

from typing import NamedTuple

import numpy as np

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
from jara.core.intervals import Floats, Integers
from jara.engines.model import CEILING
from jara.engines.options import derived_seed
from jara.redlist.trajectory import Trajectory
from jara.trend.options import Settings
from jara.trend.preparation import THETAS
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
    steps = np.diff(log_total, axis=0)
    earlier, later = step_rows(years, settings)
    recent = recent_steps((years[0], years[-1]), scenario.parameters.generation_length, projection_rate)
    if recent < len(steps):
        later = np.arange(len(steps))[-recent:]
    past = random_walk(steps[earlier], random)
    future = past if np.array_equal(earlier, later) else random_walk(steps[later], random)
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


def step_rows(years: Integers, settings: Settings) -> tuple[Integers, Integers]:
    """Return the yearly steps that give the rate before the data, and those that give the rate after them."""
    rows = np.arange(len(years) - 1)
    if settings.timeblock is None:
        return rows, rows
    if not years[0] < settings.timeblock < years[-1]:
        raise InputError(f"timeblock is {settings.timeblock}. Choose a year from {years[1]} to {years[-2]}.")
    return rows[years[:-1] < settings.timeblock], rows[years[:-1] >= settings.timeblock]


def random_walk(steps: Floats, random: np.random.Generator) -> RandomWalk:
    """Return one posterior draw of the walk for each column of (years, draws) changes in the log total."""
    count = len(steps)
    mean_step = steps.mean(axis=0)
    sum_of_squares = ((steps - mean_step) ** 2).sum(axis=0) + PRIOR_STEPS * PRIOR_STEP_SIZE**2
    step_variance = sum_of_squares / random.chisquare(count - 1 + PRIOR_STEPS, mean_step.shape)
    rate_precision = count / step_variance + RATE_SPREAD**-2
    rate_mean = mean_step * count / step_variance / rate_precision
    # The rate is drawn, and not taken at its mean, because its spread is what widens a long forecast.
    rate = random.normal(rate_mean, rate_precision**-0.5)
    return RandomWalk(rate, np.sqrt(step_variance))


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
