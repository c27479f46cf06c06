"""No verdict that the counts contradict, and none that they cannot support."""

import json
import zipfile

import numpy as np
import pandas as pd
import pytest

import jara
from jara.assessment.misfit import misfits
from jara.results.saving import output_of
from tests import stories
from tests.tools import CASES, FAST, exponential, noisy, table, warned


def assess(data, **settings):
    data = CASES / "verdicts" / f"{data}.csv" if isinstance(data, str) else data
    return jara.assess(data, **FAST | {"iterations": 1500, "burn_in": 0, "thin": 1, "sensitivity": False} | settings)


def test_one_story_in_twenty_misleads_at_most():
    """One of each kind. benchmarks/stories.py tells many more."""
    misleading = [kind.__name__ for kind in stories.STORIES if stories.misleads(*stories.told(kind, 500))]
    assert len(misleading) <= len(stories.STORIES) // 20, misleading


@pytest.mark.parametrize("seed", range(500, 506))
def test_a_steady_decline_is_right_firm_and_unasked(seed):
    story, verdict = stories.told(stories.steady_decline, seed)
    assert (verdict.status, verdict.undecided, verdict.questions) == (story.truth, False, ())


# --- A count is believed.


@pytest.mark.parametrize(
    ("name", "model", "status", "change"),
    [
        ("lost_colony", "census", "CR", -91),
        ("moved_last_year", "census", "LC", 0),
        ("crash_last_year", "relative", "CR", -98),
    ],
)
def test_a_count_is_believed(name, model, status, change):
    verdict = assess(name, model=model, GL=5)
    assert (verdict.status, verdict.change.median) == (status, pytest.approx(change, abs=4))
    assert not warned(verdict, "disagrees")


def test_animals_that_moved_raise_no_question():
    assert assess("moved_last_year", model="census", GL=5).questions == ()


def test_two_indices_that_crash_together_are_believed_unasked_and_stored(tmp_path):
    crash = np.where(np.arange(16) == 15, 0.05, 1)
    data = table(A=noisy(0, 16, 3.3) * crash, B=noisy(0, 16, 70, seed=1) * crash)
    verdict = assess(data, GL=5, column=["value=A", "value=B"], sensitivity=True)
    assert (verdict.change.median, verdict.questions) == (pytest.approx(-95, abs=1.5), ())
    assert verdict.trajectory.set_index("year")["median"][2010] == pytest.approx(3.3, rel=0.15)
    assert verdict.sites is None
    assert jara.load(verdict.save(tmp_path)).summary() == verdict.summary()


def test_a_fit_that_misses_a_count_says_where():
    verdict = assess("crash_last_year", GL=5, process_error=0.02)
    assert warned(verdict, '"count" in 2025 (100 counted')


def test_a_total_that_is_off_is_named_though_no_site_is():
    fitted = pd.DataFrame(1000.0, [2000, 2001, 2002], range(30))
    counted = fitted.mul([1, 0.6, 0.6], axis=0)
    counted.iloc[2, 10:] = np.nan
    (note,) = misfits(counted, fitted.to_numpy(), np.full(fitted.shape, 0.3), has_sites=True)
    assert "allow: the total in 2001 (18,000 counted, 30,000 fitted)." in str(note)


# --- A value that decides the category is asked about.


@pytest.mark.parametrize(
    ("name", "options", "cells", "as_read", "change"),
    [
        ("tenfold_slip", {"model": "census", "GL": 7}, "North Point=2023", "LC", -47),
        ("nines", {"GL": 3}, "2021,2023-2024", "LC", -59),
        ("zeros_before_counting", {"GL": 3}, "2010-2016", "LC", -59),
        ("zeros_after_counting", {"GL": 3}, "2022-2024", "CR", 0),
        ("crash_last_year", {"GL": 5}, "2025", "CR", 0),
    ],
)
def test_a_deciding_value_is_asked_about_and_either_answer_ends_that(name, options, cells, as_read, change):
    verdict = assess(name, **options)
    (question,) = verdict.questions
    assert [each.flags for each in question.readings] == [["--keep", cells], ["--omit", cells]]
    assert f"Provisional: {verdict.code}. The answer hangs on" in str(verdict)
    kept, omitted = (assess(name, **options, **each.keywords) for each in question.readings)
    assert (verdict.status, kept.change) == (as_read, verdict.change)
    assert omitted.change.median == pytest.approx(change, abs=5)
    assert kept.questions == omitted.questions == ()
    assert [each.category for each in question.readings] == [kept.status, omitted.status]


def test_an_odd_value_that_decides_nothing_is_only_a_warning():
    verdict = assess("one_zero", GL=6)
    assert (verdict.status, verdict.questions) == ("LC", ())
    assert warned(verdict, '"count" has 0 in 2023')
    # It came straight back, so it does not widen the forecast.
    assert verdict.summary()["criteria"]["A3"]["change"]["lower"] > -80


def test_fit_asks_too():
    (question,) = jara.check(CASES / "verdicts" / "nines.csv", GL=3, assess=False).questions
    assert question.readings[1].flags == ["--omit", "2021,2023-2024"]


@pytest.mark.parametrize("sites", [["A"], ["A", "B"]])
def test_a_batch_asks_of_the_one_population_with_flags_that_reach_it_alone(sites):
    rows = [
        (species, site, 2000 + year, round(count))
        for species in ("owl", "lark")
        for site in sites
        for year, count in enumerate(noisy(-0.06, 16, seed=ord(site)))
    ]
    data = pd.DataFrame(rows, columns=["species", "site", "year", "count"])
    data.loc[15, "count"] *= 10
    options = FAST | {"assess": True, "GL": 5, "model": "census", "iterations": 1000, "burn_in": 0}
    options["column"] = ["population=species", "series=site"]
    (question,) = jara.batch(data, **options).questions
    results = jara.batch(data, **options | question.readings[1].keywords).results
    assert question.subject == "owl"
    assert results["verdict"].tolist() == ["EN", "EN"]
    assert results["observations"].tolist() == [16 * len(sites) - 1, 16 * len(sites)]
    assert results.columns[-2:].tolist() == ["questions", "undecided"]


def test_a_species_that_often_skips_years_is_not_gone():
    verdict = assess("irruptive", GL=3)
    assert not warned(verdict, "none are taken to be left")
    assert verdict.undecided


@pytest.mark.parametrize(
    ("counts", "categories"),
    [([1000, 800, 620, 500, 4000], ["LC", "EN"]), ([500, 480, 510, 505, 49], ["CR", "LC"])],
)
def test_the_last_of_a_few_counts_is_asked_about(counts, categories):
    (question,) = assess(pd.DataFrame({"year": range(2007, 2024, 4), "A": counts}), GL=5).questions
    assert [each.category for each in question.readings] == categories
    assert question.readings[1].flags == ["--omit", "2023"]


def test_a_steady_fall_over_a_long_gap_is_not_asked_about():
    assert assess(pd.DataFrame({"year": [2000, 2001, 2002, 2020], "A": [1000, 900, 810, 120]}), GL=6).questions == ()


def test_a_region_is_told_where_to_answer(tmp_path):
    table(A=noisy(0, 16, 500)).round().to_csv(tmp_path / "north.csv", index=False)
    table(A=[*noisy(-0.06, 15, 500), 9000]).round().to_csv(tmp_path / "south.csv", index=False)
    region = '[[regions]]\nname = "{0}"\ndata = "{1}.csv"\nweight = 1\n'
    regions = region.format("N", "north") + region.format("S", "south")
    path = tmp_path / "run.toml"
    for answer, is_asked in (("", True), ('omit = "2015"', False)):
        path.write_text(f"seed = 1\n[settings]\ngeneration_length = 5\n{regions}{answer}")
        verdict = jara.run(path, assess=True, progress=False)
        assert bool(verdict.questions) == warned(verdict, 'a question about "S" alone') == is_asked


# --- No category is claimed that the data do not support.


def test_an_undecided_verdict_gives_sis_no_reduction(tmp_path):
    verdict = assess(table(A=[100, 104, 98]), GL=5, sis="1")
    assert verdict.undecided
    verdict.save(tmp_path)
    with zipfile.ZipFile(tmp_path / "sis.zip") as archive:
        fields = pd.read_csv(archive.open("allfields.csv"))
    assert fields["PopulationReductionPast.range"].isna().all()


def test_three_flat_counts_are_undecided(tmp_path):
    verdict = assess("three_years", GL=10, listed_as="EN", sensitivity=True)
    opening = " ".join(str(verdict).split("Why")[0].split())
    headline = output_of(verdict).page().record.headline
    assert json.loads((verdict.save(tmp_path, figures=False) / "summary.json").read_text())["undecided"] is True
    assert verdict.code.startswith(verdict.status)
    for text in (opening, headline, verdict.text):
        assert "ndecided: the data fit anything from" in text
        assert "more years of counts" in text
        assert "Vulnerable" not in text and "VU" not in text
    assert "up over tenfold" in output_of(verdict).page().tables[0].table["upper"].tolist()
    assert "This supports no listing." in verdict.text
    assert "a rise beyond tenfold" in verdict.text
    assert verdict.change.upper > 900


def test_a_stated_assumption_settles_it():
    verdict = assess("three_years", GL=10, pattern="flat")
    assert (verdict.status, verdict.undecided) == ("LC", False)


def test_old_data_want_a_new_count():
    verdict = assess(table(A=np.exp(np.cumsum([0.3, 0.3, -0.4, -0.2] * 5))), GL=6, assessment_year=2034, cycle=1)
    assert "What could settle it is a new count" in verdict.text


# --- A continuing decline needs evidence.

SMALL = {"GL": 10, "mature_individuals": 2000, "largest_subpopulation": 2000}


def test_a_stable_small_population_is_not_listed():
    assert assess("stable_c2", **SMALL).status == "LC"
    assert assess("stable_c2", **SMALL, continuing_decline="yes").code == "EN C2a(ii)"


def test_a_likely_decline_is_asked_about_if_it_would_matter():
    data = table(A=exponential(-0.002, 31, 2100))
    verdict = assess(data, **SMALL)
    (question,) = verdict.questions
    assert 50 < verdict.summary()["continuing_decline_probability"] < 90
    assert [each.outcome for each in question.readings] == ["LC", "EN C2a(ii)"] and verdict.status == "LC"
    assert assess(data, **SMALL, **question.readings[0].keywords).questions == ()
    assert assess(data, **SMALL | {"mature_individuals": 40_000}).questions == ()


# --- Cycles.


def test_a_cycle_is_asked_about_and_its_means_show_no_trend():
    options = {"GL": 3, "column": ["value=North", "value=South"]}
    (question,) = assess("biennial", **options).questions
    assert [each.flags for each in question.readings] == [["--cycle", "1"], ["--cycle", "2"]]
    each_year, means = (assess("biennial", **options, **each.keywords) for each in question.readings)
    assert each_year.questions == means.questions == ()
    assert (means.status, means.change.median) == ("LC", pytest.approx(-3, abs=5))


@pytest.mark.parametrize("options", [{}, {"cycle": 4}])
@pytest.mark.parametrize("rate", [0, -0.07])
def test_a_slip_in_a_cycle_is_asked_about(rate, options):
    counts = np.tile([8, 3, 1, 0.5], 6) * noisy(rate - 0.04, 24, 1000)
    counts[-1] = 99_999
    (question,) = assess(table(A=counts).round(), GL=5, **options).questions
    assert question.readings[1].flags == ["--omit", "2023"]


@pytest.mark.parametrize(("year", "change"), [(2015, -85), (2018, -48)])
def test_the_sockeye_of_quesnel(shared, year, change):
    """The change is that in the totals of four years."""
    data = shared / "data" / "public" / "fraser_sockeye.csv"
    verdict = assess(data, where="unit=Quesnel-S", GL=4, end_year=year, cycle=4)
    assert verdict.change.median == pytest.approx(change, abs=7)


# --- What does not add up is said.


def test_a_tiny_census_points_to_criterion_d():
    verdict = assess("thirty_animals", model="census", GL=6)
    assert verdict.status == "LC"
    assert "criterion D gives CR" in output_of(verdict).page().record.headline
    assert "criterion D gives" not in assess("thirty_animals", model="census", GL=6, mature_individuals=30).text


@pytest.mark.parametrize(
    ("size", "conflicts"), [(5, True), (25, False), (100, False), (3000, True), ("20-3000", False)]
)
def test_a_size_far_from_the_census_is_named(size, conflicts):
    verdict = assess("thirty_animals", model="census", GL=6, mature_individuals=size)
    assert warned(verdict, "These conflict") == conflicts


def test_a_size_where_the_pattern_has_reached_none_is_named():
    verdict = assess("linear_to_zero", GL=10, pattern="linear", assessment_year=2025, mature_individuals=300)
    assert warned(verdict, "reaches none by 2025, but the size given is 300")


def test_the_paragraph_gives_no_category_without_one_of_the_sites():
    verdict = assess(
        table(Main=exponential(-0.1, 16, 9000), Islet=noisy(0, 16, 300)).round(), model="census", GL=5, sensitivity=True
    )
    assert verdict.sensitivity.set_index("variant")["status"]['Without "Main"'] == "LC"
    assert "Main" not in verdict.text


def test_skipped_years_are_no_crash_and_one_question_covers_them():
    counts = [22, 16, 15, 0, 14, 14, 19, 21, 0, 0, 0, 17, 22, 18, 0, 0, 19, 16, 0, 20, 0, 0]
    verdict = assess(table(Owl=counts), GL=7)
    assert verdict.range.endswith("LC") and not warned(verdict, "sudden step")
    (question,) = verdict.questions
    assert (question.readings[1].flags[1], question.readings[1].category) == (
        "2003,2008-2010,2014-2015,2018,2020-2021",
        "LC",
    )
