import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from jara.core.intervals import Interval
from jara.redlist.categories import assess, category_of
from jara.redlist.rules import CRITERIA, Rules

changes = st.lists(st.floats(-100, 200), min_size=1, max_size=200).map(np.array)
rules = st.builds(Rules, criterion=st.sampled_from(CRITERIA), near_threatened=st.booleans())


@pytest.mark.parametrize(
    ("change", "criterion", "band", "category"),
    [
        (-30, "A2", False, "VU"),
        (-29.99, "A2", False, "LC"),
        (-50, "A3", False, "EN"),
        (-80, "A4", False, "CR"),
        (100 * (80 / 100 - 1), "A2", True, "NT"),
        (-40, "A1", False, "LC"),
        (-40, "A1", True, "NT"),
        (-85, "A1", False, "EN"),
        (-90, "A1", False, "CR"),
    ],
)
def test_thresholds(change, criterion, band, category):
    assert category_of(change, Rules(criterion=criterion, near_threatened=band)) == category


@given(changes, rules)
def test_every_draw_is_in_exactly_one_category(draws, rules):
    risk = assess(draws, rules)
    assert sum(risk.probabilities.values()) == pytest.approx(100)
    assert sum(risk.whole_percentages.values()) == 100
    assert all(abs(risk.whole_percentages[name] - share) < 1 for name, share in risk.probabilities.items())


def test_a_tie_goes_to_the_more_threatened_but_its_rounding_to_the_milder():
    risk = assess(np.array([-90.0, -60, -40]), Rules())
    assert risk.status == "CR"
    assert risk.whole_percentages == {"LC": 0, "VU": 34, "EN": 33, "CR": 33}


@pytest.mark.parametrize("weak", ["NT", "VU"])
def test_a_weak_least_concern(weak):
    assert assess(np.array([0.0, 0, -40, -60, -90]), Rules(weak_least_concern=weak)).status == weak


@given(changes, st.floats(0.05, 0.99))
def test_the_interval_is_the_narrowest_that_holds_its_share(draws, credibility):
    interval, ordered, inside = Interval.of(draws, credibility), np.sort(draws), int(len(draws) * credibility)
    assert interval.median == np.median(draws)
    assert interval.upper - interval.lower == min(ordered[inside:] - ordered[: len(draws) - inside])


def test_half_is_enough_for_least_concern_and_no_change_is_no_decline():
    risk = assess(np.array([0.0, 0.5, -40, -60]), Rules())
    assert (risk.status, risk.decline_probability) == ("LC", 50)
