import pickle

import pytest

from jara.tables.options import AbundanceOptions
from jara.tables.populations import read_populations

LONG = [
    f"{species};{region};{length};{index};{year};{year - 1999},5"
    for species, region, length, index, first in [
        ("Raja alba", "NA", "9,5", "Trawl", 2000),
        ("Raja alba", "NA", "9,5", "Line", 2002),
        ("Raja alba", "South", "12", "Trawl", 2001),
        ("Raja undulata", "South", "", "Trawl", 2000),
    ]
    for year in range(first, first + 3)
]
HEADER = "Species;Region;Generation length (years);Index;Year;Value"
DATABASE = """ID,Binomial,Genus,Species,CommonName,2000,2001,2002,2003,2004
7,Raja_alba,Raja,alba,White skate,NULL,1,2,3,NULL
8,Raja_alba,Raja,alba,White skate,1,-999,2,3,4
9,Raja_undulata,Raja,undulata,NULL,1,few,2,3,4
10,Raja_undulata,Raja,undulata,NULL,1,NULL,NULL,NULL,4
"""


@pytest.fixture
def populations(saved):
    def by_name(text, **options):
        table = read_populations(saved(text), AbundanceOptions.parse(options))
        return {population.name: population for population in table.populations}

    return by_name


@pytest.mark.parametrize("rows", [LONG, LONG[::-1]])
def test_a_species_in_a_region_is_one_population(populations, observed, rows):
    found = populations("\n".join([HEADER, *rows]))
    assert set(found) == {"Raja alba, NA", "Raja alba, South", "Raja undulata, South"}
    north = found["Raja alba, NA"]
    assert north.attributes == {"species": "Raja alba", "region": "NA", "generation_length": "9.5"}
    assert observed(north.table.values) == {
        "Trawl": {2000: 1.5, 2001: 2.5, 2002: 3.5},
        "Line": {2002: 3.5, 2003: 4.5, 2004: 5.5},
    }
    assert "generation_length" not in found["Raja undulata, South"].attributes


def test_one_bad_population_does_not_stop_the_rest(populations):
    found = populations(DATABASE)
    good = pickle.loads(pickle.dumps(found["Raja_alba 7"]))
    assert good.table.values.iloc[:, 0].to_dict() == {2001: 1, 2002: 2, 2003: 3}
    assert (good.attributes["species"], good.attributes["common_name"]) == ("Raja_alba", "White skate")
    assert 'row 3, column "2001": -999 is negative' in found["Raja_alba 8"].problem
    assert '"few"' in found["Raja_undulata 9"].problem
    assert "2 years" in found["Raja_undulata 10"].problem
    assert found["Raja_alba 8"].table is None


@pytest.mark.parametrize(("row", "problem"), [("B,2001,9", "given twice"), ("B,20x1,9", "not a year")])
def test_a_bad_year_spoils_only_its_population(populations, row, problem):
    rows = [f"{name},{year},1" for name in "AB" for year in (2000, 2001, 2002)]
    found = populations("\n".join(["population,year,value", *rows, row]))
    assert found["A"].problem is None
    assert problem in found["B"].problem


def test_a_column_for_each_population(populations):
    found = populations("Year,A,B\n2000,1,\n2001,2,4\n2002,3,5\n2003,,6\n")
    assert {name: list(each.table.values.index) for name, each in found.items()} == {
        "A": [2000, 2001, 2002],
        "B": [2001, 2002, 2003],
    }


def test_traits_are_not_series(populations):
    found = populations("species,size,year,count\nRaja,90,2000,1\nRaja,90,2001,1\nRaja,90,2002,2\n")["Raja"]
    assert (found.attributes["size"], list(found.table.values)) == ("90", ["count"])


def test_many_populations_may_have_one_row(populations):
    found = populations("population,year,count\nA,2000,1\nA,2001,1\nA,2002,2\nB,2000,1\nC,2000,1\nD,2000,1\n")
    assert [name for name, each in found.items() if each.problem] == ["B", "C", "D"]


def test_errors_from_another_sheet(populations):
    counts = [["Year", "A", "B"], [1999, None, 1], [2000, 1, 4], [2001, 2, 5], [2002, 3, 6]]
    errors = [["Year", "B", "A"], [2000, 0.4, 0.1], [2001, 0.5, 0.2], [2002, 0.6, 0.3]]
    found = populations({"Counts": counts, "SE": errors}, se_sheet="SE")
    assert found["A"].table.se["A"].to_dict() == {2000: 0.1, 2001: 0.2, 2002: 0.3}
    assert "does not list 1999" in found["B"].problem


def test_one_per_identifier(populations):
    rows = [f"Raja_alba\t{number}\t{year}\t{number}" for number in (4, 5) for year in (2000, 2001, 2002)]
    found = populations("\n".join(["Binomial\tID\tyear\tpopvalue", *rows]))
    assert {name: each.table.values.sum().item() for name, each in found.items()} == {
        "Raja_alba 4": 12,
        "Raja_alba 5": 15,
    }


def test_picking_from_a_database_for_one_fit(read, populations):
    assert list(read(DATABASE, series="7").values.index) == [2001, 2002, 2003]
    assert read(DATABASE, series="raja alba", missing="-999").values.shape == (5, 2)
    assert list(populations(DATABASE, series="Raja undulata")) == ["Raja_undulata 9", "Raja_undulata 10"]
    text = "\n".join([HEADER, *LONG])
    assert list(read(text, series="Raja alba, NA").values) == ["Trawl", "Line"]
    assert "2 species" in str(read(text).notes[-1])


def test_a_nameless_series_spoils_only_its_population(populations):
    series = [("Raja", "A"), ("Raja", "B"), ("Raja", ""), ("Dipturus", "A")]
    rows = [f"{species},{site},{year},{year % 7}" for species, site in series for year in (2000, 2001, 2002)]
    found = populations("\n".join(["species,site,year,value", *rows]))
    assert "the name is empty" in found["Raja"].problem and found["Dipturus"].problem is None
