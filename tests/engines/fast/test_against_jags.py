"""Long JAGS runs of the same model, compared within Monte Carlo error on everything an engine returns."""

from functools import cache

import numpy as np
import pytest

import jara
from jara.engines.fast import sample
from jara.engines.jags import trend
from jara.engines.model import Schedule
from jara.engines.r_stream import RStream
from tests.engines.fast.checks import mean_and_error, remove
from tests.engines.fast.models import build, simulated_logs

pytest.importorskip("pyjags", reason="JAGS is not installed")

# Batch means follow Student's t, with at least 59 degrees of freedom here. Over the 2,000 or so comparisons, a
# right sampler exceeds this on about one seed in a hundred.
LIMIT = 5.0
CRASH = [0.1, 0.3, 0.0, 0.2, 0.3, -1.7, -1.6, -1.9, -1.7, -2.1]


def crash():
    return build(CRASH, stochastic_projection=True)


def time_block():
    logs = simulated_logs(12, 2, process=0.3)
    known = np.random.default_rng(1).uniform(0.1, 0.3, logs.shape) ** 2
    return build(logs, known=known, block_from=6, ceiling=1.0, process_prior=(2, 0.1))


def ten_variances():
    logs = simulated_logs(10, 10, process=0.4, error=0.3, missing=0.1)
    return build(logs, variance_group=np.arange(10), rate_rows=np.arange(6, 10), theta=1.0)


def fixed_errors():
    changes = {"stochastic_projection": True, "uniform_projection_noise": True, "depletion_rows": np.array([0, 7])}
    return build(CRASH, known=0.3**2, process_error=0.6, estimate_variance=False, **changes)


def census():
    logs = simulated_logs(9, 3, "census", process=0.5)
    changes = {"process_limits": (0.3, -0.5, 0.4), "depletion_median": np.array([0.2, 0.5, 0.9])}
    return build(logs, "census", known=0.25**2, block_from=4, stochastic_projection=True, **changes)


def census_groups():
    logs = simulated_logs(10, 3, "census", process=0.3, error=0.4, missing=0.1)
    return build(logs, "census", known=0.25**2, variance_group=np.arange(3), ceiling=1.5)


@cache
def jags_draws(case, iterations):
    return run_jags(case(), iterations)


def run_jags(model, iterations):
    schedule = Schedule(chains=3, adaptation=500, burn_in=iterations // 10, draws=5000, thin=iterations // 5000)
    (draws,) = trend.sample(model, [schedule], RStream.from_seed(1), jobs=1, progress=False)
    return draws


def largest_errors(model, reference):
    """For each output, the largest gap in standard errors between the engines' shares below three quantiles."""
    ours, largest = sample(model, chains=3, draws=5000, seed=1).arrays(), {}
    for name, theirs in reference.arrays().items():
        assert ours[name].shape == theirs.shape
        if np.ptp(theirs) < 1e-9:
            np.testing.assert_allclose(ours[name], theirs, atol=1e-12)
            continue
        cuts = np.quantile(np.concatenate([ours[name], theirs], axis=-1), [0.1, 0.5, 0.9], axis=(-2, -1), keepdims=True)
        (mean, error), (other, other_error) = (mean_and_error(each < cuts, 20) for each in (ours[name], theirs))
        largest[name] = float(np.max(np.abs(mean - other) / np.hypot(error, other_error)))
    print(f"largest error {max(largest.values()):.1f}")
    return largest


@pytest.mark.parametrize("iterations", [10_000, pytest.param(200_000, marks=pytest.mark.parity)])
@pytest.mark.parametrize("case", [crash, time_block, ten_variances, fixed_errors, census, census_groups])
def test_the_engines_agree(case, iterations):
    errors = largest_errors(case(), jags_draws(case, iterations))
    assert max(errors.values()) < LIMIT, errors


@pytest.mark.parametrize(("case", "fault"), [(crash, "truncation constant"), (crash, "bounds"), (census, "penalty")])
def test_a_missing_term_is_caught(monkeypatch, case, fault):
    remove(monkeypatch, fault)
    errors = largest_errors(case(), jags_draws(case, 10_000))
    assert errors["process_error"] > LIMIT, errors


@pytest.mark.parity
def test_the_engines_agree_on_the_crash_table(inputs):
    settings = {"engine": "fast", "seed": 1, "progress": False, "generation_length": 10}
    model = jara.fit(inputs / "crash.csv", **settings)._posterior.prepared.model
    errors = largest_errors(model, run_jags(model, 40_000))
    assert max(errors.values()) < LIMIT, errors
