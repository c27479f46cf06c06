"""Indicators' tables that are easy to misread, each with its right value."""

import numpy as np
import pandas as pd
import pytest

import jara
from tests.tools import CASES, exponential, noisy, table, warned

ZSL = {"method": "zsl", "seed": 1}


def case(name):
    return next((CASES / "indicators").glob(f"{name}*"))


def test_an_index_from_before_1970_says_what_rlpi_would_give():
    index = jara.lpi(case("04_infile"), **ZSL)
    assert index.change.median == pytest.approx(98.5, abs=0.05)
    assert warned(index, "rlpi starts in 1970, which gives −49.8%. For that, pass --start-year 1970.")
    later = jara.lpi(case("04_infile"), start_year=1970, **ZSL)
    assert later.change.median == pytest.approx(-49.8, abs=0.05) and not warned(later, "rlpi starts")


def test_the_spline_that_only_rlpi_rejects():
    """The docs state this difference. rlpi gives −82.9%."""
    changes = [jara.lpi(case("12_infile"), chain_only=chain, **ZSL).change.median for chain in (False, True)]
    assert changes == pytest.approx([-33.2, -82.9], abs=0.05)


def test_zsl_warns_of_zeros_in_any_series_of_a_population():
    parts = [table(value=values, series=[name] * 4) for name, values in (("a", [9, 7, 6, 4]), ("b", [5, 3, 0, 1]))]
    assert warned(jara.lpi(pd.concat(parts).assign(species="Alpha una"), **ZSL), "with zeros had 1% of their mean")


def test_an_index_asks_which_column_it_is_of():
    frame = table(owls=noisy(-0.08, 15).round(), canopy=noisy(0, 15, 70, 1).round(1))
    frame = pd.concat([frame.assign(species=name) for name in ("Alpha una", "Beta duo")])
    (question,) = jara.lpi(frame, chain_only=True, **ZSL).questions
    for reading in question.readings:
        answered = jara.lpi(frame, chain_only=True, **ZSL | reading.keywords)
        assert answered.change.median == pytest.approx(reading.change, abs=0.1) and not answered.questions


def test_fishing_pressure_asks_which_column_is_the_catch_and_drops_a_total():
    index = jara.lpi(table(value=exponential(-0.02, 10), species=["Alpha una"] * 10), **ZSL)
    frame = table(species=["Alpha una"] * 10, catch=exponential(0.1, 10), landings=exponential(-0.1, 10))
    for reading in jara.rfp(index, frame).questions[0].readings:
        answered = jara.rfp(index, frame, **reading.keywords)
        assert 100 * (answered.last.median - 1) == pytest.approx(reading.change, abs=0.1) and not answered.questions
    wide = table(skate=noisy(0.1, 10).round(), ray=noisy(-0.1, 10, seed=1).round())
    assert jara.rfp(index, wide.assign(both=wide["skate"] + wide["ray"])).last == jara.rfp(index, wide).last


@pytest.mark.parametrize(("name", "values"), [("05", [0.7]), ("08", [1, 0.8]), ("10", [0.85, 0.7])])
def test_the_red_list_index_is_right(name, values):
    assert jara.rli(case(name)).table["rli"].tolist() == pytest.approx(values)


def test_not_recognized_gets_a_note():
    assert warned(jara.rli(case("08")), '"Not Recognized" is treated as Not Evaluated')


def test_an_aggregate_marks_its_extrapolated_years_and_names_what_it_left_out():
    text = str(jara.rli(case("11")))
    assert "extrapolated in 1992–2001 and 2013–2016" in text
    assert 'Left out: the once-assessed species "Eta sola" and "Zeta sola"' in text


def assessments(species, **columns):
    return pd.DataFrame({"species": species, "year": [2000, 2010] * 2, "category": ["LC", "EN", "LC", "VU"], **columns})


NAMES = ["Alpha una", "Alpha una", "Beta duo", "Beta duo"]


def test_the_case_of_a_name_makes_no_new_species():
    index = jara.rli(assessments(["Alpha una", "alpha una.", "Beta duo", "BETA DUO"]))
    assert index.table["rli"].tolist() == pytest.approx([1, 0.5]) and warned(index, "was taken as")


@pytest.mark.parametrize(
    ("heading", "cells"),
    [("Non-genuine", ["", "yes", "", "no"]), ("Non-genuine", ["", "x", "", ""]), ("Genuine", ["", "no", "", "yes"])],
)
def test_a_yes_means_what_its_heading_says(heading, cells):
    assert jara.rli(assessments(NAMES, **{heading: cells})).table["rli"].tolist() == pytest.approx([0.7, 0.5])


def test_an_undescribed_species_does_not_stop_genus_and_epithet_being_joined():
    names = [("Alpha", "una"), ("Beta", "una"), ("Beta", "duo"), ("Gamma", "sp. nov.")]
    frame = pd.DataFrame(names, columns=["genus", "species"]).assign(year=2000, category=["LC", "EN", "LC", "LC"])
    assert jara.rli(frame).table[["species", "rli"]].to_numpy().tolist() == [[4, pytest.approx(0.85)]]


def test_two_columns_of_categories_are_a_question():
    frame = assessments(NAMES, national=["VU", "VU", "EN", "NT"])
    for reading in jara.rli(frame).questions[0].readings:
        answered = jara.rli(frame, **reading.keywords)
        assert "{:.2f} to {:.2f}".format(*answered.table["rli"]) == reading.result and not answered.questions


def test_stocks_need_no_species():
    assert jara.stocks(case("06")).table[["stocks", "share"]].iloc[-1].tolist() == [2, 0.5]


def test_two_columns_of_ratios_are_a_question_and_a_dropped_stock_is_named():
    readings = jara.stocks(case("07")).questions[0].readings
    results = [jara.stocks(case("07"), **reading.keywords) for reading in readings]
    assert np.array_equal([100 * each.table["share"].iloc[-1] for each in results], [each.change for each in readings])
    assert 'Left out: the stock "Ashen skate North"' in str(results[1]) and not results[1].questions


def test_populations_of_different_studies_are_not_taken_to_be_absent():
    spans = {"Alpha una": 20, "Beta duo": 8}
    parts = (table(value=noisy(0, years).round()).assign(species=name) for name, years in spans.items())
    frame = pd.concat(parts)
    assert not jara.lpi(frame, **ZSL).questions
    assert jara.lpi(frame.assign(site="Reef"), **ZSL).questions[0].readings[1].flags == ["--absent", "zero"]
