"""Seeds, and awkward data."""

import numpy as np
import pytest

from jara.core.errors import FitError
from jara.engines.fast import sample
from tests.engines.fast.checks import force
from tests.engines.fast.models import build, simulated_logs

NAN = np.nan
KINDS = ["relative", "census"]
JUMP = [0, 0.1, 0, -3, -3.1, -3, -2.9]
EMPTY = [[0, NAN], [0.2, NAN], [0.1, NAN], [-0.3, NAN]]
SINGLE = [[0, 1], [0.2, NAN], [0.1, NAN], [-0.3, NAN]]
AWKWARD = {
    "three years": ([0, 0.5, -0.2], {}),
    "constant": ([1.0] * 15, {"known": 1e-10}),
    "long gap": ([0, *[NAN] * 60, 0.5, -4], {}),
    "wild": ([0, 9, -9, 9, -9, 0, 9], {}),
    "exact observations": (simulated_logs(15, 1), {"known": 1e-10, "estimate_variance": False}),
    "exact observations of a jump": (JUMP, {"known": 1e-10, "estimate_variance": False}),
    "no process error": (simulated_logs(15, 2), {"process_error": 0.0}),
    "narrow bounds": (JUMP, {"process_limits": (0.01, -0.01, 0.02)}),
    "an empty series": (EMPTY, {}),
    "an empty group": (EMPTY, {"variance_group": np.arange(2)}),
    "a single value": (SINGLE, {}),
    "a group of a single value": (SINGLE, {"variance_group": np.arange(2)}),
    "far apart in units": (simulated_logs(10, 2) + np.array([200, -200]), {}),
    "a firm prior": (simulated_logs(10, 2), {"process_prior": (1e6, 1e2)}),
}


@pytest.mark.parametrize("sampler", ["independent", "general"])
@pytest.mark.parametrize("kind", KINDS)
def test_a_seed_gives_the_same_draws_for_any_jobs(monkeypatch, kind, sampler):
    force(monkeypatch, sampler)
    model = build(simulated_logs(15, 3, kind), kind, stochastic_projection=True)
    one, three = (sample(model, chains=3, draws=301, seed=2**70, jobs=jobs).arrays() for jobs in (1, 3))
    for name in one:
        np.testing.assert_array_equal(one[name], three[name])


def test_chains_and_seeds_share_no_draws():
    model = build(simulated_logs(15, 2))
    first, second = (sample(model, chains=2, draws=2000, seed=seed).process_error for seed in (0, 1))
    chains = np.vstack([first, second])
    assert len(np.unique(chains)) == sum(len(np.unique(chain)) for chain in chains)
    assert np.abs(np.corrcoef(np.log(chains)) - np.eye(4)).max() < 0.12  # five standard errors


@pytest.mark.parametrize("draws", [1, 13])
@pytest.mark.parametrize(("kind", "trends"), [("relative", 1), ("census", 3)])
def test_arrays_have_the_contracted_shapes(kind, trends, draws):
    model = build(simulated_logs(8, 3, kind), kind, variance_group=np.array([0, 1, 1]))
    arrays = sample(model, chains=2, draws=draws, seed=1).arrays()
    leading = [(11, trends), (11, 3), (trends,), (trends,), (), (2,), (3,), (trends,), (trends,), ()]
    assert [values.shape for values in arrays.values()] == [(*shape, 2, draws) for shape in leading]
    assert all(values.flags.c_contiguous for values in arrays.values())


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("name", AWKWARD)
def test_awkward_data_give_finite_draws_within_the_bounds(name, kind):
    logs, changes = AWKWARD[name]
    model = build(logs, kind, **changes)
    draws = sample(model, chains=2, draws=500, seed=1)
    assert all(np.isfinite(values).all() for values in draws.arrays().values())
    if kind == "relative":
        deviations = np.diff(draws.log_abundance[: model.fitted_years], axis=0) - draws.mean_rate
        deviations += draws.process_error**2 / 2
        assert model.process_limits[1] - 1e-9 <= deviations.min()
        assert deviations.max() <= model.process_limits[2] + 1e-9


@pytest.mark.parametrize("kind", KINDS)
def test_exact_observations_pin_the_path(kind):
    logs = simulated_logs(15, 1, missing=0)
    draws = sample(build(logs, kind, known=1e-10, estimate_variance=False), chains=2, draws=2000, seed=1)
    errors = draws.log_abundance[:15] - logs[..., None, None]
    np.testing.assert_allclose(np.sqrt((errors**2).mean(axis=(2, 3))), 1e-5, rtol=0.06)


@pytest.mark.parametrize(("kind", "years", "series"), [("relative", 1000, 2), ("census", 1000, 2), ("census", 20, 500)])
def test_large_tables_recover_their_errors(kind, years, series):
    model = build(simulated_logs(years, series, kind, process=0.1, error=0.25), kind)
    draws = sample(model, chains=2, draws=200, seed=1)
    for values, truth in (draws.process_error, 0.1), (draws.observation_error, 0.2):
        assert values.std() < truth / 10
        assert abs(values.mean() - truth) < 4 * values.std()


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("value", [np.inf, 1e200])
def test_impossible_numbers_raise_instead_of_giving_nan(kind, value):
    with pytest.raises(FitError, match="not finite"):
        sample(build([0, 1, value, 2], kind), chains=2, draws=100, seed=1)
