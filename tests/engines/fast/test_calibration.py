"""Simulation-based calibration (Talts et al. 2018).

If data come from the prior, the true value's rank among posterior draws is uniform. The vague priors cannot be
simulated from, so narrower ones take their place, in the simulation and in the sampler alike.
"""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from jara.engines.fast import sample, system
from tests.engines.fast.checks import remove
from tests.engines.fast.models import build

PRIORS = system.Priors(rate_variance=0.1**2, observation=(4.0, 0.1), catchability=(3.0, 2.0))
KEPT, THINNING = 19, 8
BINS = 10
# The tests compare about 100 histograms, so a right sampler fails on one seed in a thousand.
SMALLEST_P = 1e-5


def template(years, series, kind="relative", **changes):
    """A model whose observations are yet to be simulated, with a fifth of them missing."""
    generator = np.random.default_rng(0)
    logs = np.where(generator.random((years, series)) < 0.2, np.nan, 0)
    return build(logs, kind, known=generator.uniform(0.05, 0.15, logs.shape) ** 2, **changes)


# σ is near 0.4 in `binding`, so that its bounds cut off over a third of the deviations.
CASES = {
    "binding": template(10, 2, process_prior=(3, 0.5), process_limits=(0.4, -0.4, 0.3), block_from=5),
    "loose": template(12, 3, process_prior=(3, 0.1), block_from=6),
    "ten variances": template(10, 10, process_prior=(3, 0.3), variance_group=np.arange(10)),
    "census": template(10, 3, "census", process_prior=(2, 0.5), process_limits=(0.3, -2, 2), block_from=4),
    "census groups": template(10, 4, "census", process_prior=(3, 0.1), variance_group=np.array([0, 1, 2, 1])),
}


def simulate(model, generator):
    """The model with data from its prior, and the values behind them."""
    years, trends, series = model.fitted_years, len(model.first_level), len(model.variance_group)
    penalty_start, lower, upper = model.process_limits
    while True:
        process = generator.gamma(model.process_prior[0], 1 / model.process_prior[1]) ** -0.5
        if generator.random() < np.exp(-((max(0, np.log(process / penalty_start)) / 0.2) ** 2) / 2):
            break
    errors = generator.gamma(PRIORS.observation[0], 1 / PRIORS.observation[1], model.group_count) ** -0.5
    rate, effect = generator.normal(0, np.sqrt(PRIORS.rate_variance), (2, trends))
    catchability = np.ones(series)
    if model.kind == "relative":
        catchability[1:] = 1 / generator.gamma(PRIORS.catchability[0], 1 / PRIORS.catchability[1], series - 1)
        deviations = stats.truncnorm.ppf(generator.random((years - 1, 1)), lower / process, upper / process) * process
    else:
        deviations = generator.normal(0, process, (years - 1, trends))
    rates = rate + effect * model.block[: years - 1, None] + deviations - process**2 / 2
    first = generator.normal(model.first_level, 1 if model.kind == "relative" else 0.5)
    path = np.vstack([first, rates]).cumsum(axis=0)
    spread = np.sqrt(model.known_variance[:years] + errors[model.variance_group] ** 2)
    logs = model.log_observed.copy()
    logs[:years] += generator.normal(path + np.log(catchability), spread)
    return replace(model, log_observed=logs), watched(model, process, errors, rate, effect, catchability, path)


def watched(model, process, errors, rate, effect, catchability, path):
    deviations = np.diff(path[: model.fitted_years, 0], axis=0) - rate[0] + process**2 / 2
    deviations -= np.multiply.outer(model.block[: model.fitted_years - 1], effect[0])
    values = {"σ": process, "r̄": rate[0], "x[1]": path[0, 0], "x[N]": path[model.fitted_years - 1, -1]}
    values |= {"e": deviations[3], "largest e": np.abs(deviations).max(axis=0)}
    values |= {f"τ[{group}]": error for group, error in enumerate(errors)}
    if model.block.any():
        values["δ"] = effect[0]
    if model.kind == "relative":
        values["q"] = catchability[-1]
    return values


def smallest_p(monkeypatch, case, replicates):
    """Of chi-squared tests that each watched value's ranks are uniform."""
    monkeypatch.setattr(system, "PRIORS", PRIORS)
    generator, ranks = np.random.default_rng(1), []
    for seed in range(replicates):
        model, truth = simulate(CASES[case], generator)
        draws = sample(model, chains=1, draws=KEPT * THINNING, seed=seed)
        parts = draws.process_error, draws.observation_error, draws.mean_rate, draws.block_effect
        kept = [part[..., 0, ::THINNING] for part in (*parts, draws.catchability, draws.log_abundance)]
        ranks.append([np.sum(values < truth[name]) for name, values in watched(model, *kept).items()])
    counts = [np.bincount(column * BINS // (KEPT + 1), minlength=BINS) for column in np.transpose(ranks)]
    smallest = stats.chisquare(counts, axis=1).pvalue.min()
    print(f"smallest p of {len(counts)}: {smallest:.2g}")
    return smallest


@pytest.mark.parametrize("replicates", [300, pytest.param(3000, marks=pytest.mark.parity)])
@pytest.mark.parametrize("case", CASES)
def test_ranks_are_uniform(monkeypatch, case, replicates):
    assert smallest_p(monkeypatch, case, replicates) > SMALLEST_P


@pytest.mark.parametrize(
    ("case", "fault"),
    [("binding", "truncation constant"), ("binding", "bounds"), ("loose", "catchability prior"), ("census", "penalty")],
)
def test_a_missing_term_is_caught(monkeypatch, case, fault):
    remove(monkeypatch, fault)
    assert smallest_p(monkeypatch, case, 300) < SMALLEST_P
