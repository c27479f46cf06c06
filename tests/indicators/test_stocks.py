import pandas as pd
import pytest

import jara
from tests.tools import warned

COLUMNS = pd.DataFrame(
    [
        ("A", "North", 2000, 1.0, 0.5),
        ("A", "North", 2001, 0.9, 1.5),
        ("A", "South", 2001, 1.5, 0.2),
        ("A", "West", 2001, 1.2, 0.4),
        ("B", "North", 2000, 0.5, 2.0),
        ("B", "North", 2003, 1.1, 0.9),
    ],
    columns=["Species", "Stock", "Year", "B/Bmsy", "F/Fmsy"],
)


def test_the_share_averages_stocks_then_species_and_carries_states_on():
    table = jara.stocks(COLUMNS).table
    assert table["share"].tolist() == pytest.approx([1 / 2, 1 / 3, 1 / 3, 5 / 6])
    assert table["stocks"].tolist() == [2, 4, 4, 4]
    long = COLUMNS.rename(columns={"B/Bmsy": "Bratio", "F/Fmsy": "Fratio"}).melt(["Species", "Stock", "Year"])
    assert jara.stocks(long).ratios.equals(jara.stocks(COLUMNS).ratios)


def test_choosing_among_runs():
    runs = pd.concat(
        [COLUMNS[:1].assign(Run=run, **{"B/Bmsy": ratio}) for run, ratio in (("a", 0.2), ("b", 1.1), ("c", 1.4))]
    )
    data = pd.concat([runs, COLUMNS[4:5].assign(Run="z")], ignore_index=True)
    assert warned(jara.stocks(data), "A North (3)")
    choices = pd.DataFrame({"species": ["A"], "run": ["c"]})
    for settings, ratio in (({}, 1.1), ({"combine": "mean"}, 0.9), ({"run": "a"}, 0.2), ({"choices": choices}, 1.4)):
        assert jara.stocks(data, **settings).latest["biomass"].tolist() == pytest.approx([ratio, 0.5])


def test_the_run_that_lasts_longest_does_not_decide_alone():
    rows = [
        ("A", run, year, ratio)
        for run, ratio, end in (("a", 0.5, 2), ("b", 0.6, 2), ("c", 1.2, 3))
        for year in range(2000, 2000 + end)
    ]
    assert (
        jara.stocks(pd.DataFrame(rows, columns=["species", "run", "year", "Bratio"])).ratios["biomass"].tolist()
        == [0.6] * 3
    )


def test_an_ocean_tells_stocks_apart():
    data = pd.DataFrame({"species": "A", "ocean": ["East", "West"], "run": "base", "year": 2000, "Bratio": [0.5, 1.7]})
    assert jara.stocks(data).table["share"].tolist() == [0.5]


@pytest.mark.parametrize(
    ("data", "settings", "cause"),
    [
        (pd.concat([COLUMNS, COLUMNS[:1]], ignore_index=True), {}, "2000 comes twice"),
        (COLUMNS.drop(columns="B/Bmsy"), {}, "no column of biomass over Bmsy"),
        (COLUMNS.replace(0.9, -999), {}, "--missing -999"),
        (COLUMNS, {"species": "C"}, 'no species "C"'),
    ],
)
def test_bad_tables(data, settings, cause):
    with pytest.raises(jara.InputError, match=cause):
        jara.stocks(data, **settings)


def test_the_iccat_table(shared):
    file = shared / "data/public/stock_status/ICCAT_assessments_updated_2020.csv"
    result = jara.stocks(file, species="BSH,SMA,POR", model="SS3", run="run6")
    expected = pd.read_csv(file).query("Species == 'BSH' and Run == 'run6' and Variable == 'Bratio'").dropna()
    chosen = result.ratios.query("species == 'BSH' and stock == 'North Atlantic'").dropna(subset="biomass")
    assert chosen["biomass"].tolist() == pytest.approx(expected["Value"].tolist())
    assert result.table["stocks"].iloc[-1] == 7
