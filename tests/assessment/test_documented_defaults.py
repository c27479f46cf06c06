"""What the help and the manual say of the projected rate and of a window's length is what happens."""

import numpy as np
import pytest

import jara
from tests.tools import FAST, noisy, table

QUICK = FAST | {"iterations": 300, "burn_in": 100, "sensitivity": False}


@pytest.mark.parametrize(
    ("settings", "default", "other"),
    [
        ({}, "GL3", "all"),
        ({"model": "census"}, "GL3", "all"),
        ({"model": "census", "sites": "separate"}, "all", "GL3"),
        ({"timeblock": 2005}, "all", "GL3"),
        ({"model": "census", "timeblock": 2005}, "all", "GL3"),
    ],
)
def test_the_default_years_of_the_projected_rate(settings, default, other):
    data = table(A=noisy(-0.05, 20), B=noisy(-0.03, 20, seed=1))

    def future(rate):
        return jara.assess(data, GL=3, criteria="A3", projection_rate=rate, **QUICK | settings).change_draws

    unset = future(None)
    assert np.array_equal(unset, future(default))
    assert not np.array_equal(unset, future(other))


@pytest.mark.parametrize(("generation_length", "years"), [(7.5, 22), (8.5, 26)])
def test_half_a_year_of_a_window_rounds_to_the_even_one(generation_length, years):
    start, end = jara.assess(table(A=noisy(-0.05)), GL=generation_length, **QUICK).period
    assert end - start == years
