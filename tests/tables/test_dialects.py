"""A table written in a random dialect reads back as it was, and damage never gives a crash."""

import contextlib
import csv
import io

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from jara.core.errors import InputError
from jara.tables.abundance import read_abundance
from jara.tables.options import AbundanceOptions
from jara.tables.populations import read_populations

NAMES = ["North", "Île Crozet", "St. Croix, east", 'The "Stack"', "Trawl; deep", "Bay 2", "Süd"]
VALUES = st.one_of(st.none(), st.integers(0, 10**7).map(float), st.floats(1e-9, 1e12))


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("dialects") / "table.csv"


@st.composite
def tables(draw):
    names = draw(st.lists(st.sampled_from(NAMES), min_size=1, max_size=4, unique=True))
    years = draw(st.lists(st.integers(1950, 2030), min_size=3, max_size=8, unique=True))
    table = {name: {year: draw(VALUES) for year in years} for name in names}
    # One value shows the decimal mark, and every series and three years are observed.
    for name in names:
        table[name][years[0]] = 0.25
    table[names[0]] |= {years[1]: 2000.0, years[2]: 1.234}
    return table


@st.composite
def files(draw, table):
    def pick(*choices):
        return draw(st.sampled_from(choices))

    decimal, group = pick((".", ""), (".", ","), (",", ""), (",", "."), (",", "\xa0"), (".", "'"))
    missing, year_heading = (
        pick("", "NA", "NaN", "NULL", "ND", "n/a", "-", ".", "#N/A"),
        pick("Year", "YEAR", "Año"),
    )
    is_season, layout = draw(st.booleans()), pick("wide", "long", "across")

    def number(value):
        if value is None:
            return missing
        return f"{value:,}".removesuffix(".0").translate({ord(","): group, ord("."): decimal})

    def year(value):
        return f"{value}/{(value + 1) % 100:02}" if is_season else str(value)

    years = list(next(iter(table.values())))
    if layout == "wide":
        rows = [
            [year_heading, *table],
            *([year(each), *(number(table[name][each]) for name in table)] for each in years),
        ]
    elif layout == "long":
        rows = [[year_heading, "series", "value"]]
        rows += [[year(each), name, number(table[name][each])] for name in table for each in years]
    else:
        rows = [["Site", *map(year, years)], *([name, *map(number, table[name].values())] for name in table)]
    if draw(st.booleans()):
        rows = [[str(position or ""), *row] for position, row in enumerate(rows)]
    rows = [*pick([], [["Counts, 1950 to 2030"], []]), *rows, *pick([], [[], ["Source: our own surveys"]])]
    text = io.StringIO()
    csv.writer(
        text,
        delimiter=pick(",", ";", "\t", "|"),
        lineterminator=pick("\n", "\r\n", "\r"),
        quoting=pick(csv.QUOTE_MINIMAL, csv.QUOTE_ALL),
    ).writerows(rows)
    return text.getvalue().encode(pick("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"))


@settings(max_examples=150)
@given(data=st.data(), table=tables())
def test_any_dialect_reads_back_exactly(path, observed, data, table):
    path.write_bytes(data.draw(files(table)))
    expected = {
        name: {year: value for year, value in series.items() if value is not None} for name, series in table.items()
    }
    assert observed(read_abundance(path, None, AbundanceOptions()).values) == expected


@settings(max_examples=100)
@given(data=st.data(), table=tables())
def test_a_damaged_file_is_read_or_refused(path, data, table):
    content = data.draw(files(table))
    start = data.draw(st.integers(0, len(content)))
    insert = data.draw(st.text('",;\t\n -.019e#x', max_size=4)).encode()
    path.write_bytes(content[:start] + insert + content[start + data.draw(st.integers(0, 60)) :])
    with contextlib.suppress(InputError):
        for population in read_populations(path, AbundanceOptions()).populations:
            assert (population.table is None) == (population.problem is not None)
        values = read_abundance(path, None, AbundanceOptions()).values
        assert (np.diff(values.index) == 1).all()
        assert not (values < 0).any(axis=None)
