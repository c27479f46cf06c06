import numpy as np
import pytest

from jara.redlist.criteria import RedListParameters, five_year_rule, past_results
from jara.redlist.trajectory import Trajectory


def test_each_past_year_has_its_own_window():
    halved = Trajectory(1980, np.where(np.arange(1980, 2021) < 2000, 2.0, 1.0)[:, None])
    now = RedListParameters(year=2020, generation_length=3, span=10, size=None, risk_tolerance=0.5, credibility=0.95)
    results = past_results(halved, now, [1999, 2000, 2009, 2010])
    assert {year: each.status for year, each in results.items()} == {1999: "LC", 2000: "EN", 2009: "EN", 2010: "LC"}


@pytest.mark.parametrize(
    ("status", "earlier", "expected"),
    [
        ("CR", "LC", (True, None)),
        ("EN", "", (True, None)),
        ("VU", "EN VU NT VU VU VU", (True, 2015)),
        ("VU", "VU EN VU VU VU VU", (False, 2016)),
        ("VU", "VU VU VU VU VU CR", (False, 2020)),
        ("VU", "VU VU VU VU", (None, 2016)),
    ],
)
def test_a_taxon_listed_as_endangered_moves_up_at_once_and_down_after_five_years(status, earlier, expected):
    past = dict(zip(range(2019, 0, -1), earlier.split()[::-1], strict=False))
    assert five_year_rule("EN", status, 2020, past) == expected


def test_one_higher_year_in_the_data_shows_that_five_years_have_not_passed():
    assert five_year_rule("EN", "VU", 2020, {2018: "EN", 2019: "VU"}) == (False, 2019)
