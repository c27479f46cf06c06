import numpy as np
import pytest

from jara.redlist.index import Group, aggregate, deficiency_bounds, hindsight_range, interpolated, red_list_index


def test_the_index_and_its_bounds():
    weights = np.array([0.0, 2, 4])
    assert red_list_index(weights) == pytest.approx(0.6)
    assert deficiency_bounds(weights, 2) == pytest.approx((1 - 14 / 25, 1 - 6 / 25))
    assert np.isnan(red_list_index(np.array([])))


def test_in_hindsight_each_species_may_be_one_category_out_but_not_beyond_the_scale():
    random = np.random.default_rng(0)
    assert hindsight_range(np.array([0.0, 2, 2, 5]), random) == pytest.approx((1 - 12 / 20, 1 - 6 / 20))
    assert np.isnan(hindsight_range(np.array([]), random)).all()


def test_interpolation_is_linear_between_assessments_and_level_beyond():
    found = interpolated(np.array([1990, 2004, 2030]), np.array([2000, 2010]), np.array([[1.0, 0.5]]))
    assert found == pytest.approx(np.array([[1, 0.8, 0.5]]))


def test_data_deficient_species_take_the_histories_of_others():
    replicates = Group(np.array([2000]), np.array([[0.0], [0], [0], [5]]), 4).replicates(np.random.default_rng(0))
    assert set(replicates.ravel()) <= {1 - extinct / 8 for extinct in range(1, 6)}
    assert replicates.mean() == pytest.approx(0.75, abs=0.012)


def test_the_aggregate_is_the_mean_of_groups_that_continue_their_end_slopes():
    # Of ten species, one more is extinct by 2010 and three more by 2020: slopes of −0.01 and −0.03 a year.
    falling = Group(np.array([2000, 2010, 2020]), 5.0 * (np.arange(10)[:, None] < [2, 3, 6]), 0)
    level = Group(np.array([2002, 2026]), np.full((4, 2), 2.0), 0)
    years, draws = aggregate([falling, level], np.random.default_rng(0))
    own = dict(zip(years, (2 * draws - 0.6).T, strict=True))
    assert (years[0], years[-1], len(draws)) == (1992, 2026, 1000)
    assert np.unique(own[2005].round(9)) == pytest.approx([0.73, 0.74, 0.75, 0.76, 0.77])
    for year, mean, slope, beyond in ((1994, 0.86, 0.01, 6), (2024, 0.28, 0.03, 4)):
        spread = slope * np.sqrt(0.6**2 * (beyond**2 + 2) + 2)
        assert own[year].mean() == pytest.approx(mean, abs=4 * spread / np.sqrt(1000))
        assert own[year].std() == pytest.approx(spread, rel=0.1)


def test_an_extrapolated_index_stays_between_0_and_1():
    steep = Group(np.array([2000, 2001]), np.array([[1.0, 4]]), 0)
    _, draws = aggregate([steep], np.random.default_rng(0))
    assert (draws.min(), draws.max()) == (0, 1)
