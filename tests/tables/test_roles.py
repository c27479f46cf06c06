"""Columns and rows that are not abundance, under headings that no list has."""

import numpy as np
import pandas as pd
import pytest

import jara
from jara.tables.vocabulary import Other, headed_as
from tests.tools import noisy

YEARS = np.arange(2005, 2021)
FALLING = np.asarray(noisy(-0.09, 16, 900)).round()
SMALL = np.random.default_rng(3).integers(8, 16, 16)


def frame(columns):
    return pd.DataFrame({"Year": YEARS} | columns)


@pytest.mark.parametrize(
    ("heading", "kind"),
    [
        ("Wind (Bft)", Other.SURROUNDINGS),
        ("Abfluss (m3/s)", Other.SURROUNDINGS),
        ("Temp in cave", Other.SURROUNDINGS),
        ("Nights patrolled", Other.EFFORT),
        ("Nº de transectos", Other.EFFORT),
        ("Transect length", Other.EFFORT),
        ("Survey duration", Other.EFFORT),
        ("Fläche (ha)", Other.EFFORT),
        ("Comprimento (cm)", Other.MEASUREMENT),
        ("Snow Hill", None),
        ("Survey area 2", None),
        ("Birds per transect (km)", None),
        ("Nº de ninhos", None),
    ],
)
def test_a_heading_is_read_by_its_unit_and_its_head_word(heading, kind):
    assert headed_as(heading) is kind


@pytest.mark.parametrize(("count", "model"), [("Jumlah individu", None), ("Nests", "census")])
def test_a_column_that_nothing_speaks_for_is_never_fitted_in_silence(count, model):
    found = jara.check(frame({count: FALLING, "Petugas": (FALLING / 40).round() + SMALL}), model=model)
    assert "Petugas" in " ".join([*map(str, found.warnings), *(each.text for each in found.questions)])


def test_a_variance_speaks_for_its_estimate():
    found = jara.check(frame({"n_marked": SMALL * 3, "N_hat": FALLING, "var_N": FALLING * SMALL / 7}))
    assert list(found.data) == ["N_hat"]


def test_sexes_and_ages_give_way_to_their_total():
    parts = {"Males": FALLING, "Females": FALLING + SMALL**2, "Juveniles": SMALL[::-1] * 9}
    assert list(jara.check(frame(parts | {"Total": sum(parts.values())})).data) == ["Total"]


def test_subtotals_are_not_added_to_their_years():
    rows = [
        row
        for year, nests in zip(YEARS.tolist(), FALLING, strict=True)
        for row in [(year, nests), (year, 5), (f"{year} Total", nests + 5)]
    ]
    found = jara.check(pd.DataFrame(rows, columns=["Year", "Nests"]), repeats="sum")
    assert found.data["Nests"].tolist() == (FALLING + 5).tolist()


def test_including_a_site_that_looks_like_a_copy_ends_the_question():
    sites = frame({"Main": np.append(FALLING[:-1] * 10, 0), "East": FALLING})
    sites.loc[12:14, "Main"] = np.nan
    found = jara.check(sites, model="census", generation_length=5, include=["East"])
    assert not [each for each in found.questions if "abundance" in each.text]
