"""What is calculated forward from the draws, redone from the model's equations."""

import numpy as np
import pytest
from scipy import stats

from jara.engines.fast import sample
from tests.engines.fast.models import build, simulated_logs

SMALLEST_P = 1e-4
YEARS = 12
KINDS = ["relative", "census"]


def fitted(kind, growth=0.0, **changes):
    logs = simulated_logs(YEARS, 3, kind) + growth * np.arange(YEARS)[:, None]
    known = np.random.default_rng(1).uniform(0.1, 0.3, logs.shape) ** 2
    model = build(logs, kind, known=known, projected=20, **changes)
    return model, sample(model, chains=2, draws=1501, seed=1)


def follows(values, distribution):
    return stats.kstest(values.ravel(), distribution.cdf).pvalue > SMALLEST_P


def observation_law(model, draws):
    log_catchability = np.log(draws.catchability)
    log_catchability[0] = 0
    variance = model.known_variance[..., None, None] + draws.observation_error[model.variance_group] ** 2
    return draws.log_abundance + log_catchability, np.sqrt(variance)


def logistic_rates(model, draws):
    exponent = model.theta * (draws.log_abundance[YEARS - 1 : -1] - draws.log_capacity)
    return draws.projection_rate * (1 - np.exp(np.minimum(exponent, 50)))


@pytest.mark.parametrize("kind", KINDS)
def test_deviance_counts_the_observations_and_the_penalty(kind):
    model, draws = fitted(kind, variance_group=np.array([0, 1, 0]), process_limits=(0.05, -0.7, 0.7))
    density = np.nansum(stats.norm.logpdf(model.log_observed[..., None, None], *observation_law(model, draws)), (0, 1))
    density += stats.norm.logpdf(0, np.maximum(0, np.log(draws.process_error / 0.05)), 0.2)
    np.testing.assert_allclose(draws.deviance, -2 * density, atol=1e-9)


@pytest.mark.parametrize("kind", KINDS)
def test_new_observations_are_lognormal_about_the_path(kind):
    model, draws = fitted(kind, variance_group=np.array([0, 1, 0]))
    mean, spread = observation_law(model, draws)
    assert follows((np.log(draws.predicted) - mean) / spread, stats.norm())


@pytest.mark.parametrize("kind", KINDS)
def test_the_projection_rate_includes_a_last_deviation(kind):
    _, draws = fitted(kind, block_from=5, rate_rows=np.array([3, 8, 9, 10, 11]))
    known = np.diff(draws.log_abundance, axis=0)[[3, 8, 9, 10]].sum(axis=0)
    last = draws.mean_rate + draws.block_effect - draws.process_error**2 / 2
    assert follows(5 * draws.projection_rate - known - last, stats.norm(0, 0.01))


def test_capacity_is_the_peak_of_the_chosen_years_over_the_depletion():
    medians = np.array([0.1, 0.5, 0.9])
    _, draws = fitted("census", depletion_rows=np.array([2, 7]), depletion_median=medians, depletion_spread=0.3)
    depletion = draws.log_abundance[[2, 7]].max(axis=0) - draws.log_capacity
    assert follows(depletion - np.log(medians)[:, None, None], stats.norm(0, 0.3))


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("theta", [1.0, 10.0])
def test_the_projection_is_theta_logistic(kind, theta):
    model, draws = fitted(kind, growth=0.1, theta=theta)
    np.testing.assert_allclose(
        np.diff(draws.log_abundance[YEARS - 1 :], axis=0), logistic_rates(model, draws), atol=1e-12
    )


def test_a_projection_far_above_capacity_stays_finite():
    model, draws = fitted("relative", growth=0.7, depletion_rows=np.array([0]))
    expected = np.clip(draws.log_abundance[YEARS - 1 : -1] + logistic_rates(model, draws), -500, 500)
    np.testing.assert_allclose(draws.log_abundance[YEARS:], expected, atol=1e-9)
    assert draws.log_abundance.min() == -500
    assert (draws.predicted > 0).all()


@pytest.mark.parametrize("kind", KINDS)
def test_growth_stops_above_the_ceiling(kind):
    _, draws = fitted(kind, growth=0.1, ceiling=2.0)
    path = draws.log_abundance
    np.testing.assert_allclose(draws.log_capacity, path[: YEARS - 1].max(axis=0) + np.log(2))
    above = path[YEARS - 1 : -1] > draws.log_capacity
    assert 0.1 < above.mean() < 0.9
    np.testing.assert_allclose(
        np.diff(path[YEARS - 1 :], axis=0), np.where(above, 0, draws.projection_rate), atol=1e-12
    )


@pytest.mark.parametrize(
    ("kind", "uniform", "share", "spread"),
    [("census", False, 1, 0.3), ("relative", False, 0.5, 0.3), ("relative", True, 0.5, 0.3**-2)],
)
def test_stochastic_projection_adds_truncated_deviations(kind, uniform, share, spread):
    changes = {"process_error": 0.3, "process_limits": (0.5, -0.6, 0.4), "theta": 1.0}
    model, draws = fitted(kind, stochastic_projection=True, uniform_projection_noise=uniform, **changes)
    noise = np.diff(draws.log_abundance[YEARS - 1 :], axis=0) - logistic_rates(model, draws) + 0.3**2 / 2
    assert follows(noise, stats.truncnorm(-0.6 * share / spread, 0.4 * share / spread, scale=spread))


def test_a_stochastic_projection_shares_its_first_deviation_with_the_rate():
    model, draws = fitted("census", stochastic_projection=True, rate_rows=np.array([YEARS - 1]))
    first_step = draws.log_abundance[YEARS] - draws.log_abundance[YEARS - 1] - logistic_rates(model, draws)[0]
    np.testing.assert_allclose(draws.projection_rate - draws.mean_rate, first_step, atol=1e-12)


def test_what_no_data_inform_follows_its_prior():
    _, draws = fitted("relative")
    assert follows(draws.block_effect, stats.norm(0, np.sqrt(0.001)))
    assert follows(1 / draws.catchability[0], stats.gamma(1000, scale=0.001))


def test_fixed_values_are_reported_as_given():
    _, draws = fitted("census", process_error=0.2, estimate_variance=False)
    assert (draws.process_error == 0.2 + 1e-13).all()
    assert (draws.observation_error == 0).all()
    assert (draws.catchability == 1).all()
