"""The many-sites model's arithmetic, before and after sampling, against values worked out by hand."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from jara.assessment.options import VerdictOptions
from jara.assessment.population import Scenario
from jara.assessment.preparation import red_list_parameters
from jara.assessment.sites.preparation import prepare_sites
from jara.assessment.sites.total import capacity, carry_total, random_walk, step_rows
from jara.tables.series import AbundanceTable
from jara.trend.options import Settings

DRAWS = 40_000
YEARS = np.arange(2000, 2011)


def prepared(values, se=None, **settings):
    frames = [None if each is None else pd.DataFrame(each, YEARS[:3], dtype=float) for each in (values, se)]
    return prepare_sites(AbundanceTable("test", *frames), Settings(model="census", **settings))[0]


def test_a_known_variance_is_the_sum_of_squared_errors():
    model = prepared({"A": [3.5, 2.5, 1.5]}, {"A": [0.3, 2, np.nan]}, min_observation_error=0.2)
    assert model.known_variance[0] == pytest.approx([0.13, 4.04, 0.04])
    assert model.log_observed[0] == pytest.approx(np.log([3.5, 2.5, 1.5]))


def test_small_sites_vary_more_and_weigh_less():
    model = prepared({"A": [16.5] * 3, "B": [16.5 / 16, 16.5 / 16, np.nan]})
    typical = 16.5 / 16 ** (1 / 17)
    assert model.variability == pytest.approx((np.array([16.5, 16.5 / 16]) / typical) ** -0.25)
    assert model.weight == pytest.approx([32 / 33, 1 / 33])


def test_the_walk_has_the_posterior_of_its_steps():
    steps = np.random.default_rng(1).normal(-0.1, 0.2, 12)
    walk = random_walk(np.tile(steps[:, None], DRAWS), np.random.default_rng(2))
    sum_of_squares = 12 * steps.var() + 2 * 0.15**2
    assert stats.kstest(sum_of_squares / walk.process_error**2, stats.chi2(13).cdf).pvalue > 0.001
    precision = 12 / walk.process_error**2 + 1 / 0.25**2
    mean = steps.sum() / walk.process_error**2 / precision
    assert stats.kstest((walk.rate - mean) * np.sqrt(precision), "norm").pvalue > 0.001


def carried(log_total, rate="all", years=(1970, 2040), settings=None, **options):
    options = VerdictOptions(**options)
    scenario = Scenario(year_range=years, parameters=red_list_parameters(options, 2010, 3, 0.95, None), options=options)
    draws = np.tile(log_total[:, None], DRAWS)
    return carry_total(YEARS, draws, Settings(seed=1, **settings or {}), rate, scenario).population


@pytest.mark.parametrize(("edge", "year"), [(2000, 1970), (2010, 2040)])
def test_a_long_forecast_carries_the_uncertainty_of_the_rate(edge, year):
    population = carried(10 - 0.2 * np.arange(11.0))
    logs = np.log(population.at(year) / population.at(edge))
    step_variance = 2 * 0.15**2 / (9 + 2 - 2)
    assert logs.mean() == pytest.approx(-0.2 * (year - edge), rel=0.02)
    assert logs.var() == pytest.approx(step_variance * (30 + 30**2 / 10), rel=0.06)


def test_each_side_takes_its_own_steps():
    log_total = 10 - 0.3 * np.maximum(np.arange(11.0) - 5, 0)
    for population in (carried(log_total, settings={"timeblock": 2005}), carried(log_total, rate=2005)):
        assert np.median(np.log(population.at(2020) / population.at(2010))) == pytest.approx(-3, rel=0.05)
    assert np.median(population.change(1990, 2000)) == pytest.approx(100 * np.expm1(-1.45), abs=2)
    assert [each.tolist() for each in step_rows(YEARS[:4], Settings(timeblock=2001))] == [[0], [1, 2]]


def test_the_typical_prior_softens_both_sides():
    log_total = np.cumsum([10, *[-0.3, 0.1] * 5])
    vague, typical = (carried(log_total, rate=2004, rate_prior=prior) for prior in ("vague", "typical"))
    for period in [(1990, 2000), (2010, 2020)]:
        assert np.median(vague.change(*period)) + 25 < np.median(typical.change(*period)) < 0


def test_the_capacity_lies_above_the_peak():
    log_total = np.tile(np.log([50.0, 200, 100])[:, None], DRAWS)
    random = np.random.default_rng(1)
    ceiling = capacity(log_total, YEARS[:3], Settings(projection_shape="ceiling", ceiling=3), random)
    assert np.exp(ceiling.log_size) == pytest.approx(600)
    drawn = capacity(log_total, YEARS[:3], Settings(depletion_prior=(0.25, 0.3), projection_shape=2), random)
    assert (drawn.log_size.mean(), drawn.log_size.std(), drawn.theta) == pytest.approx((np.log(800), 0.3, 2), abs=0.01)
