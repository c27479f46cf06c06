"""Real files from other people, where they are at hand."""

import pytest

from jara.tables.formats.rfiles import read_r_objects
from jara.tables.layout.records import read_records
from jara.tables.options import AbundanceOptions, ReadOptions
from jara.tables.populations import read_populations


@pytest.fixture
def public(shared):
    return shared / "data" / "public"


def test_jaradata_matches_its_csv_copies(read, public):
    folder = public / "jara_examples"
    for name in read_r_objects(folder / "jaradata.rdata")["jrdat"]:
        errors = folder / f"{name}_se.csv"
        expected = read(folder / f"{name}.csv", errors if errors.exists() else None)
        table = read(folder / "jaradata.rdata", object=f"jrdat${name}")
        assert (table.name, table.notes, table.listed_series) == (name, (), expected.listed_series)
        assert table.values.to_numpy() == pytest.approx(expected.values.to_numpy(), nan_ok=True)
        assert (table.se is None) == (expected.se is None)


def test_the_penguin_assessment(public):
    assert read_r_objects(public / "penguin_2024" / "Seed.rds")["Seed"].shape == (626,)
    assert "posteriors" in read_r_objects(public / "penguin_2024" / "Afr_penguin_Namibia_jara.rdata")["jara"]


def test_the_sharkipedia_template(read, public):
    values = read(public / "sharkipedia" / "trends_valid.xlsx").values
    assert (values.index[0], values.index[-1], values.count().item()) == (1957, 2000, 42)


@pytest.mark.parametrize(
    ("file", "count"),
    [
        ("sharkipedia/trends_valid.xlsx", 1),
        ("sharkipedia/oceanic_sharks.csv", 43),
        ("living_planet/terrestrial_Nearctic_Mammalia_pops.txt", 384),
        ("living_planet/LPI_LPR2016data_public.csv.zip", 11_067),
    ],
)
def test_population_tables(public, file, count):
    table = read_populations(public / file, AbundanceOptions())
    assert (len({population.name for population in table.populations}), table.notes) == (count, ())
    assert all("species" in population.attributes for population in table.populations)
    assert all("at least 3" in each.problem for each in table.populations if each.problem)


@pytest.mark.parametrize(
    ("file", "rows", "years"),
    [
        ("red_list_2024/Table_IUCNstatus_traits.xlsx", 1199, [1970, 1980, 2005, 2020]),
        ("red_list_2024/RLI_df_values_Subclass_Size.xlsx", 4, []),
        ("stock_status/ICCAT_assessments_updated_2020.csv", 11_019, []),
        ("../published/oceanic_sharks_red_list.csv", 31, [1980, 2005, 2018]),
    ],
)
def test_record_tables(public, file, rows, years):
    records = read_records(public / file, ReadOptions())
    assert (len(records), list(records.year_columns()), records.notes) == (rows, years, ())
