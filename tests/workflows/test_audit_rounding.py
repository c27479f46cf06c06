"""What an exact audit lets pass when draws have six digits."""

import numpy as np
import pandas as pd
import pytest

from jara.core.intervals import summarise
from jara.redlist.rules import Rules
from jara.workflows.audit.checks import SIX_DIGITS, compare_table, probability_tolerance, table_tolerances


def agrees(kind, theirs, ours):
    theirs, ours = pd.DataFrame(theirs), pd.DataFrame(ours)
    checks = compare_table(kind, theirs, ours, list(ours), table_tolerances(kind, theirs, ours))
    return all(check.agrees for check in checks)


def test_intervals_of_rounded_draws_pass_although_some_jump():
    draws = np.random.default_rng(1).lognormal(0.4, 0.05, (300, 10_500))
    exact, rounded = (dict(zip(("mu", "lci", "uci"), summarise(each), strict=True)) for each in (draws, draws.round(5)))
    assert np.abs(rounded["lci"] / exact["lci"] - 1).max() > SIX_DIGITS
    assert agrees("Trajectories", exact, rounded)


@pytest.mark.parametrize(
    ("kind", "theirs", "near", "far"),
    [
        ("Fits", {"lci": [10], "uci": [20]}, {"lci": [10.1], "uci": [20.1]}, {"lci": [10], "uci": [20.01]}),
        ("Fits", {"lci": [10], "uci": [20]}, {"lci": [10], "uci": [20.001]}, {"lci": [12], "uci": [22]}),
        ("Fits", {"residual": [1e-6]}, {"residual": [9e-6]}, {"residual": [3e-4]}),
        ("Posteriors", {"pop.change": [0.001]}, {"pop.change": [0.002]}, {"pop.change": [0.03]}),
        ("Posteriors", {"pop.change": [-99.0]}, {"pop.change": [-99.00001]}, {"pop.change": [-99.001]}),
        ("Estimates", {"median": [0.0312]}, {"median": [0.0313]}, {"median": [0.0314]}),
        ("GoodnessFit", {"Value": [40.0]}, {"Value": [40.1]}, {"Value": [41.0]}),
    ],
)
def test_only_what_rounding_can_do_passes(kind, theirs, near, far):
    assert (agrees(kind, theirs, near), agrees(kind, theirs, far)) == (True, False)


def test_only_draws_at_a_threshold_may_change_category():
    changes = np.array([-50.001, -50.1, -40, -29.999])
    assert probability_tolerance(changes, Rules()) == pytest.approx(50)
    assert probability_tolerance(changes[1:3], Rules()) == pytest.approx(0, abs=1e-8)
