"""A quick stand-in for the trend model: a random walk with drift, by Kalman filter and smoother.

The process and observation errors are averaged over a small grid, weighted by their restricted likelihood. The work is
linear in the years and in the series.
"""

import numpy as np

from jara.core.intervals import Floats

# Every pair of a process error and an extra observation error. The model's priors are nearly flat on the log scale.
PROCESS, EXTRA = (
    each.reshape(-1, 1) ** 2 for each in np.meshgrid(np.geomspace(0.025, 0.8, 6), np.geomspace(0.025, 1.2, 5))
)
# Variances before any data: of the first level, and of the mean rate.
UNKNOWN_LEVEL, UNKNOWN_RATE = 1e4, 1.0


def smooth_sites(logs: Floats, known: Floats) -> tuple[Floats, Floats]:
    """Return each series' own log trend as (years, series), and its mean yearly rate.

    ``logs`` is (years, series) with NaN for gaps, and ``known`` is the variance that each is known to have.
    """
    return _smooth(logs, known[:, None] + EXTRA, np.zeros(len(EXTRA)))


def smooth_indices(logs: Floats, known: Floats) -> tuple[Floats, Floats]:
    """Return the one log trend that the series share as (years, 1), in the units of the fullest, and its rate."""
    seen = ~np.isnan(logs)
    logs = np.where(seen, logs - _offsets(logs, seen), 0)[:, None]
    weights = seen[:, None] / (known[:, None] + EXTRA)
    precision = np.where(seen.any(axis=1).reshape(-1, 1, 1), weights.sum(axis=2, keepdims=True), np.nan)
    means = (weights * logs).sum(axis=2, keepdims=True) / precision
    # The series' scatter about each year's mean tells the observation error too.
    scatter = np.nansum(weights * (logs - means) ** 2 - np.log(np.where(weights > 0, weights, 1)), axis=(0, 2))
    return _smooth(means, 1 / precision, scatter + np.nansum(np.log(precision), axis=(0, 2)))


def _offsets(logs: Floats, seen: np.ndarray) -> Floats:
    """Each series' log catchability, by least squares with an effect for each year."""
    filled, share = np.where(seen, logs, 0), seen / np.maximum(seen.sum(axis=0), 1)
    # The offsets are solved out, which leaves one equation a year. A weak pull between neighbouring years joins
    # series that share none.
    steps = np.diff(np.eye(len(logs)), axis=0)
    system = np.diag(seen.sum(axis=1) + 1e-9) - share @ seen.T + 1e-3 * steps.T @ steps
    effects = np.linalg.solve(system, filled.sum(axis=1) - share @ filled.sum(axis=0))
    offsets = (share * (filled - effects[:, None])).sum(axis=0)
    return offsets - offsets[seen.sum(axis=0).argmax()]


def _smooth(logs: Floats, variances: Floats, deviance: Floats) -> tuple[Floats, Floats]:
    """``variances`` is (years, grid, series). The drift is a regressor, filtered beside the data (de Jong 1991)."""
    years, shape = len(logs), variances.shape[1:]
    logs = np.broadcast_to(logs.reshape(years, -1, shape[1]), variances.shape)
    seen = ~np.isnan(logs)
    time = np.arange(years)[:, None, None] + np.zeros(shape)
    both, variances = np.stack([np.where(seen, logs, 0), time], axis=1), np.where(seen, variances, np.inf)
    state, spread = np.zeros((2, *shape)), np.full(shape, UNKNOWN_LEVEL)
    states, spreads, errors, precisions = (np.empty_like(each) for each in (both, time, both, time))
    for year in range(years):
        errors[year], precisions[year] = both[year] - state, 1 / (spread + variances[year])
        gain = spread * precisions[year]
        states[year] = state = state + gain * errors[year]
        spreads[year] = spread * (1 - gain)
        spread = spreads[year] + PROCESS
    information = (precisions * errors[:, 1] ** 2).sum(axis=0) + 1 / UNKNOWN_RATE
    rate = (precisions * errors[:, 0] * errors[:, 1]).sum(axis=0) / information
    misfit = (precisions * errors[:, 0] ** 2 - np.log(np.where(seen, precisions, 1))).sum(axis=0)
    deviance = deviance + (misfit - information * rate**2 + np.log(information)).sum(axis=1)
    levels = states[:, 0] - rate * states[:, 1]
    for year in reversed(range(years - 1)):
        levels[year] += spreads[year] / (spreads[year] + PROCESS) * (levels[year + 1] - levels[year])
    weights = np.exp((deviance.min() - deviance) / 2)
    weights /= weights.sum()
    return weights @ (levels + rate * time), weights @ rate
