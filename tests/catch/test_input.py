import numpy as np
import pandas as pd
import pytest

import jara

HEADER = "year,region,gear,catch,effort\n"
ROWS = "2000,A,net,4,10\n2001,A,net,0,10\n2002,A,net,3,10\n"


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (ROWS + "2003,A,net,-2,10", 'row 5, column "catch": -2 is negative'),
        (ROWS + "2003,A,net,2.5,10", 'row 5, column "catch": 2.5 is not a whole number'),
        (ROWS + "2003,A,net,2,0", 'row 5, column "effort": there is a catch but no effort'),
        (ROWS + "2003,A,net,2,\n2004,A,net,1,0", "--where 'effort>0'. The same goes for 1 more row"),
        (ROWS + "2003,A,net,0,-1", 'column "effort": -1 is negative'),
        (ROWS + "2003,,net,2,10", 'column "region": the region is empty'),
        (ROWS + "3003,A,net,2,10", "spans 1,004 years"),
        ("2000,A,net,0,1\n2001,A,net,0,1\n2002,A,net,0,1", "every catch is zero"),
        ("2000,A,net,1,1\n2001,A,net,2,1\n2002,A,net,0,0", "for 2 years, and a trend needs at least 3"),
        ("2000,A,net,0,0\n2001,A,net,0,0\n2002,A,net,0,0", "for 0 years"),
    ],
)
def test_impossible_tables_get_one_clear_message(jara_command, tmp_path, rows, message):
    (tmp_path / "catches.csv").write_text(HEADER + rows)
    result = jara_command("counts", "catches.csv", "--r-max", 0.2)
    assert result.exit_code == 2
    assert result.stderr.startswith("Error: catches.csv") and message in result.stderr
    assert [path.name for path in tmp_path.iterdir()] == ["catches.csv"]


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"criterion": "A3"}, "makes no projection"),
        ({"prior": "life-history"}, "Pass --r-max"),
        ({"from_year": 1950}, "Choose a year from 1962 to 1980"),
        ({"from_year": 1981}, "Choose a year from 1962 to 1980"),
        ({"from_year": 1970, "generation_length": 3}, "Give only one"),
        ({"region": "Regin 1"}, 'Did you mean "Region 1"'),
        ({"subset": "North=Region 1"}, "Add --sensitivity"),
        ({"sensitivity": True, "subset": "Region 1"}, "a name and its regions"),
        ({"sensitivity": True, "subset": "North=Cairns"}, 'no region "Cairns"'),
        ({"sensitivity": True, "subset": ["N=Region 1", "N=Region 2"]}, "Two subsets"),
        ({"sensitivity": True, "subset_sizes": 4}, "more than the regions"),
    ],
)
def test_impossible_settings_are_refused(catches, settings, message):
    with pytest.raises(jara.InputError, match=message):
        jara.counts(catches, **settings)


def test_every_change_to_the_data_is_noted(quick, tmp_path):
    more = "2003,A,net,0,0\n2004,A,net,,\n2005,A,net,,10\n2005,A,hook,0,10\n2006,B,net,0,5\n2006,B,net,0,7\n"
    (tmp_path / "catches.csv").write_text(HEADER + ROWS + more)
    fit = quick(tmp_path / "catches.csv")
    assert fit.data["year"].tolist() == [2000, 2001, 2002, 2006, 2006]
    for note in (
        "left out 2 rows with no effort and no catch: 5 and 6.",
        "left out 1 row with effort but a missing catch",
        'the gear "hook" never caught anything',
        "come again in 1 row",
        "no effort in 2003–2005",
        "Nothing was caught after 2002",
        'No shared year links the region "B" with "A"',
        "measured over all the data, 2000 to 2006",
        "No --r-max was given, so the fast prior was used",
    ):
        assert any(note in warning for warning in fit.warnings), note


@pytest.mark.parametrize(
    ("length", "start", "note"), [(4, 1969, None), (2, 1975, "at least 10 years"), (10, 1962, "span only 19")]
)
def test_three_generations_back(quick, catches, length, start, note):
    fit = quick(catches, r_max=0.24, generation_length=length)
    assert fit.period == (start, 1981)
    trend = fit.trajectory.set_index("year")["median"]
    assert fit.change.median == pytest.approx(100 * (trend[1981] / trend[start] - 1), abs=3)
    assert [note in line for line in fit.warnings if "generations" in line] == [True] * bool(note)


def test_headings_and_the_unit_of_effort_do_not_matter(catches, fitted):
    other = catches.assign(effort=catches["effort"] * 1024, boat="Petrel")
    fit = jara.counts(other.rename(columns=str.upper), r_max=0.24, from_year=1962, seed=1)
    np.testing.assert_array_equal(fit.change_draws, fitted.change_draws)
    assert '"BOAT" went unused' in fit.warnings[0]


def test_regions_are_chosen_and_ordered(quick, catches):
    assert quick(catches, region=["Region 3", "Region 1"]).summary()["regions"] == ["Region 3", "Region 1"]


def test_poisson_is_questioned_when_catches_scatter_more(quick):
    table = pd.DataFrame({"year": np.repeat(range(2000, 2010), 2), "catch": [2, 30] * 10, "effort": 1})
    assert any("variance that a Poisson allows" in line for line in quick(table, family="poisson").warnings)
