import numpy as np
import pytest

from jara.core.intervals import Interval
from tests.tools import fast_fit, noisy, table


def test_the_two_kinds_of_interval_on_skewed_draws():
    draws = np.arange(101.0) ** 2
    assert Interval.of(draws, 0.9) == Interval(50**2, 0, 90**2)
    assert vars(Interval.of(draws, 0.9, True)) == pytest.approx({"median": 2500, "lower": 25, "upper": 9025})


def test_a_fit_gives_equal_tails_when_asked():
    fit = fast_fit(table(Count=noisy(-0.03, years=10)), generation_length=8, interval="equal-tailed")
    assert [fit.change.lower, fit.change.upper] == pytest.approx(np.percentile(fit.change_draws, [2.5, 97.5]))
    assert "95% equal-tailed intervals" in fit._page().methods
