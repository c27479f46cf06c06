"""A series whose method changes, whose rows stop, or that goes on under another name."""

import numpy as np
import pandas as pd
import pytest

import jara
from tests.tools import noisy, table, warned

LEVEL = noisy(0, 16, 400, seed=1).round()
FIRST_HALF = np.arange(16) < 8


def flags(found):
    return [reading.flags for question in found.questions for reading in question.readings[1:]]


def sites(**counts):
    """A row for each count: a site has none where its value is NaN."""
    return table(**counts).melt("year", var_name="site", value_name="count").dropna()


@pytest.mark.parametrize("heading", ["Method", "q1"])
def test_a_step_at_a_change_of_method_is_asked_about_under_any_heading(heading):
    frame = table(count=np.where(FIRST_HALF, 4 * LEVEL, LEVEL), **{heading: np.where(FIRST_HALF, "aerial", "ground")})
    (question,) = jara.check(frame, GL=5).questions
    assert [each.category for each in question.readings] == ["EN", "LC", "LC", "LC"]
    assert question.readings[1].flags == ["--column", f"series={heading}"]
    for reading in question.readings:
        assert question.text not in [each.text for each in jara.check(frame, GL=5, **reading.keywords).questions]


def test_text_that_changes_during_a_smooth_decline_is_no_change_of_method():
    frame = table(count=noisy(-0.07, 16).round(), q1=np.where(FIRST_HALF, "dry", "wet"))
    assert not jara.check(frame, GL=5).questions


def test_a_site_whose_rows_stop_may_have_died_out():
    frame = sites(main=np.where(FIRST_HALF, 5 * LEVEL, np.nan), islet=LEVEL)
    (question,) = jara.check(frame, GL=5, model="census").questions
    assert '"main" stop early' in question.text
    assert [(each.flags, each.category) for each in question.readings] == [
        (["--absent", "missing"], "LC"),
        (["--absent", "zero"], "CR"),
    ]
    assert jara.check(frame, GL=5, model="census", absent="zero").data["main"].tolist()[8:] == [0] * 8
    assert not jara.check(frame, GL=5, model="census", absent="missing").questions


def test_rows_that_stop_are_no_doubt_in_a_table_that_lists_its_zeros():
    frame = sites(main=np.where(FIRST_HALF, 5 * LEVEL, np.nan), islet=LEVEL, rock=np.arange(16) % 3)
    found = jara.check(frame, GL=5, model="census")
    assert not found.questions and not warned(found, "stop early")


@pytest.mark.parametrize(("later", "is_warned"), [(~FIRST_HALF, True), (np.full(16, True), False)])
def test_a_site_under_a_longer_name_is_a_doubt_only_if_the_two_never_overlap(later, is_warned):
    halves = {"Tern": np.where(FIRST_HALF, LEVEL, np.nan), "Tern Island": np.where(later, LEVEL[::-1], np.nan)}
    found = jara.check(sites(**halves, Cliff=noisy(0, 16, 90, 2).round()), GL=5, model="census")
    assert bool(warned(found, '"Tern" ends before "Tern Island" starts')) is is_warned


def test_a_measure_among_the_sites_of_a_census_is_offered_by_itself():
    frame = table(Estimate=noisy(-0.09, 16, 300).round(), Tagged=noisy(0.06, 16, 4000, 1).round())
    assert ["--column", "value=Estimate"] in flags(jara.check(frame, GL=5, model="census"))


def test_a_column_of_any_heading_beside_a_count_is_offered_as_the_effort():
    frame = table(Count=LEVEL, q1=(20 * np.exp(0.09 * np.arange(16)) * noisy(0, 16, 1, 3)).round())
    assert any("effort=q1" in each for each in flags(jara.check(frame, GL=5)))


def test_two_far_apart_counts_are_not_called_a_series_with_gaps():
    assert not jara.check(pd.DataFrame({"year": [1990, 2010], "count": [900, 400]}), GL=5).warnings
