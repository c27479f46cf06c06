"""The years after the data, calculated forward from one chain's draws."""

import numpy as np

from jara.engines.fast.chain import Chain
from jara.engines.fast.kernels.variates import fill_truncated
from jara.engines.model import Draws, TrendModel
from jara.intervals import Floats

LAST_DEVIATION_SPREAD = 0.01
LARGEST_EXPONENT = 50.0
LARGEST_LOG_ABUNDANCE = 500.0


def project(model: TrendModel, chain: Chain, draws: Draws) -> None:
    """Fill in the projection rate, the capacity and the projected years of one chain's view of the draws."""
    path, rate, capacity = draws.log_abundance, draws.projection_rate, draws.log_capacity
    last = model.fitted_years - 1
    rate[:] = _projection_rate(model, chain, draws)
    if model.ceiling is None:
        depletion = chain.generator.normal(0, model.depletion_spread, rate.shape)
        capacity[:] = (
            _peak(path, model.depletion_rows.tolist()) - np.log(model.depletion_median)[:, None] - depletion
        )
    else:
        capacity[:] = _peak(path, list(range(max(last, 1)))) + np.log(model.ceiling)
    step = np.empty(rate.shape)
    for year in range(last, len(path) - 1):
        if model.ceiling is None:
            np.subtract(path[year], capacity, out=step)
            step *= model.theta
            np.exp(np.minimum(step, LARGEST_EXPONENT, out=step), out=step)
            np.subtract(1, step, out=step)
            step *= rate
        else:
            np.multiply(rate, path[year] <= capacity, out=step)
        if model.stochastic_projection:
            step += _noise(model, chain, draws.process_error, len(step))
        step += path[year]
        step.clip(-LARGEST_LOG_ABUNDANCE, LARGEST_LOG_ABUNDANCE, out=path[year + 1])


def _projection_rate(model: TrendModel, chain: Chain, draws: Draws) -> Floats:
    last = model.fitted_years - 1
    share = np.bincount(model.rate_rows, minlength=last + 1) / len(model.rate_rows)
    rate = draws.mean_rate + draws.block_effect * model.block[last] - draws.process_error**2 / 2
    rate = share[last] * (rate + chain.generator.normal(0, LAST_DEVIATION_SPREAD, rate.shape))
    # Earlier rates are differences of the path, so a run of them needs only its two ends.
    weights = -np.diff(share[:last], prepend=0, append=0)
    for year in np.flatnonzero(weights):
        rate += weights[year] * draws.log_abundance[year]
    return rate


def _peak(path: Floats, rows: list[int]) -> Floats:
    peak = path[rows[0]].copy()
    for row in rows[1:]:
        np.maximum(peak, path[row], out=peak)
    return peak


def _noise(model: TrendModel, chain: Chain, process_error: Floats, trends: int) -> Floats:
    _, lower, upper = model.process_limits
    spread = process_error
    if model.kind == "relative":
        lower, upper = lower / 2, upper / 2
        if model.uniform_projection_noise:
            spread = 1 / process_error**2
    noise = np.empty((trends, len(spread)))
    fill_truncated(chain.stream, np.tile(spread, trends), lower, upper, noise.ravel())
    return noise - process_error**2 / 2
