"""The worked examples of the Red List Guidelines (version 15.1), each as a command, and the verdicts they rule on."""

import io
import json
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import jara
from tests.tools import CASES, EXACT, FAST, exponential, noisy, table, warned


def assess(data, **settings):
    data = CASES / "assess" / f"{data}.csv" if isinstance(data, str) else data
    return jara.assess(data, **FAST | {"sensitivity": False} | settings)


@pytest.fixture
def worked(jara_command):
    """Run an example with the Guidelines' generation of 20 years, in 2001. Returns summary.json and the terminal."""

    def run(counts, subpopulations, *flags):
        words = ["assess", "--GL", 20, "--assessment-year", 2001, "--no-figures", "--out", "out", *flags]
        for name, text, before in (("counts.csv", counts, []), ("parts.csv", subpopulations, ["--subpopulations"])):
            if text:
                Path(name).write_text(text, encoding="utf-8")
                words += [*before, name]
        output = jara_command(*words)
        assert output.exit_code == 0, output.output
        summary = json.loads(Path("out/summary.json").read_text("utf-8"))
        assert jara.load("out").text == summary["text"]
        return summary, output.stdout

    return run


@pytest.mark.parametrize(
    ("flags", "reduction", "code"),
    [
        ("--pattern flat", 30, "VU A2b"),
        ("--pattern-before flat", 51, "EN A2b"),
        ("--pattern flat --pattern-after exponential", 51, "EN A2b"),
        ("--pattern exponential", 65.7, "EN A2b"),
        ("--pattern-before linear --pattern-after linear", 69.2, "EN A2b"),
    ],
)
def test_patterns_before_and_after_two_counts(flags, reduction, code, worked):
    summary, shown = worked("year,count\n1961,20000\n1981,14000\n", None, *flags.split())
    assert (round(-summary["change"]["median"], 1), summary["code"]) == (reduction, code)
    assert f"−{reduction:.1f}%" in shown


@pytest.mark.parametrize(
    ("counts", "subpopulations", "start", "end", "reduction"),
    [
        (
            "year,A,B,C\n1961,,,10000\n1975,10000,8000,\n1981,,,4000\n1995,7000,,\n",
            "name,pattern_before,pattern_after\nA,flat,\nB,flat,flat\n",
            43_000, 15_890, 63.0,
        ),
        (
            "year,A,B,C\n1955,,8000,\n1980,,,2000\n1990,5000,,\n1998,,9000,\n",
            "Name;Reduction (%)\nA;50\nC;70%\n",
            20_880, 14_789, 29.2,
        ),
    ],
)  # fmt: skip
def test_subpopulations_are_weighted_by_their_starting_sizes(counts, subpopulations, start, end, reduction, worked):
    summary, _ = worked(counts, subpopulations)
    overall = summary["subpopulations"][-1]
    assert (overall["start"], overall["end"]) == pytest.approx((start, end), abs=1)
    assert round(overall["reduction"], 1) == round(-summary["change"]["median"], 1) == reduction


def test_counts_given_as_ranges(worked):
    counts = "year,A,B,C\n1941,8000-10000,7000-8000,10000-15000\n2001,4000-6000,8000-10000,1500-2500\n"
    summary, _ = worked(counts, None, "--model", "census")
    assert [round(-summary["change"][key]) for key in ("median", "upper", "lower")] == [45, 26, 59]
    assert (summary["status"], summary["range"]) == ("VU", "EN–NT")


@pytest.mark.parametrize(
    ("subpopulations", "least", "most"),
    [
        ("name,reduction,share\nA,60,40-70\nB,80,\n", 66, 72),
        ("name,reduction,share\nA,60,40-70\nB,80,30-60\n", 66, 72),
        ("name,reduction,share\nA,60,90-99\nOthers,0-100,\n", 54, 64),
        ("name,reduction,share\nA,60,90-99\n", 54, 64),
    ],
)
def test_subpopulations_known_by_their_shares(subpopulations, least, most, worked):
    summary, _ = worked(None, subpopulations)
    assert (-summary["change"]["upper"], -summary["change"]["lower"]) == pytest.approx((least, most))
    assert summary["code"] == "EN A2b"


def test_each_subpopulation_has_three_of_its_own_generations(worked):
    counts = "year,A,B\n1971,4000,4000\n2001,2000,2000\n"
    summary, _ = worked(counts, "name,generation_length\nB,10\n")
    sizes = [(round(row["start"]), round(row["end"])) for row in summary["subpopulations"]]
    assert sizes == [(4000, 2000), (8000, 2000), (12_000, 4000)]
    assert [row["start_year"] for row in summary["subpopulations"]] == [1971, 1941, 1941]


@pytest.mark.parametrize(("rest", "reduction"), [("Rest,50,,", 55), ("Rest,50,,flat", 30), ("Rest,50,20,", 40)])
def test_the_rest_is_unknown_only_where_nothing_is_said_of_it(rest, reduction, worked):
    summary, _ = worked(None, f"name,share,reduction,pattern\nA,50,60,\n{rest}\n")
    assert summary["change"]["median"] == pytest.approx(-reduction)


@pytest.fixture
def parts(tmp_path):
    def write(text):
        (tmp_path / "parts.csv").write_text(text)
        return tmp_path / "parts.csv"

    return write


def test_modelled_and_stated_subpopulations_combine_draw_by_draw(parts, tmp_path):
    data = table(A=exponential(np.log(0.4) / 15, 16, 6000), B=np.full(16, 2000.0)).round()
    stated = parts("name,pattern_after,reduction,size\nB,flat,,\nC,,50-90,2000\n")
    verdict = assess(data, GL=5, subpopulations=stated, min_observation_error=0.001, sensitivity=True)
    # Of 10,000, A loses 3,600 and C from 1,000 to 1,800.
    assert np.quantile(verdict.change_draws, [0.25, 0.5, 0.75]) == pytest.approx([-52, -50, -48], abs=1)
    assert verdict.subpopulations["name"].tolist() == ["B", "C", "A", "Overall"]
    assert verdict.sensitivity.set_index("variant")["median"]['Without "C"'] == pytest.approx(-45, abs=1)
    assert 'For "C", it assumes a reduction of 50 to 90%; a starting size of 2,000.' in verdict.text
    assert jara.load(verdict.save(tmp_path / "out", figures=False)).summary() == verdict.summary()


@pytest.mark.parametrize(
    ("subpopulations", "settings", "message"),
    [
        ("name,pattern_before\nNorht,flat\n", {}, 'matches no site.*Did you mean "North"'),
        ("name,share\nNorth,70\nSouth,50\n", {}, "shares sum to 120%"),
        ("name,share\nNorth,20-30\nSouth,40-50\n", {}, "shares sum to 60 to 80%"),
        ("name,reduction\nEast,50\n", {}, '"East" cannot be weighed'),
        ("name,reduction\nNorth,50\n", {}, "counts that give another"),
        ("name,reduction,size\nEast,120,50\n", {}, "100"),
        ("name,reduction,size\nEast,0.9,50\nWest,40-70,50\n", {}, "keeps 90% as 0.9"),
        (None, {"mature_individuals": "0-1,000"}, "best value"),
        ("name,pattern_after\nNorth,level\n", {}, "exponential"),
        ("name,reducton\nNorth,5\n", {}, 'Did you mean "reduction"'),
        ("name,size\nNorth,5\nnorth,6\n", {}, "twice"),
        (None, {"change": "trend", "pattern": "flat"}, "Drop it"),
        (None, {"mature_individuals": 100, "largest_subpopulation": 200}, "more than all"),
        (None, {"largest_subpopulation": 200}, "--mature-individuals"),
        (None, {"criteria": "C2", "mature_individuals": 200}, "--largest-subpopulation"),
        (None, {"projection_rate": 1990}, "from 2000 to 2028"),
        (None, {"regional_adjustment": -3}, "-2"),
    ],
)
def test_what_cannot_hold_is_refused_before_sampling(subpopulations, settings, message, parts, monkeypatch):
    monkeypatch.delattr("jara.assessment.models.trend.fit_prepared")
    monkeypatch.delattr("jara.assessment.sites.fast.sample")
    settings = settings | ({"subpopulations": parts(subpopulations)} if subpopulations else {})
    with pytest.raises(jara.InputError, match=message):
        assess(table(North=noisy(0), South=noisy(0, seed=1)), GL=8, **settings)


@pytest.mark.parametrize("model", ["relative", "census"])
@pytest.mark.parametrize(("length", "code"), [(10, "CR A2b"), (3, "CR D")])
def test_none_left_is_critical_and_points_to_possibly_extinct(model, length, code):
    verdict = assess("all_gone", GL=length, model=model)
    assert verdict.code == code
    assert warned(verdict, "Possibly Extinct") and "Possibly Extinct" in verdict.text
    assert "mature individuals" not in verdict.text


def test_a_size_of_zero_is_valid_and_a_large_one_contradicts_none_left():
    assert assess("all_gone", GL=3, mature_individuals=0).code == "CR D"
    with pytest.raises(jara.InputError, match="Every count since"):
        assess("all_gone", GL=3, mature_individuals=500)
    assert warned(assess("all_gone", GL=10, mature_individuals=500), "the size given is 500")
    assert warned(assess("growth", GL=3, mature_individuals=0), "Possibly Extinct")


def test_an_old_crash_is_not_carried_forward():
    assert assess("recovering", GL=10, criteria="A2,A3,A4").code == "LC"
    assert assess("recovering", GL=10, criteria="A2,A3,A4", projection_rate="all").status != "LC"


def test_a_cycle_is_pointed_out_and_its_trend_can_be_taken():
    (question,) = assess("cycle_no_trend", GL=5).questions
    assert question.readings[1].flags == ["--cycle", "10"]
    ends = assess("cycle_no_trend", GL=5, cycle=1, sensitivity=True)
    trend = assess("cycle_no_trend", GL=5, change="trend")
    assert warned(ends, "--change trend")
    assert (trend.status, trend.change.median) == ("LC", pytest.approx(-5, abs=3))
    assert ends.sensitivity.set_index("variant")["median"]["The trend of all the years"] == trend.change.median
    assert not warned(assess(table(A=noisy(-0.05)), GL=5), "cycles")


def test_a_decline_that_has_ceased_does_not_count_under_c1():
    settings = {"GL": 10, "criteria": "A1,C1,D", "mature_individuals": 5300}
    verdict = assess("decline_ceased", **settings)
    assert verdict.status == "NT" and "nearly meeting A1" in verdict.text
    assert verdict.summary()["continuing_decline_probability"] < 50
    assert assess("decline_ceased", **settings, continuing_decline="yes").code == "VU C1"


def test_c1_does_not_count_without_data_in_its_window():
    verdict = assess("old_data", GL=4, assessment_year=2020, mature_individuals=2000)
    assert not verdict.summary()["criteria"]["C1"]["counts"] and "C1" not in verdict.code
    assert "The data end in 2000" in verdict.text


def test_a_linear_past_that_reaches_zero_has_words_in_place_of_a_percentage(tmp_path):
    verdict = assess("growth", GL=10, pattern="linear")
    assert verdict.status == "LC" and "has no percentage" in verdict.text
    saved = verdict.save(tmp_path)
    pd.testing.assert_frame_equal(jara.load(saved).history, verdict.history)
    for name in ("report.html", "summary.json", "criteria.csv"):
        text = (saved / name).read_text("utf-8").split("data:")[0]
        assert "e+3" not in text and "Infinity" not in text


def test_a_size_near_that_of_d1_is_near_threatened():
    verdict = assess("growth", GL=3, mature_individuals=1400)
    assert verdict.status == "NT" and "nearly meeting D1" in verdict.text


def test_the_report_highlights_the_criterion_that_decides():
    verdict = assess("growth", GL=3, mature_individuals=40)
    page = verdict._page()
    assert (verdict.summary()["decided_by"], page.status, page.probabilities) == (["D"], "CR", {})
    assert "D rests on the size alone" in page.verdict


def test_a_higher_future_reduction_is_in_the_headline():
    data = table(A=np.exp(-0.1 * np.maximum(np.arange(31) - 27, 0)))
    verdict = assess(data, GL=10, projection_rate=2027, **EXACT | {"process_error": 0.02})
    assert verdict.status == "NT"
    assert "A3 would give CR and A4 would give CR" in " ".join(str(verdict).split()).split(" Why ")[0]


@pytest.mark.parametrize(
    ("last_fall", "listed_as", "may_move", "words"),
    [
        (2010, "EN", True, "have passed"),
        (2015, "EN", False, "stays EN until 2027"),
        (2025, "VU", True, "without delay"),
    ],
)
def test_the_five_year_rule(last_fall, listed_as, may_move, words):
    """A fall of 20% a year for five years is EN while four of them lie in the window of ten."""
    falls = np.clip(np.arange(1990, 2026) - (last_fall - 5), 0, 5)
    verdict = assess(table(1990, A=0.8**falls), GL=3, listed_as=listed_as, **EXACT | {"process_error": 0.1})
    endangered = verdict.history.query("status == 'EN'")["year"]
    assert endangered.tolist() == list(range(last_fall - 1, min(last_fall + 6, 2025) + 1))
    assert verdict.summary()["five_year_rule"]["may_move"] is may_move
    assert verdict.summary()["five_year_rule"].keys() == {"listed_as", "may_move", "lower_since", "text"}
    assert words in verdict.text


@pytest.mark.parametrize(
    ("settings", "words"),
    [({"criteria": "A1"}, "cannot show"), ({"mature_individuals": 260}, "holds for C1 and D too")],
)
def test_the_five_year_rule_is_left_open_for_criteria_without_a_past(settings, words):
    rule = assess("growth", GL=3, listed_as="EN", **settings).summary()["five_year_rule"]
    assert rule["may_move"] is None and words in rule["text"]


def test_no_variant_counts_a_criterion_that_was_left_out():
    verdict = assess(table(A=noisy(-0.07)), GL=5, criteria="D", mature_individuals=5000, sensitivity=True)
    assert set(verdict.sensitivity["status"]) == {"LC"}


def test_the_past_categories_are_what_the_red_list_index_takes(jara_command):
    falls = np.clip(np.arange(36) - 15, 0, 5)
    history = assess(table(1990, A=0.8**falls), GL=3, **EXACT | {"process_error": 0.1}).save("out", figures=False)
    assert jara_command("rli", history / "history.csv", "--no-figures", "--out", "index").exit_code == 0
    index = pd.read_csv("index/rli.csv").set_index("year")["rli"]
    assert index[[2000, 2012, 2025]].tolist() == pytest.approx([1, 0.4, 1])


def test_a_regional_adjustment_moves_the_category_and_marks_it():
    verdict = assess("growth", GL=3, mature_individuals=200, regional_adjustment=-1)
    assert (verdict.status, verdict.code) == ("VU", "VU° D")
    assert "moved from EN to VU" in verdict.text


def test_the_paragraph_can_go_into_an_assessment_as_it_stands():
    data = table(A=noisy(-0.03, 12), B=noisy(-0.03, 12, seed=1), Empty=[0] * 12)
    verdict = assess(data, GL=8, assessment_year=2020, pattern_before="flat", mature_individuals="20000-40000",
                     sensitivity=True)  # fmt: skip
    for words in ("no change before", '"Empty"', "data end in 2011", "plausible range", "B, C2, D2 and E were not"):
        assert words in verdict.text
    for words in ("30,000", "--", "jara "):
        assert words not in verdict.text


def test_the_terminal_fits_in_80_columns_and_says_why(jara_command):
    flags = ["--GL", "10", "--criteria", "A1,C1,D", "--mature-individuals", "5300", "--seed", "1", "--no-figures"]
    lines = jara_command("assess", CASES / "assess" / "decline_ceased.csv", *flags).stdout.splitlines()
    assert max(map(len, lines)) <= 80
    assert {"Why", "How sure", "What would change it"} <= set(lines)
    assert not {"True", "False"} & set(" ".join(lines).split())


@pytest.mark.parametrize(("criteria", "answer"), [("A1,C2", "Yes"), ("A2,C2", "Unknown")])
def test_the_sis_file_separates_a1_from_a2_and_escapes_names(criteria, answer, tmp_path):
    data = table(**{"A": noisy(-0.06), "<b>Empty</b>": [0] * 30})
    verdict = assess(data, GL=8, criteria=criteria, mature_individuals=900, largest_subpopulation="100-300,200", sis=7)
    with zipfile.ZipFile(verdict.save(tmp_path, figures=False) / "sis.zip") as archive:
        fields = pd.read_csv(io.BytesIO(archive.read("allfields.csv")), dtype=str).iloc[0]
        narrative = archive.read("assessments.csv").decode()
    causes = [f"PopulationReductionPast{name}.value" for name in ("Reversible", "Understood", "Ceased")]
    assert fields[[*causes, "MaxSubpopulationSize.range"]].tolist() == [answer] * 3 + ["100-300,200"]
    assert "&lt;b&gt;Empty" in narrative and "<b>" not in narrative


def test_the_paragraph_names_data_that_were_left_out_but_not_the_files_title(tmp_path):
    rows = "".join(f"{2001 + row},{count:.0f}\n" for row, count in enumerate(noisy(-0.05)))
    (path := tmp_path / "terns.csv").write_text(f"Terns of the bay\n\nYear,Pairs\n{rows}")
    verdict = assess(path, generation_length=5, start_year=2003)
    assert "Left out of the analysis: 2001–2002." in verdict.text
    assert "a title above the header" in verdict.summary()["scope"]
