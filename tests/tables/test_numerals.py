import pytest


def column(cells, separator):
    rows = (f'{year}{separator}"{cell}"\n' for year, cell in enumerate(cells.split("|"), 2000))
    return f"Year{separator}Count\n" + "".join(rows)


@pytest.mark.parametrize(
    ("cells", "separator", "expected", "is_noted"),
    [
        ("1.234|2.345|3.456", ",", [1.234, 2.345, 3.456], False),
        ("1.234|2.5|3", ";", [1.234, 2.5, 3], False),
        ("1,234|0,345|3", ";", [1.234, 0.345, 3], False),
        ("1,5|2,25|1E+03", ",", [1.5, 2.25, 1000], False),
        ("1.234,5|12|1.234.567", ";", [1234.5, 12, 1234567], False),
        ("1 234|1\u202f234,5|1'234", ";", [1234, 1234.5, 1234], False),
        ("1,23,456|１２|.5", ",", [123456, 12, 0.5], False),
        ("1.234|2,5|3", ";", [1234, 2.5, 3], True),
        ("1,234|950|2,345", ",", [1234, 950, 2345], True),
        ("1,234|950|2,345", "\t", [1234, 950, 2345], True),
        ("1.234|950|2.345", ",", [1.234, 950, 2.345], True),
        ("1.234|2.345|3.456", ";", [1.234, 2.345, 3.456], True),
    ],
)
def test_spellings_of_numbers(read, cells, separator, expected, is_noted):
    table = read(column(cells, separator))
    assert table.values["Count"].tolist() == expected
    assert ["--decimal" in str(note) for note in table.notes] == [True] * is_noted


@pytest.mark.parametrize(
    ("cells", "separator", "with_point", "with_comma"),
    [
        ("1.234|950|2.345", ";", 1.234, 1234),
        ("1,234|950|2,345", ";", 1234, 1.234),
        ("1,234|2,345|3,456", "\t", 1234, 1.234),
        ("1,234|2.345|3", ",", 1234, 1.234),
    ],
)
def test_a_doubtful_mark_needs_the_option(read, refusal, cells, separator, with_point, with_comma):
    text = column(cells, separator)
    assert 'row 2, column "Count"' in refusal(text)
    assert "--decimal comma" in refusal(text)
    assert read(text, decimal="point").values.iloc[0, 0] == with_point
    assert read(text, decimal=",").values.iloc[0, 0] == with_comma


def test_one_cell_with_the_other_mark_is_refused(refusal):
    assert 'row 4, column "Count": "3,5"' in refusal(column("1.5|2.5|3,5", ";"))


def test_another_column_settles_the_mark(read):
    table = read("Year;A;B\n2000;1,234;0,5\n2001;2,345;1\n2002;3,456;2\n", series="A")
    assert table.values["A"].tolist() == [1.234, 2.345, 3.456]
