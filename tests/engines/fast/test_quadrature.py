"""Posterior moments of tiny cases, integrated on grids with dense matrices and SciPy's densities."""

import itertools
from functools import cache

import numpy as np
import pytest
from scipy import stats

from jara.engines.fast import sample
from tests.engines.fast.checks import LIMIT, force, mean_and_error, remove
from tests.engines.fast.models import build

NAN = np.nan
SAMPLERS = ["independent", "general"]


@cache
def log_scale_prior(scale):
    """1/scale² is gamma, and the grids are even in log scale."""
    return stats.gamma.logpdf(scale**-2, 0.001, scale=1000) - 2 * np.log(scale)


@cache
def log_process_prior(process, penalty_start):
    penalty = stats.norm.logpdf(0, np.maximum(0, np.log(process / penalty_start)), 0.2)
    return log_scale_prior(process) + penalty


def gaussian_part(residuals, covariance, cross):
    """The log density of each row of residuals, and the mean it implies for what `cross` covaries with."""
    solved = residuals @ np.linalg.inv(covariance)
    return -((solved * residuals).sum(axis=-1) + np.linalg.slogdet(covariance)[1]) / 2, solved @ cross


def averages(cells):
    """Each cell is a log weight and a dictionary of values, as numbers or arrays of one shape."""
    peak = max(np.max(log_weight) for log_weight, _ in cells)
    weights = [np.exp(log_weight - peak) for log_weight, _ in cells]
    total = sum(np.sum(weight) for weight in weights)
    return {
        name: sum(np.sum(weight * values[name]) for weight, (_, values) in zip(weights, cells, strict=True)) / total
        for name in cells[0][1]
    }


@cache
def crash():
    """Four years with a fall that the bounds forbid. The three deviations are integrated numerically."""
    model = build([0.0, 0.2, -1.6, -1.5], known=0.2**2, process_limits=(0.5, -0.7, 0.5))
    observed, time = model.log_observed[:4, 0], np.arange(4)
    nodes, node_weights = np.polynomial.legendre.leggauss(16)
    corners = np.array(list(itertools.product(range(16), repeat=3)))
    cells = []
    for process in np.exp(np.linspace(-5.2, 0.8, 61)):
        low, high = max(-0.7, -5 * process), min(0.5, 5 * process)
        values = low + (high - low) * (nodes + 1) / 2
        mass = stats.truncnorm.pdf(values, -0.7 / process, 0.5 / process, scale=process) * node_weights * (high - low)
        deviations = values[corners]
        prior = np.log(mass)[corners].sum(axis=1) + log_process_prior(process, 0.5)
        residuals = observed - np.pad((deviations - process**2 / 2).cumsum(axis=1), [(0, 0), (1, 0)])
        for error in np.exp(np.arange(-5, 6, 0.4)):
            covariance = 1 + 1000 * np.outer(time, time) + (0.2**2 + error**2) * np.eye(4)
            density, rate = gaussian_part(residuals, covariance, 1000 * time)
            moments = {"log σ": np.log(process), "log² σ": np.log(process) ** 2, "log τ": np.log(error)}
            moments |= {"r̄": rate, "e": deviations[:, 1], "e²": deviations[:, 1] ** 2}
            log_weight = prior + density + log_scale_prior(error)
            cells.append((np.logaddexp.reduce(log_weight), averages([(log_weight, moments)])))
    return model, averages(cells)


@cache
def small_index():
    """An index 10,000 times below the reference, where the prior of 1/q pulls hard. No bound is near."""
    logs = [[0.0, -9.1], [0.1, NAN], [NAN, -9.4], [-0.2, -9.3]]
    model = build(logs, known=0.3**2, estimate_variance=False, process_error=0.08)
    year, series = np.nonzero(~np.isnan(model.log_observed))
    covariance = 1 + 1000 * np.outer(year, year) + 0.08**2 * np.minimum.outer(year, year) + 0.3**2 * np.eye(6)
    log_q = np.linspace(-12, -5, 701)
    residuals = model.log_observed[year, series] + year * 0.08**2 / 2 - np.outer(log_q, series)
    density, rate = gaussian_part(residuals, covariance, 1000 * year)
    prior = stats.gamma.logpdf(np.exp(-log_q), 0.001, scale=1000) - log_q
    return model, averages([(density + prior, {"log q": log_q, "q": np.exp(log_q), "r̄": rate})])


@cache
def two_sites():
    """A census with gaps and a time block, wild enough for the penalty and the −σ²/2 to matter."""
    logs = [[3, NAN], [4.9, 1], [2.1, 2.6], [NAN, 0.2], [3.4, 2.9], [0.6, 3.1], [1.8, 1.0]]
    model = build(logs, "census", block_from=3, depletion_rows=np.array([0]))
    cells = []
    for process, error in itertools.product(np.exp(np.arange(-5, 1.5, 0.07)), np.exp(np.arange(-5, 4, 0.2))):
        log_weight = log_process_prior(process, 1.0) + log_scale_prior(error)
        for site in (1, 0):
            year = np.flatnonzero(~np.isnan(model.log_observed[:, site]))
            inside = np.maximum(year - 3, 0)
            shared = 0.25 + 1000 * (np.outer(year, year) + np.outer(inside, inside))
            shared += process**2 * np.minimum.outer(year, year)
            residuals = model.log_observed[year, site] - model.first_level[site] + year * process**2 / 2
            cross = np.column_stack([1000 * year, 1000 * inside, shared[:, -1]])
            density, means = gaussian_part(residuals, shared + (0.15**2 + error**2) * np.eye(len(year)), cross)
            log_weight += density
        last = model.first_level[0] - 6 * process**2 / 2 + means[2]
        moments = {"log σ": np.log(process), "log² σ": np.log(process) ** 2, "log τ": np.log(error)}
        cells.append((log_weight, moments | {"r̄": means[0], "δ": means[1], "x": last}))
    return model, averages(cells)


def errors(case):
    """How many Monte Carlo standard errors each sampled moment is from the integral."""
    model, exact = case()
    draws = sample(model, chains=3, draws=15_000, seed=1)
    process, path = draws.process_error, draws.log_abundance[:, 0]
    deviation = path[2] - path[1] - draws.mean_rate[0] + process**2 / 2
    sampled = {
        "log σ": np.log(process),
        "log² σ": np.log(process) ** 2,
        "log τ": np.log(draws.observation_error[0] + 1e-300),
        "r̄": draws.mean_rate[0],
        "δ": draws.block_effect[0],
        "x": path[model.fitted_years - 1],
        "e": deviation,
        "e²": deviation**2,
        "q": draws.catchability[-1],
        "log q": np.log(draws.catchability[-1]),
    }
    estimates = {name: mean_and_error(sampled[name]) for name in exact}
    return {name: abs(mean - exact[name]) / error for name, (mean, error) in estimates.items()}


@pytest.mark.parametrize("sampler", SAMPLERS)
@pytest.mark.parametrize("case", [crash, small_index, two_sites])
def test_moments_match_the_integral(monkeypatch, case, sampler):
    force(monkeypatch, sampler)
    found = errors(case)
    print(f"largest error {max(found.values()):.1f}")
    assert max(found.values()) < LIMIT, found


@pytest.mark.parametrize("sampler", SAMPLERS)
@pytest.mark.parametrize(
    ("case", "fault"),
    [
        (crash, "truncation constant"),
        (crash, "bounds"),
        (small_index, "catchability prior"),
        (two_sites, "penalty"),
    ],
)
def test_a_missing_term_is_caught(monkeypatch, case, fault, sampler):
    force(monkeypatch, sampler)
    remove(monkeypatch, fault)
    found = errors(case)
    print(f"largest error {max(found.values()):.1f}")
    assert max(found.values()) > LIMIT, found
