"""Long JAGS runs of the same model, compared within Monte Carlo error on everything an engine returns.

`make test` compares with a record of JAGS's runs, and `make parity` with new runs 20 times as long.
``python -m tests.engines.fast.test_against_jags`` rewrites the record, as a change to a case or to the model requires.
"""

from pathlib import Path

import numpy as np
import pytest

import jara
from jara.engines.fast import sample
from jara.engines.jags import trend
from jara.engines.model import Schedule
from jara.engines.r_stream import RStream
from tests.engines.fast.checks import mean_and_error, remove
from tests.engines.fast.models import build, simulated_logs

RECORD = Path(__file__).parent / "jags_quantiles.npz"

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


CASES = [crash, time_block, ten_variances, fixed_errors, census, census_groups]


def run_jags(model, iterations):
    """Each output's three quantiles, the share of draws below each and its standard error: (3, 3, *its shape).

    An output that never varies has an error of zero.
    """
    schedule = Schedule(chains=3, adaptation=500, burn_in=iterations // 10, draws=5000, thin=iterations // 5000)
    (draws,) = trend.sample(model, [schedule], RStream.from_seed(1), jobs=1, progress=False)
    found = {}
    for name, values in draws.arrays().items():
        cuts = np.quantile(values, [0.1, 0.5, 0.9], axis=(-2, -1))
        share, error = mean_and_error(values < cuts[..., None, None], 20)
        found[name] = np.stack([cuts, share, error * (not np.ptp(values) < 1e-9)])
    return found


def recorded(case):
    with np.load(RECORD) as record:
        return {key.split("/")[1]: record[key] for key in record if key.split("/")[0] == case.__name__}


def largest_errors(model, reference):
    """For each output, the largest gap in standard errors between the engines' shares below three quantiles."""
    ours, largest = sample(model, chains=3, draws=5000, seed=1).arrays(), {}
    assert ours.keys() == reference.keys()
    for name, (cuts, other, other_error) in reference.items():
        assert ours[name].shape == (*cuts.shape[1:], 3, 5000)
        if not other_error.any():
            np.testing.assert_allclose(ours[name] - cuts[1, ..., None, None], 0, atol=1e-12)
            continue
        mean, error = mean_and_error(ours[name] < cuts[..., None, None], 20)
        largest[name] = float(np.max(np.abs(mean - other) / np.hypot(error, other_error)))
    print(f"largest error {max(largest.values()):.1f}")
    return largest


@pytest.mark.parametrize("case", CASES)
def test_the_engines_agree(case):
    errors = largest_errors(case(), recorded(case))
    assert all(error < LIMIT for error in errors.values()), errors


@pytest.mark.parity
@pytest.mark.parametrize("case", CASES)
def test_the_engines_agree_in_longer_runs(case):
    errors = largest_errors(case(), run_jags(case(), 200_000))
    assert all(error < LIMIT for error in errors.values()), errors


@pytest.mark.parametrize(("case", "fault"), [(crash, "truncation constant"), (crash, "bounds"), (census, "penalty")])
def test_a_missing_term_is_caught(monkeypatch, case, fault):
    remove(monkeypatch, fault)
    errors = largest_errors(case(), recorded(case))
    assert errors["process_error"] > LIMIT, errors


@pytest.mark.parity
def test_the_engines_agree_on_the_crash_table(inputs):
    settings = {"engine": "fast", "seed": 1, "progress": False, "generation_length": 10}
    model = jara.fit(inputs / "crash.csv", **settings)._posterior.prepared.model
    errors = largest_errors(model, run_jags(model, 40_000))
    assert max(errors.values()) < LIMIT, errors


if __name__ == "__main__":
    runs = {case.__name__: run_jags(case(), 10_000) for case in CASES}
    np.savez_compressed(RECORD, **{f"{case}/{name}": run[name] for case, run in runs.items() for name in run})
