import re
import zipfile

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import jara
from tests.tools import CASES, warned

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


def overall(result):
    return result.table.query("group == 'all'")["rli"].round(3).tolist()


@pytest.mark.parametrize(
    ("number", "index"), [(5, [0.5, 0.4]), (6, [0.85, 0.8]), (8, [0.667, 0.533]), (9, [0.65, 0.55]), (17, [0.7, 0.6])]
)
def test_tables_as_people_bring_them(number, index):
    result = jara.rli(next(CASES.glob(f"{number:02}_*")))
    assert overall(result) == index
    assert warned(result, "2 earlier assessments of 2 species were back-cast" if number == 6 else "taken as genuine")


def test_categories_from_before_1994_are_named_as_such():
    with pytest.raises(jara.InputError, match="before 1994"):
        jara.rli(CASES / "22_old_categories.csv")
    assert overall(jara.rli(CASES / "22_old_categories.csv", where="year>=1996")) == [0.6]


def test_a_genuine_change_is_undone_from_the_corrected_category():
    rows = {"species": "A", "year": [2000, 2008, 2016], "category": ["NT", "VU", "EN"], "reason": [None, "G", "N"]}
    assert overall(jara.rli(pd.DataFrame(rows))) == [0.6, 0.4, 0.4]


@pytest.mark.parametrize(
    "columns",
    [
        {"species": list("AB"), "RL2000": ["LC", "EN"], "Category (2010)": ["VU", "LC"], "Type": ["G", "N"]},
        {"species": list("AABB"), "year": [2000, 2010] * 2, "RL": ["LC", "VU", "EN", "LC"]}
        | {"Change": [None, "Genuine (recent)", None, "New information"]},
    ],
)
def test_categories_and_reasons_are_found_by_their_values(columns):
    assert overall(jara.rli(pd.DataFrame(columns))) == [1, 0.8]


@pytest.mark.parametrize("heading", ["group", "Klasse", None])
def test_groups_that_fall_in_different_years_fall_together(heading):
    rows = pd.read_csv(CASES / "07_rli_staggered_groups.csv")
    result = jara.rli(rows.rename(columns={"group": heading}) if heading else rows.drop(columns="group"), seed=1)
    assert overall(result)[0] > overall(result)[-1] + 0.1
    if heading:
        frogs = result.table.query("group == 'Frog'").set_index("year")["rli"]
        assert (frogs.index[0], frogs.index[-1], frogs[1995]) == (1985, 2005, pytest.approx(0.6))
        # The frogs go on from 8/15 at their slope, beside the birds' 12/15.
        assert overall(result)[-1] == pytest.approx((8 / 15 - 0.1 + 12 / 15) / 2, abs=0.005)


def test_a_group_assessed_once_is_named_and_left_out_of_the_aggregate():
    rows = pd.read_csv(CASES / "07_rli_staggered_groups.csv")
    more = pd.concat([rows, pd.DataFrame([["Moss", "Moss", 2010, "CR"]], columns=rows.columns)], ignore_index=True)
    assert warned(result := jara.rli(more, seed=1), '"Moss" was assessed only once')
    assert overall(result) == overall(jara.rli(rows, seed=1))


@given(
    st.lists(st.tuples(st.sampled_from(["LC", "VU", "CR"]), st.sets(st.integers(2000, 2004), min_size=1)), min_size=1)
)
def test_a_headline_shows_no_trend_where_no_species_changed(species):
    rows = [(f"s{number}", year, code) for number, (code, years) in enumerate(species) for year in years]
    headline = jara.rli(pd.DataFrame(rows, columns=["species", "year", "category"])).summary()["headline"]
    assert len(set(re.findall(r"\d\.\d{3}", headline))) == 1


def test_the_red_list_export_as_it_is_downloaded(tmp_path):
    export = pd.DataFrame(
        {
            "assessmentId": [11, 12, 13],
            "internalTaxonId": [1, 2, 2],
            "scientificName": ["Aus a", "Bus b", "Bus b"],
            "redlistCategory": ["Critically Endangered", "Least Concern", "Endangered"],
            "yearPublished": [2008, 2020, 2020],
            "threats": ["<p>Dams, since 1990,\nand nets.</p>", None, None],
            "possiblyExtinct": ["true", "false", "false"],
            "scopes": ["Global", "Global & Europe", "Mediterranean"],
        }
    )
    with zipfile.ZipFile(tmp_path / "export.zip", "w") as archive:
        archive.writestr("assessments.csv", export.to_csv(index=False))
        archive.writestr("taxonomy.csv", "internalTaxonId,className\n1,AVES\n")
    result = jara.rli(tmp_path / "export.zip")
    assert (overall(result), result.threats.empty) == ([0.5], True)
    assert "no trend" in str(result)


def test_the_official_index(shared):
    folder = shared / "data" / "public" / "iucn_rli"
    table = jara.rli(folder / "categories.csv.gz", seed=1).table.set_index(["group", "year"])
    groups = pd.read_csv(folder / "expected_groups.csv", index_col=[0, 1])
    assert table.loc[groups.index, ["rli", "species"]].to_numpy() == pytest.approx(groups[["rli", "non_dd"]].to_numpy())
    published = pd.read_csv(folder / "published_world.csv", index_col="Year")["Red List Index"]
    assert table.loc["all"].index.tolist() == published.index.tolist()
    assert table.loc["all", "rli"].tolist() == pytest.approx(published.tolist(), abs=0.01)
