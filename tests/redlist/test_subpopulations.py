from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from jara.redlist.criteria import RedListParameters
from jara.redlist.subpopulations import Share, own_years, starting_sizes, stated_course

TAXON = RedListParameters(year=2000, generation_length=20, span=60, size=None, risk_tolerance=0.5, credibility=0.95)


@pytest.mark.parametrize(
    ("taxon", "part", "expected"),
    [(60, 30, [1970, 2000, 2000, 2030]), (60, 150, [1850, 1998, 2000, 2100]), (120, 60, [1970, 2000, 2000, 2036])],
)
def test_a_subpopulations_years_are_as_many_generations_away(taxon, part, expected):
    years = np.array([1940, 1999, 2000, 2060])
    assert own_years(years, replace(TAXON, span=taxon), replace(TAXON, span=part)).tolist() == expected


@pytest.mark.parametrize(
    ("patterns", "expected"),
    [
        (("exponential", "exponential"), [4, 1, 0.5, 0.25, 0.125]),
        (("linear", "linear"), [1.75, 1, 0.625, 0.25, 0]),
        (("flat", "flat"), [4, 1, 0.5, 0.25, 0.25]),
        (("linear", "exponential"), [1.75, 1, 0.625, 0.25, 0.125]),
    ],
)
def test_a_stated_reduction_follows_its_patterns(patterns, expected):
    course = stated_course(np.array([75.0, 0]), np.array([1880, 1940, 1970, 2000, 2030]), TAXON, patterns)
    assert pytest.approx(np.array([expected, [1] * 5])) == course.T


def share(drawn, low=None, high=None):
    return Share(np.array([drawn]), drawn if low is None else low, drawn if high is None else high)


@pytest.mark.parametrize(
    ("sizes", "shares", "expected"),
    [
        ([300, 100], [None, None], [300, 100]),
        ([None], [None], [100]),
        ([None, None], [share(0.7), None], [70, 30]),
        ([None, 300, 100], [share(0.2), None, None], [100, 300, 100]),
        ([600, None], [share(0.75), None], [600, 200]),
        ([None] * 3, [share(0.33)] * 3, [100 / 3] * 3),
        ([None, None], [share(0.5, 0.4, 0.7), share(0.3, 0.3, 0.5)], [60, 40]),
        ([None, None], [share(0.7, 0.4, 0.7), share(0.5, 0.4, 0.6)], [55, 45]),
        ([None] * 3, [share(0.7, 0.4, 0.7), share(0.5, 0.4, 0.6), None], [55, 45, 0]),
        ([None] * 3, [share(0.5, 0.4, 0.7), share(0.3, 0.3, 0.5), None], [50, 30, 20]),
    ],
)
def test_sizes_and_shares_give_starting_sizes(sizes, shares, expected):
    sizes = [None if size is None else np.array([float(size)]) for size in sizes]
    assert starting_sizes(sizes, shares)[:, 0] == pytest.approx(expected, abs=1e-9)


@given(st.lists(st.tuples(st.floats(0.1, 1), st.floats(0, 1), st.floats(0, 1)), min_size=2, max_size=6))
def test_shares_that_can_sum_to_the_whole_do_so_within_their_ranges(rows):
    weights, below, above = np.array(rows).T
    lows, highs = weights / weights.sum() * (1 - below), weights / weights.sum() * (1 + above)
    random = np.random.default_rng(0)
    shares = [Share(random.uniform(low, high, 20), low, high) for low, high in zip(lows, highs, strict=True)]
    found = starting_sizes([None] * len(rows), shares).T / 100
    assert found.sum(axis=1) == pytest.approx(1)
    assert np.all((lows - 1e-9 <= found) & (found <= highs + 1e-9))
