import numpy as np
import pytest

from jara.redlist.categories import area_under, is_threatened, roc_curve
from jara.redlist.rules import Rules
from jara.redlist.windows import regression, two_point


def test_the_simple_estimators():
    values = 3 * np.exp([np.nan, 0.0, -1, np.nan, -1, -2])
    assert two_point(values, 5) == pytest.approx(100 * np.expm1(-2 * 15 / 5))
    assert regression(values, 5) == pytest.approx(100 * np.expm1(-0.4 * 4 * 15 / 5))


@pytest.mark.parametrize("estimator", [two_point, regression])
def test_two_values_are_enough_and_a_span_replaces_the_generations(estimator):
    assert estimator(np.array([8.0, np.nan, 4]), 99, span=4) == pytest.approx(-75)
    assert np.isnan(estimator(np.array([np.nan, 3.0]), 5))
    assert estimator(np.array([1e-9, 1e9]), 100) == 100 * np.expm1(200)


def test_the_area_under_the_curve_is_the_share_of_pairs_in_order():
    curve = roc_curve(np.array([-60.0, -20, -20, -40, 10]), np.array([True, True, False, False, False]))
    assert curve["cut"].tolist() == [-100, -60, -40, -20, 10]
    assert area_under(curve) == pytest.approx((3 + 1.5) / 6)
    assert np.isnan(area_under(roc_curve(np.array([-60.0]), np.array([True]))))


def test_near_threatened_is_not_threatened():
    assert is_threatened(np.array([-90, -30, -29.0]), Rules(near_threatened=True)).tolist() == [True, True, False]
