"""Sudden steps, odd values, zeros that mean none left, and cycles."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import jara
from jara.tables.series import AbundanceTable
from jara.trend.cycles import cycle_means, find_cycle
from jara.trend.sudden_changes import Steps, gone_year
from tests.tools import noisy

SEEDED = settings(max_examples=40, derandomize=True, deadline=None)


def frame(*series):
    return pd.DataFrame(np.array(series, float).T, 2000 + np.arange(len(series[0]))).add_prefix("s")


def odd_years(*series):
    return [year for each in Steps(AbundanceTable("test", frame(*series))).odd_values() for year in each.years]


@SEEDED
@given(st.integers(0, 1000), st.integers(8, 30), st.floats(-0.15, 0.1), st.sampled_from([0, 0.1, 10]), st.data())
def test_one_slip_is_found_wherever_it_is_and_in_any_unit(seed, years, rate, factor, data):
    values = noisy(rate, years, 30_000, seed).round() * data.draw(st.sampled_from([1, 0.00137]))
    assert odd_years(values) == []
    row = data.draw(st.integers(0, years - 1))
    values[row] *= factor
    assert odd_years(values) == [2000 + row]


@pytest.mark.parametrize(
    "counts", [[5, 4, 6, 3, 0, 0], [900, 90, 2100, 300, 40, 1500, 200, 800], [900, 450, 220, 115, 56, 27], [900, 9]]
)
def test_few_animals_wild_swings_a_steep_decline_and_two_counts_have_no_odd_value(counts):
    assert odd_years(counts) == []


def test_four_different_values_confirm_a_crash_but_no_number_of_one_mark_does():
    steady = list(noisy(0, 10).round())
    assert odd_years([*steady, 51, 48, 55]) == [2010, 2011, 2012]
    assert odd_years([*steady, 51, 48, 55, 50]) == []
    assert odd_years([*steady, *[9999] * 12]) == list(range(2010, 2022))


def test_a_step_is_shared_only_if_most_series_make_it():
    steady, crashing = noisy(0, 12), noisy(0, 12, seed=1) * np.where(np.arange(12) >= 8, 0.05, 1)
    for series, is_shared in [([steady, crashing], False), ([steady, crashing, 3 * crashing], True)]:
        steps = Steps(AbundanceTable("test", frame(*series)))
        assert steps.has_sudden_step == is_shared
        assert steps.sudden_variance[1, 7] == pytest.approx(np.log(0.05) ** 2, rel=0.2)


@pytest.mark.parametrize(
    ("counts", "gone"),
    [
        ([80, 85, 90, 0], 2003),
        ([9, 5, 3, 1, 0, 0, 0], 2004),
        ([9, 5, 3, 1, 0], None),
        ([40, 0, 0, 0, 50, 0, 0, 0, 45, 0, 0], None),
        ([40, 0, 50, 60, 45, 50, 0], None),
        ([40, 0, 50, 60, 45, 50, 0, 0, 0], 2006),
        ([0, 0, 0, 50, 60, 0], 2005),
    ],
)
def test_none_are_left_only_after_zeros_that_the_past_makes_improbable(counts, gone):
    assert gone_year(frame(counts)) == gone


@pytest.mark.parametrize("period", [2, 3, 4, 7, 10])
def test_the_period_of_a_cycle_is_found_and_no_multiple_of_it(period):
    random = np.random.default_rng(period)
    years = np.arange(40)
    logs = 1.5 * np.cos(2 * np.pi * years / period) - 0.03 * years + random.normal(0, 0.3, 40)
    assert find_cycle(pd.Series(logs, years).mask(random.random(40) < 0.1)).period == period


def test_noise_and_wandering_seldom_pass_for_a_cycle():
    random = np.random.default_rng(1)
    series = [*random.normal(0, 1, (100, 24)), *random.normal(0, 0.7, (100, 24)).cumsum(axis=1)]
    assert sum(find_cycle(pd.Series(each)) is not None for each in series) <= 2


def test_cycle_means_are_counted_back_and_a_gap_takes_its_lines_level():
    counts = [7, 100, 10, 1, np.nan, 5, 0.5, 25, 2.5, 0.25]
    means = cycle_means(AbundanceTable("test", frame(counts)), 3)
    assert means.values["s0"].dropna().to_dict() == pytest.approx({2003: 37, 2006: 18.5, 2009: 9.25})
    assert means.left_out == ("2000",)
    assert "1 gap took" in str(means.notes[0])
    with pytest.raises(jara.InputError, match="two whole cycles of 6 years"):
        cycle_means(AbundanceTable("test", frame(counts)), 6)
