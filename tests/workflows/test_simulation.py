import numpy as np
import pytest

import jara
from jara.workflows.simulate.simulating import autocorrelated
from tests.tools import FAST

CALM = {"natural_error": 0, "impact_error": 0, "observation_error": 0}


def test_autocorrelated_terms_have_their_spread_and_persistence():
    values = autocorrelated(50_000, 0.05, 0.8, np.random.default_rng(0))
    assert values.std() == pytest.approx(0.05, rel=0.03)
    assert np.corrcoef(values[1:], values[:-1])[0, 1] == pytest.approx(0.8, abs=0.01)


def test_without_noise_the_true_change_is_the_rate_over_the_window():
    result = jara.simulate(mean_rate=-0.03, generation_length=12, seed=1, **CALM)
    assert result.summary()["true_change"] == pytest.approx(100 * np.expm1(-0.03 * 35))
    assert jara.simulate(mean_rate=0.2, **CALM).data["simulated_1"].max() == 1500


def test_the_model_recovers_simulated_changes_better_than_two_points():
    result = jara.simulate(replicates=60, rate_spread=0.03, generation_length=8, compare=True, jobs=1, **FAST)
    skill = result.skill.set_index("method")
    assert skill["coverage"]["jara"] >= 85  # 95% less 3.5 binomial standard errors
    assert skill["median_error"]["jara"] < skill["median_error"]["two_point"]


@pytest.mark.parametrize(
    "settings", [{"window": "iucn", "GL": 2}, {"criterion": "A3", "GL": 2}, {"window": "iucn", "GL": 8}]
)
def test_without_noise_the_simple_methods_are_exact_on_any_window(settings):
    quiet = {"natural_error": 0, "impact_error": 0, "observation_error": 0}
    estimates = jara.simulate(replicates=9, mean_rate=-0.06, rate_spread=0.02, seed=1, **quiet | settings).estimates
    for method in ("regression", "two_point"):
        assert estimates[method].tolist() == pytest.approx(estimates["true_change"].tolist())
