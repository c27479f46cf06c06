import numpy as np
import pandas as pd
import pytest

import jara
from tests.tools import warned

WIDE = pd.DataFrame(
    {
        "Species": list("ABCD"),
        "y1990": ["LC", "Near Threatened", "vu", "DD"],
        "y2020": ["LC", "EN", "CR (PE)", "Data Deficient"],
        "family": list("xxyz"),
        "Threats": ["Fishing", "Fishing; Dams, weirs", "Fishing", None],
    }
)
LONG = WIDE.melt("Species", ["y1990", "y2020"], "year", "category").replace({"y1990": 1990, "y2020": 2020})


def test_the_index_and_its_bounds_in_both_layouts():
    table = jara.rli(WIDE).table
    assert list(table) == ["group", "year", "rli", "lower", "upper", "species"]
    assert table.iloc[:, 2:].to_numpy() == pytest.approx(
        np.array([[12 / 15, 13 / 20, 17 / 20, 3], [7 / 15, 8 / 20, 12 / 20, 3]])
    )
    assert jara.rli(LONG).table.equals(table)
    assert jara.rli(WIDE, possibly_extinct=4).table["rli"][1] == pytest.approx(8 / 15)


def test_groups_flows_and_threats():
    result = jara.rli(WIDE, by="Family")
    assert result.table.set_index(["group", "year"])["rli"]["x", 2020] == pytest.approx(0.7)
    assert warned(result, 'known category: "z" in 1990')
    assert result.flows.iloc[:, 2:].to_numpy().tolist() == [
        ["DD", "DD", 1],
        ["LC", "LC", 1],
        ["NT", "EN", 1],
        ["VU", "CR(PE)", 1],
    ]
    assert result.threats.groupby("threat")["species"].sum().to_dict() == {"Dams, weirs": 1, "Fishing": 3}


def test_a_year_with_no_data_is_named():
    assert warned(jara.rli(WIDE.assign(y2005=None)), "No species was assessed in 2005")


def test_a_species_assessed_in_only_one_year():
    result = jara.rli(LONG.drop(index=1))
    assert result.table[["rli", "species"]].to_numpy().tolist()[0] == [0.8, 2]
    assert warned(result, 'Not counted in every year: "B"')


@pytest.mark.parametrize(
    ("data", "settings", "cause"),
    [
        (pd.concat([LONG, LONG[:1]], ignore_index=True), {}, '"A" is assessed twice in 1990'),
        (pd.concat([WIDE, WIDE[:1]], ignore_index=True), {}, '"A" is assessed twice'),
        (WIDE.replace("EN", "Endangerd"), {}, 'column "y2020": "Endangerd" is not.*Did you mean "Endangered"'),
        (WIDE[3:], {}, "Every species is Data Deficient"),
        (WIDE, {"retrospective": 1980}, "No species was assessed in 1980"),
    ],
)
def test_bad_tables(data, settings, cause):
    with pytest.raises(jara.InputError, match=cause):
        jara.rli(data, **settings)


def test_the_retrospective_range_reaches_one_category_each_way():
    table = jara.rli(WIDE[:3], retrospective=1990, seed=1).table
    assert table[["lower", "upper"]].to_numpy() == pytest.approx(np.array([[9 / 15, 14 / 15], [7 / 15, 7 / 15]]))


def test_oceanic_sharks(tmp_path):
    table = jara.rli(jara.example("red-list", tmp_path) / "oceanic_sharks.csv", retrospective=1980, seed=1).table
    assert table["rli"].round(4).tolist() == [0.8645, 0.6839, 0.5677]
    assert [table["lower"][0], table["upper"][0]] == pytest.approx([0.74, 0.91], abs=0.025)


def test_all_sharks_rays_and_chimaeras(shared):
    table = jara.rli(shared / "data/public/red_list_2024/Table_IUCNstatus_traits.xlsx", possibly_extinct=4).table
    assert table["rli"].round(6).tolist() == [0.962261, 0.899234, 0.795594, 0.768774]
