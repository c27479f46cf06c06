import numpy as np
import pytest

from jara.redlist.trajectory import Trajectory, count_swings, swings_like_the_change, trend_line


def test_the_trend_is_each_draws_least_squares_line_through_the_fitted_years():
    logs = np.random.default_rng(0).normal(size=(12, 3))
    line = trend_line(Trajectory(2000, np.exp(logs)), (2002, 2008))
    slope, level = np.polyfit(np.arange(2, 9), logs[2:9], 1)
    assert line.first_year == 2000
    assert np.log(line.draws) == pytest.approx(level + np.outer(np.arange(12), slope))


def test_a_line_that_touches_zero_has_a_finite_trend():
    line = trend_line(Trajectory(2000, np.array([[4.0, 1], [0, 1]])), (2000, 2001))
    assert line.draws == pytest.approx(np.array([[4, 1], [4e-9, 1]]), rel=1e-6, abs=0)


@pytest.mark.parametrize(
    ("values", "swings"),
    [
        ([0, 2, 4, 6], 1), ([0, -2, -4, -6], 1), ([0, 2, 0, 2, 0], 4), ([0, 1.9, 0, 1.9], 0), ([1, 0, 2, 0.1], 1),
        ([5, 0, 2, 1, 2], 2), ([0, 5, 3, 4, 3], 2), ([0, 2, 1, 3, 1], 2), ([0, 9], 1),
    ],
)  # fmt: skip
def test_swings_alternate_and_each_starts_at_a_turning_point(values, swings):
    assert count_swings(np.array(values, float), 2) == swings


@pytest.mark.parametrize(
    ("low", "last_year", "change", "swings"),
    [(0.5, 2004, -50, 4), (0.5, 2003, -50, 0), (0.5, 2005, 100, 5), (0.5, 2005, -60, 5), (0.5, 2005, -61, 0),
     (0.5, 2005, -20.1, 5), (0.5, 2005, -19.9, 0), (1e-6, 2005, -99.99, 5), (0.5, 2005, -100, 0)],
)  # fmt: skip
def test_only_repeated_swings_about_as_large_as_the_change_count(low, last_year, change, swings):
    population = Trajectory(2000, np.tile([[1.0], [low]], (3, 1)))
    assert swings_like_the_change(population, (2000, last_year), change) == swings
