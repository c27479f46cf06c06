from itertools import permutations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from jara.redlist.windows import Window, choose_windows, modelled_years
from tests.tools import EXACT, exponential, fast_fit, table, warned

fitted, lengths = st.integers(3, 120), st.floats(0.7, 60)


@given(fitted, lengths)
def test_years_modelled_under_each_window(count, length):
    generations = round(3 * length)
    assert modelled_years(count, choose_windows(count, length, "A2", "jara")) == count + max(generations + 2 - count, 1)
    (window,) = choose_windows(count, length, "A2", "iucn")
    assert window.end - window.start == max(10, generations)
    assert modelled_years(count, (window,)) == max(count + 1, max(10, generations) + 3)


@given(fitted, lengths)
def test_a4_windows_span_the_present_and_stop_a_century_ahead(count, length):
    windows = choose_windows(count, length, "A4", "jara")
    assert windows
    assert all(1 <= window.start < count - 1 < window.end <= count + 99 for window in windows)


def test_medians_and_means_of_three_years():
    population = np.array([100.0, 10, 40, 0, 5, 50, 20])
    assert Window(1, 5, by_median=True).change(population) == -50
    assert Window(1, 5).change(population) == pytest.approx(100 * (25 / 50 - 1))


@pytest.mark.parametrize(
    ("settings", "period"),
    [
        ({"generation_length": 5}, (2015, 2029)),
        ({"generation_length": 5, "window": "iucn"}, (2014, 2029)),
        ({"generation_length": 2, "window": "iucn"}, (2019, 2029)),
        ({"generation_length": 12, "window": "iucn"}, (2001, 2037)),
        ({"generation_length": 5, "criterion": "A3"}, (2029, 2044)),
        ({"generation_length": 40, "criterion": "A3"}, (2029, 2129)),
    ],
)
def test_a_known_rate_gives_the_known_change(settings, period):
    fit = fast_fit(table(Survey=exponential(-0.02)), **EXACT, **settings)
    assert fit.period == period
    assert fit.change.median == pytest.approx(100 * np.expm1(-0.02 * (period[1] - period[0])), abs=0.3)
    assert warned(fit, "at least ten") == (settings["generation_length"] == 2)


def test_a4_reports_every_window_and_assesses_the_worst():
    # Stable, then a fall in the last ten years. The projection is milder, so the worst window holds the whole fall.
    values = np.concatenate([np.full(20, 1000.0), exponential(-0.1, 11)[1:]])
    fit = fast_fit(table(Survey=values), generation_length=5, criterion="A4", **EXACT | {"process_error": 0.05})
    windows = fit.windows()
    assert windows["start_year"].tolist() == list(range(2015, 2029))
    assert fit.period in [(2018, 2033), (2019, 2034)]
    assert fit.change.median == windows["median"].min() == windows.loc[windows["worst"], "median"].item()


@pytest.mark.parametrize("order", list(permutations([10.0, 20, 90])))
def test_r_jara_takes_the_median_of_three_years_and_the_red_list_their_mean(order):
    population = np.array([100, 100, 100, 100, *order, 1, 1])[:, None]
    (r_jara,) = choose_windows(6, 5 / 3, "A2", "jara")
    assert r_jara.change(population) == pytest.approx(-80)
    assert Window(r_jara.start, r_jara.end).change(population) == pytest.approx(-60)
