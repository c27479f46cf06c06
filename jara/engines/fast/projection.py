"""The years after the data, calculated forward from one chain's draws."""

import math

import numpy as np

from jara.core.intervals import Floats
from jara.engines.fast.kernels.outputs import project_year
from jara.engines.model import LOG_LIMIT, Draws, TrendModel

LAST_DEVIATION_SPREAD = 0.01


def project(model: TrendModel, generator: np.random.Generator, result: Draws, number: int) -> None:
    """Fill in the projection rate, the capacity and the projected years of chain `number`."""
    path, process_error = result.log_abundance[:, :, number], result.process_error[number]
    last = model.fitted_years - 1
    # The last fitted year's deviation enters the projection rate, and a stochastic projection's first step too.
    if model.stochastic_projection:
        deviation = _deviations(model, generator, process_error)
    else:
        deviation = generator.normal(0, LAST_DEVIATION_SPREAD, path.shape[1:])
    rate = _projection_rate(model, deviation, result, number)
    if model.ceiling is None:
        depletion = generator.normal(0, model.depletion_spread, rate.shape)
        depletion += np.log(model.depletion_median)[:, None]
        capacity, theta = _peak(path, model.depletion_rows.tolist()) - depletion, float(model.theta)
    else:
        capacity, theta = _peak(path, list(range(max(last, 1)))) + np.log(np.reshape(model.ceiling, (-1, 1))), math.inf
    result.projection_rate[:, number], result.log_capacity[:, number] = rate, capacity
    noise = np.empty((0, 0))
    for year in range(last, len(path) - 1):
        if model.stochastic_projection:
            deviation = deviation if year == last else _deviations(model, generator, process_error)
            noise = deviation - process_error**2 / 2
        project_year(result.log_abundance, number, year, rate, capacity, theta, noise, LOG_LIMIT)


def _projection_rate(model: TrendModel, last_deviation: Floats, result: Draws, number: int) -> Floats:
    last = model.fitted_years - 1
    share = np.bincount(model.rate_rows, minlength=last + 1) / len(model.rate_rows)
    rate = result.mean_rate[:, number] + result.block_effect[:, number] * model.block[last]
    rate += last_deviation - result.process_error[number] ** 2 / 2
    rate *= share[last]
    # Earlier rates are differences of the path, so a run of them needs only its two ends.
    weights = -np.diff(share[:last], prepend=0, append=0)
    for year in np.flatnonzero(weights):
        rate += weights[year] * result.log_abundance[year, :, number]
    return rate


def _peak(path: Floats, rows: list[int]) -> Floats:
    peak = path[rows[0]].copy()
    for row in rows[1:]:
        np.maximum(peak, path[row], out=peak)
    return peak


def _deviations(model: TrendModel, generator: np.random.Generator, process_error: Floats) -> Floats:
    lower, upper = (limit * model.structure.projection_bounds for limit in model.process_limits[1:])
    spread = 1 / process_error**2 if model.uniform_projection_noise else process_error
    trends = len(model.first_level)
    return truncated_normal(generator, np.tile(spread, trends), lower, upper).reshape(trends, -1)


def truncated_normal(generator: np.random.Generator, spread: Floats, lower: float, upper: float) -> Floats:
    """Draws about 0, which must lie inside the bounds. Each round of rejection keeps about half or more."""
    values, pending = np.empty(len(spread)), np.arange(len(spread))
    while len(pending) > 0:
        scale = spread[pending]
        trial = scale * generator.standard_normal(len(pending))
        rejected = (trial < lower) | (trial > upper)
        flat = np.flatnonzero(scale > (upper - lower) / 2)
        trial[flat] = generator.uniform(lower, upper, len(flat))
        rejected[flat] = 2 * generator.standard_exponential(len(flat)) < (trial[flat] / scale[flat]) ** 2
        values[pending] = trial
        pending = pending[rejected]
    return values
