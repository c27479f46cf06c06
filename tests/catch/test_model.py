import numpy as np
import pandas as pd
import pytest
from scipy import integrate, special, stats

import jara
from jara.catch.fast import Laplace, Normal
from jara.catch.model import CountModel, process_curve, size_of
from jara.catch.sampling import jags_data, model_code
from jara.engines.convergence import monte_carlo_error
from jara.engines.jags.chains import open_chains

FORMS = [(0.24, "negative-binomial"), (None, "poisson")]


def model_and_draws(catches, limit, family):
    model, random = CountModel(catches, np.arange(1962, 1982), limit, family), np.random.default_rng(1)
    scales = {name: random.uniform(0.1, 0.9, 4) for name in model.scale_names}
    return model, random.normal(0, 0.4, (24, 4)), scales


@pytest.mark.parametrize(("limit", "family"), FORMS)
def test_densities_are_those_of_scipy(catches, limit, family):
    model, coefficients, scales = model_and_draws(catches, limit, family)
    level, gear, region = coefficients[:20], coefficients[20], coefficients[21:]
    catch, effort = catches[["catch"]].to_numpy(), catches[["effort"]].to_numpy()
    effects = level[catches["year"] - 1962] + region[catches["region"].str[-1].astype(int) - 1]
    effects += np.outer(catches["gear"] == "Gear 2", gear)
    means = np.exp(effects) * effort * catch.sum() / effort.sum()

    def vague(scale):
        return stats.gamma.logpdf(scale**-2, 1, scale=1e5) + np.log(2 * scale**-2)

    def exponential(scale, rate):
        return stats.expon.logpdf(scale, scale=1 / rate) + np.log(scale)

    process, spread = scales["process_error"], scales["region_spread"]
    prior = stats.norm.logpdf(np.diff(level, axis=0), 0, process).sum(axis=0) + vague(spread)
    prior += stats.norm.logpdf(region, 0, spread).sum(axis=0) + stats.norm.logpdf([level[0], gear], 0, 10).sum(axis=0)
    if family == "poisson":
        rows, prior = stats.poisson.logpmf(catch, means), prior + vague(process)
    else:
        size = size_of(scales["dispersion"])
        rows = stats.nbinom.logpmf(catch, size, size / (size + means))
        prior += exponential(process, np.log(40) / limit) + exponential(scales["dispersion"], 7)
    np.testing.assert_allclose(model.log_likelihoods(coefficients, scales, slice(None)), rows)
    assert np.ptp(model.log_posterior(coefficients, scales) - rows.sum(axis=0) - prior) < 1e-8


@pytest.mark.parametrize(("limit", "family"), FORMS)
def test_gradient_and_volume_match_finite_differences(catches, limit, family):
    model, noise, scales = model_and_draws(catches, limit, family)
    normal = Normal(Laplace.at_mode(model, {name: draws[:1] for name, draws in scales.items()}), scales)
    ahead, behind = ([normal.coefficients(noise + h * step[:, None]) for step in np.eye(24)] for h in (1e-5, -1e-5))
    slopes = [
        (model.log_posterior(up, scales) - model.log_posterior(down, scales)) / 2e-5
        for up, down in zip(ahead, behind, strict=True)
    ]
    gradient = normal.noise_gradient(model.gradient(normal.coefficients(noise), scales))
    np.testing.assert_allclose(gradient, slopes, atol=1e-5)
    volumes = np.linalg.slogdet((np.array(ahead) - behind).transpose(2, 0, 1))[1]
    assert np.ptp(volumes - normal.log_volume) < 1e-6


def test_size_inverts_the_dispersion():
    sizes = np.geomspace(0.002, 1e7, 77)
    dispersions = np.sqrt(2 * (np.log(sizes) - special.digamma(sizes)))
    np.testing.assert_allclose(size_of(dispersions), sizes, rtol=3e-4)


@pytest.mark.parametrize("limit", [0.01, 0.5, None])
def test_drawn_prior_curve_integrates_to_one(limit):
    grid = np.geomspace(1e-7, 100, 5000)
    assert integrate.trapezoid(process_curve(grid, limit), grid) == pytest.approx(1, abs=1e-3)


@pytest.mark.parametrize(
    ("settings", "limit"),
    [({"r_max": 0.24}, 0.24), ({"prior": "slow"}, np.log(1.01)), ({"prior": "fast"}, np.log(1.66))],
)
def test_fast_draws_have_the_stated_prior_tail(settings, limit):
    # With next to no effort after the first year, the data say nothing of the process error.
    table = pd.DataFrame({"year": [2000, 2001, 2002], "catch": [50, 0, 0], "effort": [1, 1e-12, 1e-12]})
    fit = jara.counts(table, family="poisson", iterations=30_000, seed=1, **settings)
    beyond = fit.convergence.chains["process error"] > limit
    assert abs(beyond.mean() - 0.025) < 4 * monte_carlo_error(beyond) < 0.008


def test_jags_draws_have_the_stated_prior_tails(catches):
    model = CountModel(catches.head(18), np.arange(1962, 1965), 0.24, "negative-binomial")
    unobserved = {name: value for name, value in jags_data(model).items() if name != "catch"}
    with open_chains(1, 1, False) as chains:
        chains.compile(model_code(model), unobserved, [{".RNG.seed": 1}])
        draws = chains.sample(["process.error", "size"], 40_000, 1)
    assert np.mean(draws["process.error"] > 0.24) == pytest.approx(0.025, abs=0.003)
    dispersions = np.sqrt(2 * (np.log(draws["size"]) - special.digamma(draws["size"])))
    assert np.mean(dispersions > np.log(40) / 7) == pytest.approx(0.025, abs=0.003)
