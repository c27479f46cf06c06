from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from jara.core.intervals import Interval
from jara.redlist.criteria import (
    CRITERIA,
    Estimate,
    RedListParameters,
    apply_criteria,
    change_interval,
    counted_criteria,
    criteria_code,
    overall_range,
    overall_status,
    year_range,
)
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
        (999, 19.9, "VU", "VU"), (1000, 20, "EN", "NT"), (1500, 20, "EN", "NT"), (1501, 20, "EN", "LC"),
        (2499, 20, "EN", "LC"), (2500, 20, "VU", "LC"), (9999, 10, "VU", "LC"), (9999, 9.9, "LC", "LC"),
        (10_000, 90, "NT", "LC"), (15_000, 10, "NT", "LC"), (15_000, 9.9, "LC", "LC"), (15_001, 90, "LC", "LC"),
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


def sized(size, largest=None, **others):
    """A size is a number, or (low, high, best)."""
    size, largest = (Estimate(*np.broadcast_to(each, 3)) if each is not None else None for each in (size, largest))
    return replace(PARAMETERS, size=size, largest_subpopulation=largest, **others)


def code(population, parameters, *names):
    return criteria_code(list(apply_criteria(population, parameters, names).values()), "b")


@pytest.mark.parametrize(
    ("size", "largest", "expected"),
    [
        (249, 50, "CR C2a(i)"), (249, 51, "EN C2a(i)"), (250, 50, "EN C2a(i)"),
        (2499, 250, "EN C2a(i)"), (2499, 251, "VU C2a(i)"), (2500, 250, "VU C2a(i)"),
        (9999, 1000, "VU C2a(i)"), (9999, 1001, "LC"), (10_000, 1000, "NT C2a(i)"),
        (200, 180, "CR C2a(ii)"), (200, 179, "EN C2a(i)"), (50, 45, "CR C2a(i,ii)"),
        (2000, 1900, "EN C2a(ii)"), (2000, 1899, "LC"), (9000, 9000, "VU C2a(ii)"), (9000, 8999, "LC"),
        (15_000, 15_000, "NT C2a(ii)"), (15_001, 15_001, "LC"),
    ],
)  # fmt: skip
def test_c2a_at_each_threshold(size, largest, expected):
    assert code(fallen(0.1), sized(size, largest), "C2") == expected
    assert code(fallen(0), sized(size, largest), "C2") == "LC"


@pytest.mark.parametrize(
    ("size", "expected"),
    [(249, "CR C2b"), (250, "EN C2b"), (2499, "EN C2b"), (2500, "VU C2b"), (9999, "VU C2b"), (10_000, "NT C2b")],
)
def test_c2b_at_each_threshold(size, expected):
    assert code(fallen(0.1), sized(size, extreme_fluctuations=True), "C2") == expected


def test_c2_needs_more_than_a_size_and_joins_c1_in_the_code():
    assert list(apply_criteria(fallen(30), sized(200))) == ["A1", "A2", "A3", "A4", "C1", "D"]
    assert code(fallen(30), sized(200, 40, extreme_fluctuations=True), "C1", "C2") == "CR C1+2a(i)b"


def test_a_decline_continues_if_it_is_in_the_last_generation_or_the_assessor_says_so():
    def fallen_in(year):
        return Trajectory(1990, np.where(np.arange(1990, 2050) < year, 1, 0.5)[:, None])

    assert [code(fallen_in(year), sized(5000), "C1") for year in (2015, 2016)] == ["LC", "VU C1"]
    assert [code(fallen_in(year), sized(5000, generation_length=1), "C1") for year in (2017, 2018)] == ["LC", "VU C1"]
    assert code(fallen_in(2015), sized(5000, continuing_decline=True), "C1") == "VU C1"
    assert code(fallen_in(2016), sized(5000, continuing_decline=False), "C1") == "LC"


@pytest.mark.parametrize(
    ("last_data", "status", "counted"),
    [(2016, "CR", "A2 C1 D"), (2015, "EN", "A2 C1 D"), (2010, "VU", "A2 C1 D"), (2005, "CR", "A2 D")],
)
def test_only_windows_with_data_count_under_c1(last_data, status, counted):
    parameters = sized(200, observed_until=last_data)
    assert apply_criteria(fallen(30), parameters)["C1"].status == status
    assert counted_criteria(None, parameters) == counted.split()


def test_none_left_makes_d_count_and_gives_no_size_to_c():
    parameters = sized(0, none_left=True, size_is_implied=True)
    assert counted_criteria(["A3"], parameters) == ["A3", "D"]
    assert counted_criteria(None, parameters) == ["A2", "D"]
    assert counted_criteria(["A4", "A1"], PARAMETERS) == ["A1", "A4"]


@pytest.mark.parametrize(
    ("size", "tolerance", "status", "ends"),
    [
        ((1000, 3000, 2000), 0.5, "NT", ("NT", "LC")),
        ((1001, 3000, 2000), 0.5, "LC", ("NT", "LC")),
        ((1000, 3000, 2001), 0.5, "LC", ("NT", "LC")),
        ((40, 900, 260), 0.5, "VU", ("CR", "VU")),
        ((40, 900, 260), 0.4, "EN", ("CR", "VU")),
    ],
)
def test_a_range_of_sizes_under_d(size, tolerance, status, ends):
    result = apply_criteria(fallen(0), sized(size, risk_tolerance=tolerance))["D"]
    assert (result.status, result.range) == (status, ends)


def test_a_range_of_sizes_gives_d_its_probabilities():
    result = apply_criteria(fallen(0), sized((0, 400, 100)))["D"]
    assert result.probabilities == pytest.approx({"LC": 0, "NT": 0, "VU": 25, "EN": 50, "CR": 25}, abs=0.11)
    assert [result.chance_of(name) for name in ("CR", "EN", "LC")] == pytest.approx([25, 75, 100], abs=0.11)


def test_the_risk_tolerance_applies_to_a_range_of_sizes_under_c():
    results = [
        apply_criteria(fallen(22), sized((1000, 12_000, 2600), risk_tolerance=each))["C1"] for each in (0.5, 0.4)
    ]
    assert [(each.status, each.range, each.period) for each in results] == [
        ("VU", ("EN", "NT"), (2005, 2020)),
        ("EN", ("EN", "NT"), (2010, 2020)),
    ]


@pytest.mark.parametrize(("rare", "ends"), [(2, ("VU", "VU")), (3, ("CR", "LC"))])
@pytest.mark.parametrize("name", ["A1", "C1"])
def test_the_plausible_range_leaves_out_each_tail(name, rare, ends):
    usual = {"A1": 55, "C1": 15}[name]
    draws = [95] * 10 * rare + [usual] * (1000 - 20 * rare) + [0] * 10 * rare
    assert apply_criteria(fallen(*draws), sized(200))[name].range == ends


def test_results_of_format_2_keep_their_rule_for_sizes():
    parameters = sized((40, 20_000, 1200), risk_tolerance=0.01, sizes_by_guidelines=False)
    assert code(fallen(30), parameters, "C1", "D") == "EN C1"
    assert code(fallen(30), parameters, "D") == code(fallen(30), sized(12_000, sizes_by_guidelines=False), "C1") == "LC"


def test_a4_takes_its_worst_window_and_the_future_stops_at_a_century():
    years = np.arange(1800, 2200)
    peak = Trajectory(1800, np.where(years == 2010, 2.0, 1.0)[:, None])
    results = apply_criteria(peak, PARAMETERS)
    assert [results[name].period for name in ("A2", "A3", "A4")] == [(2005, 2020), (2020, 2035), (2010, 2025)]
    assert (results["A4"].change.median, results["A4"].changes.tolist()) == (-50, [-50])
    long_lived = replace(PARAMETERS, generation_length=50, span=150)
    assert (year_range(PARAMETERS), year_range(long_lived)) == ((2005, 2035), (1870, 2120))
    assert [CRITERIA["A4"].windows(PARAMETERS)[end] for end in (0, -1)] == [(2006, 2021), (2019, 2034)]
    assert CRITERIA["A4"].windows(long_lived)[-1] == (1970, 2120)


def test_a_rise_from_zero_is_infinite_and_a_fall_to_zero_is_whole():
    population = Trajectory(2000, np.array([[0.0, 0, 5], [3, 0, 0]]))
    assert population.change(2000, 2001).tolist() == [1e32, -100, -100]
    assert change_interval(np.array([-50, 10, 1e32]), 0.5) == Interval(10, -20, np.inf)
    gone = replace(population, gone_year=2000)
    assert (gone.change(2000, 2001).tolist(), gone.years.tolist()) == ([0, 0, 0], [2000, 2001])
    for year in (1999, 2002):
        with pytest.raises(IndexError):
            population.at(year)


@pytest.mark.parametrize(
    ("size", "steps", "expected"),
    [(200, -1, "VU° D"), (200, -2, "NT° D"), (200, 2, "CR° D"), (40, 1, "CR D"), (900, -2, "LC°"), (5000, -1, "LC"),
     (5000, 1, "NT°")],
)  # fmt: skip
def test_a_regional_adjustment(size, steps, expected):
    assert criteria_code([apply_criteria(fallen(0), sized(size))["D"]], "b", steps) == expected


def test_any_criterion_raises_the_status_and_either_end_of_the_range():
    results = apply_criteria(fallen(0, 0, 90), sized(900), ["A2", "D"]).values()
    assert (overall_status(list(results)), overall_range(list(results))) == ("VU", ("CR", "VU"))


def test_the_future_cannot_be_observed():
    results = apply_criteria(fallen(60), replace(PARAMETERS, year=2015))
    assert criteria_code([results["A3"], results["A4"]], "abd") == "EN A3bd+4abd"


@pytest.mark.parametrize(
    ("name", "category", "words"),
    [
        ("A1", "EN", "a reduction of at least 70%"),
        ("C1", "EN", "fewer than 2,500 mature individuals and a continuing decline of at least 20% in 10 years"),
        ("C2", "CR", "fewer than 250 mature individuals and a continuing decline, "
         "with either every subpopulation at most 50, or 90% in one, or extreme fluctuations"),
        ("D", "VU", "fewer than 1,000 mature individuals"),
    ],
)  # fmt: skip
def test_each_criterion_says_what_it_needs(name, category, words):
    assert CRITERIA[name].requirement(category, PARAMETERS) == words


def test_an_estimate_is_written_as_iucn_writes_it():
    assert [str(Estimate(9.8, 13.6, 11.5)), str(Estimate(2e6, 2e6, 2e6))] == ["9.8-13.6,11.5", "2000000"]


def test_c2_shows_the_last_generations_change_and_c1s_range_takes_in_both_tails():
    sizes = {"size": Estimate(2000, 2000, 2000), "largest_subpopulation": Estimate(200, 200, 200)}
    results = apply_criteria(fallen(*[0] * 10, *[15] * 80, *[30] * 10), replace(PARAMETERS, **sizes))
    assert (results["C2"].period, results["C2"].change.median) == ((2015, 2020), pytest.approx(-15))
    assert (results["C1"].status, results["C1"].range) == ("VU", ("EN", "LC"))
