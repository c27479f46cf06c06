"""The diagnostics of R's coda package, as it defines them. Draws run along the last axis.

SciPy is avoided here: importing it for two functions would take as long as a whole fast fit.
"""

import math

import numpy as np

from jara.core.intervals import Floats


def spectrum_at_zero(draws: Floats) -> Floats:
    """From the Yule-Walker autoregression with the lowest AIC, fitted to all the chains at once."""
    count = draws.shape[-1]
    centred = draws - draws.mean(axis=-1, keepdims=True)
    lags = range(min(count - 1, math.floor(10 * math.log10(count))) + 1)
    covariances = np.array([np.vecdot(centred[..., lag:], centred[..., : count - lag]) / count for lag in lags])
    coefficients = np.zeros((0, *draws.shape[:-1]))
    variance = covariances[0]
    with np.errstate(divide="ignore", invalid="ignore"):
        best_score, best = count * np.log(variance), variance * count / (count - 1)
        for order in lags[1:]:
            explained = (coefficients * covariances[order - 1 : 0 : -1]).sum(axis=0)
            reflection = (covariances[order] - explained) / variance
            coefficients = np.concatenate([coefficients - reflection * coefficients[::-1], [reflection]])
            variance = variance * (1 - reflection**2)
            score = count * np.log(variance) + 2 * order
            density = variance * count / (count - order - 1) / (1 - coefficients.sum(axis=0)) ** 2
            best, best_score = np.where(score < best_score, density, best), np.fmin(score, best_score)
    return best


def geweke_z(draws: Floats, thin: int) -> Floats:
    """The first tenth of a chain against its last half."""
    span = (draws.shape[-1] - 1) * thin
    early, late = draws[..., : math.ceil(0.1 * span) // thin + 1], draws[..., math.ceil(span // 2 / thin) :]
    variance = spectrum_at_zero(early) / early.shape[-1] + spectrum_at_zero(late) / late.shape[-1]
    with np.errstate(divide="ignore", invalid="ignore"):
        return (early.mean(axis=-1) - late.mean(axis=-1)) / np.sqrt(variance)


def geweke_p(draws: Floats, thin: int) -> Floats:
    return np.vectorize(math.erfc)(np.abs(geweke_z(draws, thin)) / math.sqrt(2))


def heidelberger_p(draws: Floats) -> Floats:
    """Heidelberger and Welch's test of stationarity, dropping a tenth at a time until it passes."""
    count = draws.shape[-1]
    density = spectrum_at_zero(draws[..., math.ceil(count / 2) - 1 :])
    result = np.zeros(draws.shape[:-1])
    for start in (1 + tenths * count / 10 for tenths in range(5)):
        if start > count / 2 or (result > 0.05).all():
            break
        kept = draws[..., math.ceil(start) - 1 :]
        bridge = np.cumsum(kept - kept.mean(axis=-1, keepdims=True), axis=-1)
        with np.errstate(divide="ignore", invalid="ignore"):
            statistic = np.vecdot(bridge, bridge) / (kept.shape[-1] ** 2 * density)
            result = np.where(result > 0.05, result, 1 - _cramer_von_mises(statistic))
    return result


def gelman(chains: Floats) -> Floats:
    """Gelman and Rubin's potential scale reduction, over chains along the second-last axis."""
    number, count = chains.shape[-2:]
    if number < 2:
        return np.full(chains.shape[:-2], np.nan)

    def covariance(first: Floats, second: Floats) -> Floats:
        return np.vecdot(first - first.mean(axis=-1, keepdims=True), second) / (number - 1)

    means, variances = chains.mean(axis=-1), chains.var(axis=-1, ddof=1)
    within, between, inflation = variances.mean(axis=-1), count * means.var(axis=-1, ddof=1), 1 + 1 / number
    total = (count - 1) * within / count + inflation * between / count
    cross = covariance(variances, means**2) - 2 * means.mean(axis=-1) * covariance(variances, means)
    uncertainty = (
        (count - 1) ** 2 * variances.var(axis=-1, ddof=1) / number
        + inflation**2 * 2 * between**2 / (number - 1)
        + 2 * (count - 1) * inflation * count / number * cross
    ) / count**2
    with np.errstate(divide="ignore", invalid="ignore"):
        freedom = 2 * total**2 / uncertainty
        return np.sqrt((freedom + 3) / (freedom + 1) * total / within)


def bessel_k_quarter(values: Floats) -> Floats:
    """K_¼(u) = ∫ exp(−u cosh t) cosh(t / 4) dt, for which the trapezoid rule is exact to rounding."""
    steps = np.arange(0, 40, 0.1)
    return np.trapezoid(np.exp(-values[..., None] * np.cosh(steps)) * np.cosh(steps / 4), dx=0.1)


def _cramer_von_mises(statistic: Floats) -> Floats:
    """The distribution function, with the four terms that coda keeps."""
    total = np.zeros_like(statistic)
    for term in range(4):
        argument = (4 * term + 1) ** 2 / (16 * statistic)
        weight = math.gamma(term + 0.5) * math.sqrt(4 * term + 1) / (math.factorial(term) * math.pi**1.5)
        value = weight * np.exp(-argument) * bessel_k_quarter(argument) / np.sqrt(statistic)
        total += np.where(argument > -math.log(1e-5), 0, value)
    return total
