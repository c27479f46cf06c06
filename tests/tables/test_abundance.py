import numpy as np
import pandas as pd
import pytest

TWO_SITES = {"North": {2000: 10, 2001: 12, 2002: 9}, "Reef": {2000: 5, 2002: 7}}


def test_reference_inputs_are_read_bit_for_bit(read, inputs):
    for path in inputs.glob("*.csv"):
        header, *lines = (line.split(",") for line in path.read_text().splitlines())
        table = read(path)
        assert (table.name, list(table.values)) == (path.stem, header[1:])
        for year, *cells in lines:
            expected = [float(cell.replace("NA", "nan")) for cell in cells]
            np.testing.assert_array_equal(table.values.loc[int(year)], expected)
        assert bool(table.notes) == (path.stem == "absent_rows")


def test_leading_empty_years_and_zeros_are_kept(read):
    table = read("Year,Site\n2000,NA\n2001,NA\n2002,5\n2003,0\n2004,3\n2005,4\n2006,\n")
    np.testing.assert_array_equal(table.values["Site"], [np.nan, np.nan, 5, 0, 3, 4, np.nan])
    assert table.notes == ()


def test_absent_years_are_inserted_in_order(read):
    table = read("Year,Site\n2010,4\n2000,1\n2001,2\n2005,3\n2030,5\n")
    assert list(table.values.index) == list(range(2000, 2031))
    assert table.values["Site"].dropna().tolist() == [1, 2, 3, 4, 5]
    assert "2002–2004, 2006–2009 and 2011–2029" in str(table.notes[0])


def test_only_the_empty_column_is_left_out(read):
    table = read("Year,Empty,Zero,Flat,Once\n2000,,0,7,\n2001,NA,0,7,2\n2002,,0,7,\n")
    assert list(table.values) == ["Zero", "Flat", "Once"]
    assert table.listed_series == ("Empty", "Zero", "Flat", "Once")
    assert tuple(map(str, table.notes)) == ('counts.csv: "Empty" has no values, and was left out.',)


@pytest.mark.parametrize(
    "text",
    [
        "Year,North,Reef\n2000,10,5\n2001,12,\n2002,9,7\n",
        "North,Reef,YEAR\n10,5,2000\n12,-,2001\n9,7,2002\n",
        "Год;North;Reef\n2000;10;5\n2001;12;.\n2002;9;7\n",
        "Survey year,North,Reef\n2000,10,5\n2001,12,ND\n2002,9,7\n",
        "Year,North,Reef\n2000,10,5\n,,\n2001,12,n/a\nNA,NA,NA\n2002,9,7\n",
        "Year   North  Reef\n2000   10     5\n2001   12     NA\n2002   9      7\n",
        "| Year | North | Reef |\n|---|---|---|\n| 2000 | 10 | 5 |\n| 2001 | 12 | |\n| 2002 | 9 | 7 |\n",
        "year,series,value\n2000,North,10\n2001,North,12\n2002,North,9\n2000,Reef,5\n2002,Reef,7\n",
        "Colony,Year,Pairs\nNorth,2000,10\nNorth,2001,12\nNorth,2002,9\nReef,2000,5\nReef,2002,7\n",
        "Isla,Año,Nidos\nNorth,2000,10\nNorth,2001,12\nNorth,2002,9\nReef,2000,5\nReef,2002,7\n",
        "Site,2000,2001,2002\nNorth,10,12,9\nReef,5,NULL,7\n",
        "Site,X2002,X2001,X2000\nNorth,9,12,10\nReef,7,#N/A,5\n",
        "Year,2000,2001,2002\nNorth,10,12,9\nReef,5,,7\n",
        ",2000,2001,2002\nNorth,10,12,9\nReef,5,,7\n",
    ],
)
def test_layouts_give_the_same_table_without_a_note(read, observed, text):
    table = read(text)
    assert observed(table.values) == TWO_SITES
    assert table.notes == ()


@pytest.mark.parametrize(
    ("text", "reported"),
    [
        ("Penguins, Western Cape, all sites\n\nYear,North,Reef\n2000,10,5\n2001,12,\n2002,9,7\n", "Penguins"),
        ("Year:,2020,\nYear,North,Reef\n2000,10,5\n2001,12,\n2002,9,7\n", "row 1"),
        ("Counts by year, Cape, all\nYear,North,Reef\n2000,10,5\n2001,12,\n2002,9,7\n", "Counts by year"),
        ("Period,2000,2002\nYear,North,Reef\n2000,10,5\n2001,12,\n2002,9,7\n", "Period"),
        ("Counts by year,,\nYear,North,Reef\n2000,10,5\n2001,12,\n2002,9,7\n", "Counts by year"),
        ("Year,North,Reef\n2000,10,5\n2001,12,\n2002,9,7\nTotal,31,12\n", "Total"),
        ("Year,North,Reef\n2000,10,5\n2001,12,\n2002,9,7\n\nSource: Smith, 2010\n", "Smith"),
        ("Year,North,Reef\n2000,10,5\n2001,12,\n2002,9,7\nReef, a rock, was missed, sadly\n", "missed"),
        ("Year,North,Reef\n2000,10,5\n# storm\n2001,12,\n2002,9,7\n", "storm"),
        ("Year,North,Reef\n(year),pairs,pairs\n2000,10,5\n2001,12,\n2002,9,7\n", "pairs"),
        ("Year,North,Reef\nyear,pairs,pairs\n2000,10,5\n2001,12,\n2002,9,7\n", "pairs"),
        ("Year,Pairs,\n,North,Reef\n2000,10,5\n2001,12,\n2002,9,7\n", "two rows"),
        ('"","Year","North","Reef"\n"1",2000,10,5\n"2",2001,12,NA\n"4",2002,9,7\n', "numbers the rows"),
        ('"Year" "North" "Reef"\n"1" 2000 10 5\n"2" 2001 12 NA\n"3" 2002 9 7\n', "numbers the rows"),
        ('"North" "Reef"\n"2000" 10 5\n"2001" 12 NA\n"2002" 9 7\n', "taken as the years"),
        ("No.,Year,North,Reef\n1,2000,10,5\n2,2001,12,\n3,2002,9,7\n", '"No."'),
        ("Period,North,Reef\n2000,10,5\n2001,12,\n2002,9,7\n", '"Period"'),
        ("Year,North,Reef\n2000/01,10,5\n2001-02,12,\n2002/2003,9,7\n", "2000/01 is 2000"),
        ("Date,North,Reef\n2000-05-01,10,5\n1/6/2001,12,\n2002-05-03,9,7\n", "date"),
        ("Year,North,Reef,Weather\n2000,10,5,fog\n2001,12,,sun\n2002,9,7,fog\n", '"Weather"'),
        ("Year,North,Reef,Total\n2000,10,5,15\n2001,12,,12\n2002,9,7,16\n", '"Total"'),
        ("Year,North,North CV,Reef\n2000,10,.1,5\n2001,12,.2,\n2002,9,.1,7\n", '"North CV"'),
        ("Year,North,Year,Reef\n2000,10,2000,5\n2001,12,2001,\n2002,9,2002,7\n", "years"),
        ("Year,North,Reef\n2000,10,5\n2001,12\n2002,9,7\n", "row 3"),
        (
            "year,site,value\n2000,North,10\n2001,north,12\n2002,North,9\n2000,Reef,5\n2002,Reef,7\n",
            '"north"',
        ),
    ],
)
def test_what_is_left_out_or_assumed_is_reported(read, observed, text, reported):
    table = read(text)
    assert observed(table.values) == TWO_SITES
    assert reported in " ".join(map(str, table.notes))


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        (
            "2000,1\n2001,-999\n2002,3",
            ['counts.csv, row 3, column "Trawl": -999', "--missing -999", "--log-scale Trawl"],
        ),
        ("2000,1\n2001,about 5\n2002,3", ['row 3, column "Trawl": "about 5" is not a number']),
        ("2000,1 kg\n2001,2 kg\n2002,3 kg", ['row 2, column "Trawl": "1 kg"']),
        ("2000,1\n2001,inf\n2002,3", ['"inf"']),
        ("2000,1\n2001,1e999\n2002,3", ['"1e999"']),
        ("2000,1\n2001,12k\n2002,3", ['"12k"']),
        ("2000,1\n2001,2\n2001,3\n2002,4", ["row 4", "2001 is given twice", "row 3"]),
        ("2000,1\n2001,2\n2002,3\n2oo3,4", ['"2oo3" is not a year']),
        ("2000,1\n2001,2\n2002,3\n,4", ["row 5", "the year is empty"]),
        ("2000,1\n2001.5,2\n2002,3", ['"2001.5" is not a year']),
        ("2000,1\n201,2\n2002,3", ['"201" is not a year']),
        ("98,1\n99,2\n00,3", ["century"]),
        ("2000,1\n2001,2\n9002,3", ["row 4", "9002 is far in the future"]),
        ("1002,1\n2001,2\n2002,3", ["1002 to 2002", "1,000"]),
        ("2000,1\n2001,\n2002,3", ["2 years", "at least 3"]),
        ("2000,1,234\n2001,1,345\n2002,1,456", ['row 2: "234"', "quotes"]),
        ('2000,"1\n2001,2\n2002,3', ["row 2", "quotation mark"]),
        ("", ["no rows of data"]),
    ],
)
def test_refusals_name_the_cell_and_the_remedy(refusal, rows, expected):
    message = refusal(f"Year,Trawl\n{rows}\n")
    assert [part for part in expected if part not in message] == []


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("", "is empty"),
        ("2000,1\n2001,2\n2002,3\n", "no header"),
        ("2000,1990\n2001,2010\n2002,2030\n2003,2040\n", "no header"),
        ("Year\n2000\n2001\n2002\n", "no column of numbers"),
        ("A,B\n1,2\n3,4\n5,6\n", "no years"),
        ("Year,A,\n2000,1,4\n2001,2,5\n2002,3,6\n", "column C holds numbers but has no heading"),
        ("Year,A,Year,B\n2000,1,1990,4\n2001,2,1991,5\n2002,3,1992,6\n", "different years"),
        ("Year,Survey,B\n2000,1,4\n2001,2,5\n2001,3,6\n2002,4,7\n", "given twice"),
        ("Year,Count,Weather\n2000,1,fog\n2001,2,fog\n2001,3,sun\n2002,4,sun\n", "given twice"),
        ("Site,2000,2001,2001,2002\nA,1,2,3,4\n", "2001 heads two columns"),
        ("Site,2000,2001,2002,200e\nA,1,2,3,4\n", '"200e"'),
        ("Site,2000,2001,2002\nA,1,2,3\nA,4,5,6\n", "rows 2 and 3"),
        ("site,year,value\nA,2000,1\n,2001,2\n,2002,3\n", 'row 3, column "site": the name is empty'),
        ("Year A B\n2000 1 2\n2001 3\n2002 4 5\n", "row 3"),
    ],
)
def test_tables_that_cannot_be_understood_are_refused(refusal, text, expected):
    assert expected in refusal(text)


def test_counts_and_site_numbers_may_look_like_years(read, observed):
    counts = read("Period,A,B\n2000,2001,2002\n2001,1990,2100\n2002,1800,1900\n")
    assert counts.values["A"].tolist() == [2001, 1990, 1800]
    sites = read("Year,1801,1802\n2000,1,4\n2001,2,5\n2002,3,6\n")
    assert observed(sites.values)["1802"] == {2000: 4, 2001: 5, 2002: 6}
    young = read("Year,First year birds\n2000,1900\n2001,2000\n2002,1800\n")
    assert young.values["First year birds"].tolist() == [1900, 2000, 1800]
    across = read("Site,2000,2001,2002\nA,1990,2050,1800\nB,1700,1750,1760\n")
    assert observed(across.values)["A"] == {2000: 1990, 2001: 2050, 2002: 1800}


@pytest.mark.parametrize(
    "names",
    ["NE,SE,SW", "Upper,Middle,Lower", "Population,Survey,Index", "Upper,Lower,Bay", "Dyer,Dyer upper,Bay"],
)
def test_sites_may_have_names_that_mean_something_else(read, names):
    table = read(f"Year,{names}\n2000,1,4,7\n2001,2,5,8\n2002,3,6,9\n")
    assert list(table.values) == names.split(",")


def test_a_last_row_with_a_long_name_is_not_a_footnote(read):
    assert read("Year,2000,2001,2002\nBay,1,2,3\nCape St Francis,4,5,6\n").values.shape == (3, 2)
    assert read("Site,2000,2001,2002\nBay,1,2,3\n\nCape St Francis,4,,\n").values.shape == (3, 2)


def test_interval_limits_are_not_series(read):
    table = read("Year,Estimate,Lower,Upper,SE\n2000,5,4,7,.1\n2001,6,5,8,.2\n2002,4,3,6,.1\n")
    assert (list(table.values), table.se["Estimate"].tolist()) == (["Estimate"], [0.1, 0.2, 0.1])
    assert '"Lower" and "Upper"' in str(table.notes[0])


def test_missing_marks_and_logarithms(read, observed):
    text = "Year,A,B\n2000,-999.0,-1\n2001,2,0\n2002,?,1\n"
    table = read(text, missing=["-999", "?"], log_scale="b")
    assert observed(table.values) == {"A": {2001: 2}, "B": {2000: 0.36787944117144233, 2001: 1, 2002: np.e}}
    assert "2 cells" in str(table.notes[0])
    assert "logarithms" in str(table.notes[1])


def test_picked_columns_keep_every_year_and_excuse_the_others(read, refusal):
    text = "Year,Trawl,Broken\n1999,,-1\n2000,1,x\n2001,2,3\n2002,3,4\n"
    assert read(text, series="trawl").values.shape == (4, 1)
    assert 'Did you mean "Trawl"?' in refusal(text, series="Trwl")


def test_too_many_series(refusal, read):
    frame = pd.DataFrame(1.0, index=[2000, 2001, 2002], columns=[f"Site {each}" for each in range(501)])
    assert "jara batch" in refusal(frame)
    assert read(frame.iloc[:, 1:]).values.shape == (3, 500)


@pytest.mark.parametrize(
    "arrange",
    [
        lambda frame: frame,
        lambda frame: frame.set_index("Year"),
        lambda frame: frame.set_index("Year").rename_axis(None),
        lambda frame: frame.set_index("Year").T,
        lambda frame: frame.set_index("Year", drop=False),
        lambda frame: frame.convert_dtypes(),
        lambda frame: frame.astype(str),
        lambda frame: frame.melt("Year"),
        lambda frame: frame.melt("Year").set_index(["variable", "Year"]),
        lambda frame: frame.set_index(pd.to_datetime(frame.pop("Year").astype(str))),
    ],
)
def test_data_frames(read, observed, arrange):
    frame = pd.DataFrame({"Year": [2000, 2001, 2002], "North": [10, 12, 9], "Reef": [5, None, 7]})
    table = read(arrange(frame))
    assert (table.name, observed(table.values)) == ("data", TWO_SITES)
