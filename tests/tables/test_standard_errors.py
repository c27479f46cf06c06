import pytest

DATA = "Year,Long line,Trawl\n2000,1,4\n2001,2,\n2002,3,6\n"
ERRORS = {"Long line": {2000: 0.1, 2001: 0.2, 2002: 0.3}, "Trawl": {2000: 0.4}}


@pytest.mark.parametrize(
    ("se", "reported"),
    [
        ("Year,Long line,Trawl\n2000,.1,.4\n2001,.2,\n2002,.3,\n", None),
        ("trawl;year;Long.line\n;2002;0,3\n0,4;2000;0,1\n;2001;0,2\n", None),
        ("Year,Trawl_se,SE long line\n2000,.4,.1\n2001,,.2\n2002,,.3\n", None),
        ("year,series,se\n2000,Trawl,.4\n2000,Long line,.1\n2001,Long line,.2\n2002,Long line,.3\n", None),
        ("Year,cv1,cv2\n2000,.1,.4\n2001,.2,\n2002,.3,\n", 'position: "cv1" to "Long line"'),
        ("Year,Long line,Trawl,Net\n2000,.1,.4,1\n2001,.2,,1\n2002,.3,,1\n", '"Net"'),
        ("Year,Long line,Trawl\n1999,.9,\n2000,.1,.4\n2001,.2,\n2002,.3,\n", "1999"),
    ],
)
def test_a_separate_table(read, observed, se, reported):
    table = read(DATA, se)
    assert observed(table.se) == ERRORS
    assert table.se.index.equals(table.values.index)
    assert [reported in str(note) for note in table.notes] == ([True] if reported else [])


@pytest.mark.parametrize(
    ("se", "expected"),
    [
        ("Year,Trawl\n2000,.1\n2001,.2\n2002,.3\n", 'no standard errors for "Long line"'),
        ("Year,Trawl,Other\n2000,.1,.1\n2001,.2,.1\n2002,.3,.1\n", 'no standard errors for "Long line"'),
        ("Year,A,B\n2001,.1,.1\n2002,.2,.1\n2003,.3,.1\n", "does not list 2000"),
        ("Year,A,B\n2000,.1,.1\n2001,-.2,.1\n2002,.3,.1\n", 'errors.csv, row 3, column "A": -0.2'),
    ],
)
def test_a_table_that_does_not_fit(refusal, se, expected):
    assert expected in refusal(DATA, se)


@pytest.mark.parametrize(
    "text",
    [
        "Year,Long line,Trawl,Long line SE,Trawl_se\n2000,1,4,.1,.4\n2001,2,,.2,\n2002,3,6,.3,\n",
        "Year,Long line,SE,Trawl,SE\n2000,1,.1,4,.4\n2001,2,.2,,\n2002,3,.3,6,\n",
        "year,series,value,se\n2000,Long line,1,.1\n2001,Long line,2,.2\n2002,Long line,3,.3\n"
        "2000,Trawl,4,.4\n2002,Trawl,6,\n",
    ],
)
def test_errors_beside_the_values(read, observed, text):
    table = read(text)
    assert table.values.equals(read(DATA).values)
    assert observed(table.se) == ERRORS


def test_groups_above_repeated_headings(read, observed):
    table = read(",North,,Reef,\nYear,Count,SE,Count,SE\n2000,1,.1,4,.4\n2001,2,,5,\n2002,3,,6,\n")
    assert observed(table.se) == {"North Count": {2000: 0.1}, "Reef Count": {2000: 0.4}}


def test_position_counts_the_empty_and_unpicked_columns(read):
    data = "Year,Empty,A,B\n2000,,1,4\n2001,,2,5\n2002,,3,6\n"
    se = "Year,p,q,r\n2000,,.1,.4\n2001,,.2,.5\n2002,,.3,.6\n"
    assert read(data, se, series="B").se["B"].tolist() == [0.4, 0.5, 0.6]


def test_errors_on_the_scale_of_the_counts_are_doubted(read):
    table = read("Year,Count,SE\n2000,1500,120\n2001,1400,110\n2002,1300,150\n")
    assert "divide" in str(table.notes[-1])


def test_a_series_with_no_errors_is_named(read):
    table = read(DATA, "Year,Long line,Trawl\n2000,.1,\n2001,.2,\n2002,.3,\n")
    assert tuple(map(str, table.notes)) == ('counts.csv: no standard error is given for "Trawl".',)


def test_the_data_are_not_their_own_errors(refusal, saved):
    assert "both the data and" in refusal(saved(DATA), saved(DATA))
