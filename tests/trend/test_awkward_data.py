"""Tables that trip trend tools, on both engines."""

import re

import numpy as np
import pandas as pd
import pytest

import jara
from tests.tools import EXACT, FAST, SHORT, exponential, noisy, prepared, table, warned

NA = np.nan


@pytest.fixture(params=["jags", "fast"])
def fit(request):
    def run(data, **settings):
        result = jara.fit(data, **(SHORT if request.param == "jags" else FAST) | settings)
        assert np.isfinite(result.posteriors).all(axis=None)
        assert np.isfinite(result.trajectories[["mu", "lci", "uci"]]).all(axis=None)
        return result

    return run


def test_leading_gaps_and_a_zero_in_one_column(fit):
    result = fit(table(Count=[NA, NA, 5, 0, 3, 4]), generation_length=4)
    assert result.fits["year"].tolist() == [2002, 2003, 2004, 2005]
    assert result.fits["obs"].tolist() == pytest.approx([5, 0.3, 3, 4])
    assert warned(result, "Dropped 2000–2001")
    assert warned(result, "1 zero (2003) became 0.3")


def test_a_census_with_one_site(fit):
    result = fit(table(Site=exponential(-0.04)), model="census", generation_length=7, **EXACT)
    assert result.change.median == pytest.approx(100 * np.expm1(-0.04 * 20), abs=0.3)


def test_years_with_no_rows_between_and_years_to_come(fit):
    years = np.array([2000, 2001, 2005, 2010, 2011]) + 19
    result = fit(pd.DataFrame({"Year": years, "N": np.exp(-0.1 * (years - 2019))}), generation_length=3, **EXACT)
    assert result.period == (2022, 2030)
    assert result.change.median == pytest.approx(100 * np.expm1(-0.8), abs=0.3)


@pytest.mark.parametrize("model", ["relative", "census"])
def test_empty_and_all_zero_columns_are_left_out_by_name(fit, model):
    values = noisy(-0.03, 12)
    result = fit(table(Empty=[NA] * 12, Good=values, Zero=[0] * 12), model=model)
    assert result.posteriors.equals(fit(table(Good=values), model=model).posteriors)
    assert warned(result, '"Empty"')
    assert warned(result, '"Zero"')


def test_a_constant_series_has_not_changed(fit):
    result = fit(table(Flat=[40] * 25), generation_length=6)
    assert result.change.median == pytest.approx(0, abs=2)
    assert warned(result, "same value in every year")


def test_an_index_with_a_single_value_leaves_the_trend_alone(fit):
    data = table(Survey=exponential(-0.04), Once=[NA] * 10 + [500] + [NA] * 19)
    result = fit(data, generation_length=7, process_error=0.01, min_observation_error=0.02)
    assert result.change.median == pytest.approx(100 * np.expm1(-0.8), abs=1)
    assert warned(result, '"Once" has a single value')


def test_a_site_counted_only_in_the_first_year_does_not_fake_a_decline(fit):
    result = fit(table(Steady=noisy(0, 12), Once=[9000] + [NA] * 11), model="census", generation_length=4)
    assert result.status == "LC"
    assert warned(result, "only a first-year value")


def test_a_site_too_uncertain_to_count_is_named(fit):
    data = table(Steady=noisy(0, 20), Early=[9000, 9000] + [NA] * 18)
    assert warned(fit(data, model="census", generation_length=6), 'most of all "Early"')
    assert warned(fit(data, model="mixed.trends", generation_length=6), 'hardly bound "Early"')
    assert not warned(fit(data[["year", "Steady"]], model="census", generation_length=6), "discounts")


def test_the_census_discount_is_given_when_it_moves_the_change(fit):
    data = table(Site=noisy(-0.01, 7))
    census, relative = (fit(data, model=model, generation_length=12) for model in ("census", "relative"))
    undiscounted = float(re.search(r"would be (\S+)%", " ".join(census.warnings))[1].replace("−", "-"))
    assert undiscounted > census.change.median + 5
    assert undiscounted == pytest.approx(relative.change.median, abs=20)


def test_six_years_with_a_generation_length_of_ten(fit):
    result = fit(table(Survey=exponential(-0.03, 6)), generation_length=10, **EXACT)
    assert result.change.median == pytest.approx(100 * np.expm1(-0.03 * 29), abs=1)
    assert warned(result, "less than one generation")


@pytest.mark.parametrize(("model", "length"), [("relative", 10), ("census", 10), ("census", 300)])
def test_a_collapse_projected_to_nothing(fit, model, length):
    result = fit(table(Count=[100, 20, 3, 1]), model=model, generation_length=length)
    assert result.status == "CR"
    assert result.change.median == pytest.approx(-100, abs=0.01)


@pytest.mark.parametrize("model", ["relative", "census"])
def test_units_do_not_matter(fit, model):
    data = table(One=noisy(-0.03, 15), Two=noisy(-0.03, 15, 300, seed=1)).set_index("year")
    plain, *scaled = (fit(data * factor, model=model, generation_length=4).change.median for factor in (1, 1e-6, 1e9))
    assert scaled == pytest.approx([plain, plain], abs=1e-4)


def test_the_ceiling_stops_growth(fit):
    result = fit(
        table(Survey=exponential(0.1, 10)), generation_length=15, projection_shape="ceiling", ceiling=3, **EXACT
    )
    ceiling = 3 * 1000 * np.exp(0.8)
    assert ceiling < result.trajectories.query("name == 'global'")["mu"].iloc[-1] < ceiling * np.exp(0.101)


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"timeblock": 2000}, "timeblock is 2000.*from 2001 to 2027"),
        ({"timeblock": 2029}, "timeblock is 2029.*from 2001 to 2027"),
        ({"timeblock": 2028}, "timeblock is 2028"),
        ({"timeblock": 2022, "peel": 10}, "timeblock is 2022.*from 2001 to 2017"),
        ({"start_year": 2028}, "2 usable years"),
        ({"projection_rate": 1990}, "projection_rate is 1990, outside the data"),
        ({"depletion_year": 2040}, "depletion_year is 2040"),
        ({"variance_weighting": [1, 2]}, "2 values, but the table has 1 series"),
        ({"peel": 28}, "fewer than 3 observed years"),
        ({"generation_length": 400}, "limit is 1,000"),
        ({"generation_length": 0.3}, "--window iucn"),
    ],
)
def test_settings_that_do_not_suit_the_data(settings, cause):
    with pytest.raises(jara.InputError, match=cause):
        prepared(table(Survey=noisy(0)), **settings)


def test_a_peel_that_empties_a_series_leaves_a_stand_in():
    result = prepared(table(Long=np.exp([1.0, 2, 3, 4, 5]), Late=[NA, NA, NA, NA, 9]), peel=1)
    assert result.model.log_observed[0].tolist() == pytest.approx([1, 2.5])
    assert warned(result, 'emptied "Late"')
