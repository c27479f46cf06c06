import numpy as np
import pytest

from jara.core.errors import InputError
from jara.tables.layout.records import read_records
from jara.tables.options import ReadOptions


@pytest.fixture
def records(saved):
    return lambda text, *expected: read_records(saved(text, "catch.csv"), ReadOptions(), expected=expected)


def test_columns_as_text_numbers_and_years(records):
    table = records("Landings\n\nSpecies;YEAR;Catch (t)\n Raja  alba ;1998/99;1,5\nNA;2000;-\n\nSource: FAO\n")
    assert (len(table), table.columns) == (2, ("Species", "YEAR", "Catch (t)"))
    assert (table.find("effort"), table.require("catch", "catch_t")) == (None, "Catch (t)")
    assert table.text("Species") == ["Raja alba", None]
    np.testing.assert_array_equal(table.numbers("Catch (t)"), [1.5, np.nan])
    assert table.years("YEAR").tolist() == [1998, 2000]
    assert table.where(1, "YEAR") == 'catch.csv, row 5, column "YEAR"'
    assert len(table.notes) == 3


def test_errors_name_the_cell_or_column(records):
    table = records("year,cach\n2000,1\nsoon,2\n2002,lots\n")
    with pytest.raises(InputError, match='row 4, column "cach": "lots"'):
        table.numbers("cach")
    with pytest.raises(InputError, match='row 3, column "year": "soon"'):
        table.years("year")
    with pytest.raises(InputError, match=r'no column "catch"\. Did you mean "cach"'):
        table.require("catch")


def test_year_columns(records):
    table = records("Red List\nspecies,y2005,X1980,2020,depth 200\nRaja alba,EN,VU,CR,1\n")
    assert list(table.year_columns().items()) == [(1980, "X1980"), (2005, "y2005"), (2020, "2020")]


def test_expected_headings_tell_the_header_from_a_title(records):
    table = records("Sharks, rays, chimaeras\nspecies,category\nRaja alba,EN\nRaja undulata,\n", "species")
    assert table.text("category") == ["EN", None]


def test_rows_of_text_are_never_taken_for_the_header_or_units(records):
    table = records("species,category,size\nRaja alba,EN,large\nRaja undulata,NT,90\nRaja radula,EN,70\n")
    assert (len(table), table.notes) == (3, ())
    table = records("species,year,category\nRaja alba,,EN\nRaja undulata,2000,NT\n")
    assert (len(table), table.notes) == (2, ())
