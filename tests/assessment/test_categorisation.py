"""From a trajectory with known draws to the verdict, without any model."""

import numpy as np
import pandas as pd
import pytest

from jara.assessment.categorisation import Categorisation
from jara.assessment.options import VerdictOptions
from jara.assessment.preparation import red_list_parameters
from jara.redlist.trajectory import Trajectory

YEARS = np.arange(2000, 2041)


def categorised(past, future=0, is_arithmetic=False, **settings):
    """Each draw falls by its ``past`` percent in 2020, and by ``future`` in 2021. The data are of 2014 to 2020."""
    levels = np.where(YEARS[:, None] < 2020, 1, 1 - np.array(past) / 100)
    levels[YEARS > 2020] *= 1 - future / 100
    options, cover = VerdictOptions.parse(settings), pd.Series(1.0, range(2015, 2021))
    parameters = red_list_parameters(options, 2020, 5, 0.95, (2014, 2020))
    return Categorisation(Trajectory(2000, levels), parameters, options, (2014, 2020), cover, is_arithmetic)


def test_the_summary():
    summary = categorised([-10] * 10 + [40] * 30 + [60] * 60, mature_individuals=20_000).summary()
    criteria, change = summary.pop("criteria"), summary.pop("change")
    assert summary == {
        "status": "EN",
        "code": "EN A2b",
        "range": "EN–LC",
        "undecided": False,
        "criterion": "A2",
        "probabilities": {"LC": 10, "NT": 0, "VU": 30, "EN": 60, "CR": 0},
        "period": (2005, 2020),
        "decided_by": ["A2"],
        "continuing_decline_probability": 90,
        "not_assessed": ["B", "C2", "D2", "E"],
        "assessment_year": 2020,
        "generation_length": 5,
        "risk_tolerance": 0.5,
        "credibility": 0.95,
    }
    assert change == pytest.approx({"median": -60, "lower": -60, "upper": 10})
    assert [(name, each["status"], each["counts"], each["data_share"]) for name, each in criteria.items()] == [
        ("A1", "VU", False, 0.4),
        ("A2", "EN", True, 0.4),
        ("A3", "LC", False, 0),
        ("A4", "EN", False, 0.4),
        ("C1", "LC", True, 0.4),
        ("D", "LC", True, None),
    ]


def test_the_table_has_a_row_for_each_criterion():
    verdict = categorised([33.333, 33.333], mature_individuals=200)
    assert list(verdict.table) == [
        "criterion", "start_year", "end_year", "data_share", "median", "lower", "upper", "LC", "NT", "VU", "EN", "CR",
        "status", "range", "counts",
    ]  # fmt: skip
    rows = verdict.rounded.set_index("criterion")[["start_year", "end_year", "with_data", "median", "range", "counts"]]
    assert rows.loc["A1"].tolist() == [2005, 2020, 40, -33.3, "LC", "no"]
    assert rows.loc["D"].dropna().tolist() == ["EN", "yes"]


def test_the_main_reduction_is_the_most_threatened_that_counts():
    assert categorised([35], 60, criteria="A2,A3").period == (2020, 2035)
    assert categorised([35], 60, criteria="D", mature_individuals=5).main.name == "A2"
    assert [each.name for each in categorised([35], 60).higher_uncounted] == ["A3", "A4"]


def test_the_criterion_whose_probabilities_are_shown_is_one_that_decides():
    draws = [60] * 6 + [0] * 4
    with_a2 = categorised(draws, mature_individuals=200, criteria="A2,D")
    assert ([each.name for each in with_a2.deciding], with_a2.leading.name) == (["D", "A2"], "A2")
    assert categorised(draws, mature_individuals=40).leading.name == "D"


def test_a_regional_adjustment_moves_the_status_and_the_range():
    verdict = categorised([90, 60, 60, 40], regional_adjustment=-1)
    assert (verdict.status_met, verdict.status, verdict.range, verdict.code) == ("EN", "VU", "EN–NT", "VU° A2b")
    assert categorised([60], 60, regional_adjustment=1).higher_uncounted == []


def test_arithmetic_has_no_probabilities_and_exact_numbers_have_no_interval():
    exact, ranged = (categorised(past, is_arithmetic=True).summary() for past in ([50], [40, 50, 60]))
    assert exact["change"] == pytest.approx({"median": -50, "lower": np.nan, "upper": np.nan}, nan_ok=True)
    assert exact["range"] is None
    assert (ranged["range"], ranged["probabilities"], ranged["continuing_decline_probability"]) == ("EN–VU", None, None)


def test_the_probability_of_a_continuing_decline_is_that_of_the_data():
    verdict = categorised([5, 0, 0, -5], mature_individuals=200, continuing_decline="yes")
    assert verdict.continuing_decline_probability == verdict.risk(verdict.main).decline_probability == 25
