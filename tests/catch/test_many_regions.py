"""The sampler that updates regions one by one, and when the fast engine turns to it."""

import math
from dataclasses import replace

import numpy as np
import pytest

import jara
from jara.catch import fast, model, regionwise, sampling
from jara.catch.options import CountSettings
from jara.catch.preparation import prepare
from jara.catch.reading import read_table
from jara.catch.regionwise import RegionLikelihood
from jara.catch.result import describe_methods
from jara.catch.sampling import sample
from jara.engines.convergence import monte_carlo_error, rhat_and_ess
from jara.tables.options import SurveyOptions
from tests.catch.simulation import simulate_catches, simulate_survey

SETTINGS = CountSettings(r_max=0.5, seed=1)


def survey(mean, years, stations, **layout):
    return simulate_survey(np.random.default_rng(1), np.geomspace(mean, mean / 3, years), stations, **layout)


def model_of(table, **settings):
    return prepare(read_table(table, SurveyOptions(), SETTINGS), replace(SETTINGS, **settings)).model


def two_gears():
    table = survey(3, 6, 24, spread=1)
    return table.assign(gear=np.where(np.arange(len(table)) % 3, "Net", "Line"))


def alike():
    table = simulate_catches(np.random.default_rng(1), np.repeat(np.geomspace(5, 2, 5), 20), 3)
    return table.assign(year=2000 + table.index // 20, region=[f"Region {row % 20}" for row in table.index])


CASES = {
    "empty regions": (survey(0.3, 8, 24), {}),
    "two gears, Poisson and vague": (two_gears(), {"family": "poisson", "prior": "vague"}),
    "regions that do not differ": (alike(), {}),
}

# Only JAGS can check this one, since the joint sampler fails on it.
LONG_CASES = CASES | {"absent from most stations": (survey(50, 8, 100, absent=0.7), {})}


def quantities(posterior):
    """Draws of each kind of parameter, with the regions that caught least and most."""
    level, gears, regions = posterior.model.split(posterior.coefficients)
    catches = np.bincount(posterior.model.positions["region"], posterior.model.catch)
    found = {"change": level[-1] - level[0], "level": level[0], **posterior.scales}
    found |= {"poorest": regions[catches.argmin()], "richest": regions[catches.argmax()]}
    return found | {f"gear {number}": draws for number, draws in enumerate(gears)}


def assert_same_posterior(first, second):
    for (name, ours), theirs in zip(quantities(first).items(), quantities(second).values(), strict=True):
        # Without this, chains too short to show anything would pass.
        assert min(rhat_and_ess(ours)[1], rhat_and_ess(theirs)[1]) > 200, name
        for cut in np.quantile(ours, [0.1, 0.5, 0.9]):
            error = math.hypot(monte_carlo_error(ours < cut), monte_carlo_error(theirs < cut))
            assert abs(np.mean(ours < cut) - np.mean(theirs < cut)) < 4 * error, name


@pytest.mark.parametrize("case", CASES)
def test_both_samplers_draw_from_one_posterior(case):
    table, settings = CASES[case]
    counts = model_of(table, **settings)
    assert RegionLikelihood(counts).is_empty.sum() > 5 or case != "empty regions"
    assert_same_posterior(*(sampler.sample(counts, SETTINGS, 1, False) for sampler in (regionwise, fast)))


@pytest.mark.parity
@pytest.mark.parametrize("case", LONG_CASES)
def test_long_runs_agree_with_jags(case):
    table, settings = LONG_CASES[case]
    counts, long = model_of(table, **settings), replace(SETTINGS, iterations=20_000, jobs=2)
    assert_same_posterior(regionwise.sample(counts, SETTINGS, 1, False), sample(counts, long, 1, False))


@pytest.mark.parametrize("family", ["poisson", "negative-binomial"])
def test_the_density_is_the_same_by_region_and_in_blocks_of_rows(family, monkeypatch):
    random, whole = np.random.default_rng(1), model_of(two_gears(), family=family)
    coefficients = random.normal(size=(whole.design.shape[1], 5))
    scales = {name: random.lognormal(-1, 0.5, 5) for name in whole.scale_names}
    density, gradient = whole.log_posterior(coefficients, scales), whole.gradient(coefficients, scales)

    monkeypatch.setattr(model, "ROWS_IN_BLOCK", 7)
    np.testing.assert_allclose(replace(whole).log_posterior(coefficients, scales), density)
    # To the last digit, since a seed's draws follow the gradient.
    np.testing.assert_array_equal(replace(whole).gradient(coefficients, scales), gradient)

    likelihood = RegionLikelihood(whole)
    by_region = likelihood.log_posterior(coefficients, scales, likelihood.costs(coefficients, scales))
    np.testing.assert_allclose(np.diff(by_region), np.diff(density))


def test_a_species_absent_from_most_stations_converges(tmp_path):
    fit = jara.counts(survey(50, 8, 100, absent=0.7, size=20), r_max=0.5, from_year=1985, seed=1)
    assert fit.convergence.converged
    assert fit.summary()["approximation"]["poor"] is False
    assert fit.change.lower < -100 * 2 / 3 < fit.change.upper < -50
    fit.save(tmp_path, figures=False)
    assert "each region in turn" in describe_methods(jara.load(tmp_path)._posterior, fit.settings, fit.period)


def test_a_table_that_the_joint_sampler_fits_keeps_its_draws():
    counts = model_of(alike())
    assert len(counts.regions) >= sampling.MANY_REGIONS
    expected = fast.sample(counts, SETTINGS, 1, False).coefficients
    np.testing.assert_array_equal(sampling.sample(counts, 2000, SETTINGS, False).coefficients, expected)


@pytest.mark.parametrize("hopeless", [0, 1.1])
def test_the_joint_sampler_stands_in_where_the_other_mixes_worse(hopeless, monkeypatch):
    counts, short = model_of(alike()), replace(SETTINGS, iterations=2200)
    joint = fast.sample(counts, short, 1, False)
    stuck = replace(joint, coefficients=joint.coefficients.cumsum(axis=-1) / 100, is_regionwise=True)
    monkeypatch.setattr(regionwise, "sample", lambda *arguments: stuck)
    monkeypatch.setattr(sampling, "HOPELESS_ACCEPTANCE", hopeless)
    np.testing.assert_array_equal(sampling.sample(counts, 2000, short, False).coefficients, joint.coefficients)
