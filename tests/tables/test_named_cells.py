"""--omit and --keep."""

import numpy as np
import pandas as pd
import pytest

import jara
from jara.core.errors import InputError
from jara.tables.options import AbundanceOptions, Cells, cell_flags
from jara.tables.populations import read_populations

TABLE = """Year,North,North_se,"a=b, c"
2000,90,0.1,30
2001,85,0.2,27
2002,700,0.1,
2003,66,0.3,21
2004,61,0.1,19
"""
SPECIES = pd.DataFrame(
    {
        "species": np.repeat(["Owl", "Kite"], 10),
        "site": np.tile(np.repeat(["East", "West"], 5), 2),
        "year": np.tile(range(2000, 2005), 4),
        "value": np.arange(20) ** 2 % 17 + 1,
    }
)


def test_an_omitted_cell_is_read_as_an_empty_one(read):
    table = read(TABLE, omit=["north=2002", "a=b, c=2000-2002"])
    blanked = read(TABLE.replace("700,0.1", ",").replace(",30", ",").replace(",27", ","))
    pd.testing.assert_frame_equal(table.values, blanked.values)
    pd.testing.assert_frame_equal(table.se, blanked.se)
    assert table.left_out == ('"north" in 2002', '"a=b, c" in 2000–2002')
    assert table.notes == blanked.notes


def test_a_year_is_omitted_from_every_series_and_from_a_table_of_errors(read):
    errors = "Year,A,B\n" + "".join(f"{year},0.1,0.2\n" for year in range(2000, 2004))
    table = read("Year,A,B\n2000,5,9\n2001,6,8\n2002,4,7\n2003,3,5\n", errors, omit=2001)
    assert table.values.dropna(how="all").index.tolist() == table.se.dropna(how="all").index.tolist()
    assert table.values.dropna(how="all").index.tolist() == [2000, 2002, 2003]
    assert table.left_out == ("the year 2001",)


def test_kept_cells_change_no_data_and_are_listed(read):
    table = read(TABLE, keep={"North": 2004, "a=b, c": "2001-2002"})
    pd.testing.assert_frame_equal(table.values, read(TABLE).values)
    assert table.mapped(lambda frame: frame.loc[2001:]).kept == {("North", 2004), ("a=b, c", 2001)}
    assert 'Taken as right, as asked: "North" in 2004; "a=b, c" in 2001–2002.' in map(str, table.notes)


@pytest.mark.filterwarnings("ignore::jara.JaraWarning")
def test_a_fit_with_kept_cells_is_stored_and_reports_them(saved, tmp_path):
    quick = {"engine": "fast", "iterations": 120, "burn_in": 20, "chains": 2, "seed": 1, "jobs": 1}
    folder = jara.fit(saved(TABLE), keep=2002, omit="North=2003", **quick).save(tmp_path / "out", figures=False)
    again = jara.load(folder)
    assert "Taken as right, as asked: the year 2002." in again.summary()["warnings"]
    assert 'Left out: "North" in 2003' in str(again)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"omit": "Nort=2002"}, 'has no series "Nort". Did you mean "North"?'),
        ({"keep": "2001,2012"}, "counts.csv has no value in 2012. It has values in 2000–2004."),
        ({"omit": "a=b, c=2002"}, '"a=b, c" has no value in 2002.'),
        ({"omit": "2001-2002", "keep": "North=2002"}, '--omit and --keep both name "North" in 2002.'),
        ({"omit": "2000-2002"}, "After --omit, counts.csv has observations in 2 years"),
        *(({"omit": text}, "it must be years") for text in ("North", "2004-2001", "=2001", "2001,", "North=")),
    ],
)
def test_what_names_no_cell_is_refused(refusal, options, message):
    assert message in refusal(TABLE, **options)


def test_a_series_that_other_options_leave_out_is_no_error(read):
    table = read(TABLE, series="North", omit="a=b, c=2001")
    assert any("has no effect" in str(note) for note in table.notes)


@pytest.mark.parametrize(
    ("name", "emptied"),
    [("Owl", {"Owl East", "Owl West"}), ("East", {"Owl East", "Kite East"}), ("Kite, West", {"Kite West"})],
)
def test_populations_and_their_series_can_be_named(name, emptied):
    options = AbundanceOptions.parse({"omit": f"{name}=2002", "keep": "Kite=2003"})
    tables = {each.name: each.table for each in read_populations(SPECIES, options).populations}
    gaps = {
        f"{species} {site}" for species, table in tables.items() for site in table.values if table.values[site].hasnans
    }
    assert gaps == emptied
    assert [table.kept for table in tables.values()] == [set(), {("East", 2003), ("West", 2003)}]
    with pytest.raises(InputError, match='no series "Eagle"'):
        read_populations(SPECIES, AbundanceOptions.parse({"omit": "Eagle=2002"}))


def test_flags_are_short():
    cells = [("North", [2003, 2001]), (None, [2020]), ("North", [2002, 2007, 2020]), ("South", [2020])]
    assert cell_flags(cells) == ["North=2001-2003,2007", "2020"]


def test_flags_give_their_cells_back():
    random = np.random.default_rng(1)
    for _ in range(100):
        name = random.choice([None, "North", "a=b", "Reef, 2001", "12", "x=1990-1991", "="])
        years = set(random.integers(1995, 2010, random.integers(1, 12)).tolist())
        (text,) = AbundanceOptions.parse({"omit": cell_flags([(name, years)])}).omit
        assert (Cells.of(text).series, Cells.of(text).years) == (name, years)
