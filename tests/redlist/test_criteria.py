from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from jara.redlist.criteria import apply_criteria, criteria_code, overall_range, overall_status
from jara.redlist.parameters import Estimate, RedListParameters
from jara.redlist.trajectory import Trajectory

PARAMETERS = RedListParameters(year=2020, generation_length=5, span=15, size=None, risk_tolerance=0.5, credibility=0.95)


def fallen(*percents):
    """Level until 2019, then each draw falls at once by its percentage and stays there."""
    levels = np.ones((60, len(percents)))
    levels[30:] = 1 - np.array(percents) / 100
    return Trajectory(1990, levels)


@pytest.mark.parametrize(
    ("criterion", "thresholds"), [("A1", [90, 70, 50, 40]), ("A2", [80, 50, 30, 20]), ("A4", [80, 50, 30, 20])]
)
def test_each_threshold_is_inclusive(criterion, thresholds):
    names = ["CR", "EN", "VU", "NT", "LC"]
    for rank, threshold in enumerate(thresholds):
        found = [apply_criteria(fallen(fall), PARAMETERS)[criterion].status for fall in (threshold, threshold - 0.01)]
        assert found == names[rank : rank + 2]


@pytest.mark.parametrize(
    ("size", "fall", "small", "very_small"),
    [
        (49, 25, "CR", "CR"), (50, 24.9, "EN", "EN"), (249, 25, "CR", "EN"), (250, 25, "EN", "VU"),
        (999, 19.9, "VU", "VU"), (1000, 20, "EN", "LC"), (2500, 20, "VU", "LC"), (9999, 10, "VU", "LC"),
        (9999, 9.9, "LC", "LC"), (10_000, 90, "LC", "LC"),
    ],
)  # fmt: skip
def test_small_populations_at_each_threshold(size, fall, small, very_small):
    results = apply_criteria(fallen(fall), replace(PARAMETERS, size=Estimate(size, size, size)))
    assert (results["C1"].status, results["D"].status) == (small, very_small)


def test_c1_looks_back_one_two_or_three_generations_with_their_floors():
    for length, starts in ((1, [2017, 2015, 2010]), (6, [2014, 2008, 2002])):
        parameters = [
            replace(PARAMETERS, generation_length=length, size=Estimate(size, size, size)) for size in (200, 2000, 9000)
        ]
        assert [apply_criteria(fallen(30), each)["C1"].period[0] for each in parameters] == starts


@pytest.mark.parametrize(
    ("fall", "size", "counted", "code"),
    [
        (60, 2000, "A2 A4 C1 D", "EN A2abd+4abd; C1"),
        (35, 900, "A2 D", "VU A2abd; D1"),
        (35, 200, "A2 D", "EN D"),
        (22, 20_000, "A2 C1 D", "NT A2abd"),
        (5, 20_000, "A2 C1 D", "LC"),
    ],
)
def test_codes(fall, size, counted, code):
    results = apply_criteria(fallen(fall), replace(PARAMETERS, size=Estimate(size, size, size)))
    assert criteria_code([results[name] for name in counted.split()], "abd") == code


@given(st.lists(st.floats(-50, 99.9), min_size=1, max_size=30), st.floats(0.01, 0.99))
def test_the_category_is_the_worst_that_is_likely_enough_and_lies_within_its_range(falls, tolerance):
    result = apply_criteria(fallen(*falls), replace(PARAMETERS, risk_tolerance=tolerance))["A2"]
    order = list(result.probabilities)[::-1]
    met, rank = np.cumsum([result.probabilities[name] for name in order]), order.index(result.status)
    assert met[rank] >= 100 * tolerance - 1e-6 and (rank == 0 or met[rank - 1] < 100 * tolerance)
    status, (worst, best) = overall_status([result]), overall_range([result])
    assert order.index(worst) <= order.index(status) <= order.index(best)
