"""How the sites' total goes on beyond the data: as one random walk, learnt from each draw's own yearly steps."""

from typing import NamedTuple

import numpy as np

from jara.core.intervals import Floats
from jara.engines.dynamics import CEILING
from jara.trend.preparation import THETAS
from jara.trend.settings import Settings
from jara.trend.timeline import depletion_rows
from jara.workflows.assess.extrapolation import Capacity

# Weak priors, which matter only for a short or a wild series. The step's sd has a scaled inverse chi-squared one,
# worth this many steps of this size, and the mean rate a normal one about zero.
PRIOR_STEPS, PRIOR_STEP_SIZE = 2, 0.15
RATE_SPREAD = 0.25


class RandomWalk(NamedTuple):
    rate: Floats  # (draws,) the mean yearly change in log abundance
    process_error: Floats  # (draws,) the sd of a step


def random_walk(steps: Floats, random: np.random.Generator) -> RandomWalk:
    """Return one posterior draw of the walk for each column of (years, draws) changes in the log total."""
    count, mean = len(steps), steps.mean(axis=0)
    squares = ((steps - mean) ** 2).sum(axis=0) + PRIOR_STEPS * PRIOR_STEP_SIZE**2
    variance = squares / random.chisquare(count - 1 + PRIOR_STEPS, mean.shape)
    precision = count / variance + RATE_SPREAD**-2
    rate = mean * count / variance / precision + random.standard_normal(mean.shape) / np.sqrt(precision)
    return RandomWalk(rate, np.sqrt(variance))


def capacity(log_total: Floats, first_year: int, settings: Settings, random: np.random.Generator) -> Capacity:
    """Return the limit that R-JARA's projection would give the total. ``log_total`` is (years, draws)."""
    if settings.projection_shape == "ceiling":
        return Capacity((log_total.max(axis=0) + np.log(settings.ceiling))[None], CEILING)
    peak = log_total[depletion_rows(first_year + np.arange(len(log_total)), settings.depletion_year)].max(axis=0)
    (share, spread), shape = settings.depletion_prior, settings.projection_shape
    theta = THETAS[shape] if isinstance(shape, str) else shape
    return Capacity((peak - random.normal(np.log(share), spread, peak.shape))[None], theta)
