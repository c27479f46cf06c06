"""Open questions: that they are asked, where they show, and that their flags give what they say."""

import json
import re
import shlex

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import jara
from jara.core.questions import DEPENDS
from jara.tables.questions import differ
from jara.tables.series import AbundanceTable
from jara.trend.options import Settings
from jara.trend.screening import Assessed, screen
from tests.conftest import ROOT
from tests.tables.test_reading_cases import case, options
from tests.tools import CASES, noisy, table, warned

EXAMPLES = ROOT / "jara" / "examples"
QUICK = {"seed": 1, "iterations": 3000, "burn_in": 500, "chains": 2, "jobs": 1}
FALLING, LEVEL = noisy(-0.07, 16).round(), noisy(0, 16, 400, seed=1).round()
WIDTHS = noisy(0, 16, 1.5, seed=2)
UNCLEAR = pd.read_csv(case(2)).rename(columns={"nests": "owls"})


def as_flags(keywords):
    pairs = ((name, each) for name, value in keywords.items() for each in np.atleast_1d(value))
    return [str(word) for name, each in pairs for word in (f"--{name.replace('_', '-')}", each)]


def stacked(column, **series):
    return pd.concat([table(**{column: [name] * len(values), "count": values}) for name, values in series.items()])


# One for each kind of doubt that the cases lack.
INVENTED = {
    "covariate": UNCLEAR,
    "census": table(a=10 * FALLING, b=LEVEL, c=noisy(0.02, 16, 90, 2).round()),
    "species": stacked("species", Tern=FALLING, Gull=LEVEL),
    "unknown labels": stacked("q1", x=FALLING, y=LEVEL),
    "effort": table(seen=LEVEL, hours=(20 * np.exp(0.06 * np.arange(16))).round()),
    "limits as rows": stacked("kind", x=FALLING, y=(FALLING / WIDTHS).round(), z=(FALLING * WIDTHS).round()),
    "no survey": table(a=np.where(np.arange(16) == 15, 0, LEVEL)),
    "rough total": stacked("site", A=3 * FALLING, B=LEVEL, Total=noisy(0.03, 16, 6000, 3).round()),
}


@pytest.mark.parametrize("name", [9, 11, 14, 19, 20, *INVENTED])
def test_each_readings_flags_end_the_question_and_give_its_change(name, jara_command):
    if name in INVENTED:
        INVENTED[name].to_csv(path := "table.csv", index=False)
    else:
        path = case(name)
    given = options(name)
    questions = jara.check(path, **given).questions
    assert questions
    for question in questions:
        for reading in question.readings:
            words = [*as_flags(given | QUICK), *reading.flags, "--no-sensitivity", "--no-figures", "--no-draws"]
            summary = json.loads(jara_command("assess", path, *words, "--json").stdout)
            assert question.text not in [each["text"] for each in summary["questions"]]
            # The estimate must be good enough to tell readings apart, which takes ten points.
            assert summary["change"]["median"] == pytest.approx(reading.change, abs=10), reading.flags
            assert (
                jara.check(path, **given | reading.keywords)
                .data.dropna(how="all")
                .equals(reading.data.dropna(how="all"))
            )


@pytest.mark.parametrize("choice", [{"where": "q2=Tern"}, {"series": "Tern"}])
def test_absences_are_asked_about_under_any_headings(choice):
    frame = pd.read_csv(case(11)).rename(columns={"site": "q1", "species": "q2"})
    question = jara.check(frame, GL=3.6, model="census", **choice).questions[0]
    assert (question.readings[1].flags, question.readings[1].category) == (["--absent", "zero"], "CR")


def test_a_year_of_zeros_at_every_site_is_asked_about_by_itself_beside_true_zeros():
    frame = table(a=np.where(np.arange(16) == 15, 0, LEVEL), b=np.where(np.arange(16) > 8, 0, 9))
    (question,) = jara.check(frame, GL=5, model="census").questions
    assert '"b"' not in question.text
    assert (question.readings[1].flags, question.readings[1].category) == (["--omit", "2015"], "LC")
    few = jara.check(table(a=np.where(np.arange(16) == 14, 0, 3 + np.arange(16) % 2)), GL=5)
    assert not few.questions and not few.warnings


def test_a_guessed_decimal_mark_is_asked_about_only_if_it_changes_the_answer(saved):
    def checked(pairs, **answer):
        rows = (f"{2001 + row},{each:_.0f}\n".replace("_", ".") for row, each in enumerate(pairs))
        return jara.check(saved("year,pairs\n" + "".join(rows)), GL=5, **answer)

    (question,) = checked(pairs := 2 * FALLING).questions
    assert [(each.flags[1], each.category) for each in question.readings] == [("point", "LC"), ("comma", "EN")]
    answered = checked(pairs, **question.readings[1].keywords)
    assert answered.data["pairs"].tolist() == list(pairs) and not answered.questions
    assert not checked(20 * FALLING).questions


def test_numbered_sites_are_not_combined_as_visits_unasked():
    leks = pd.concat([table(count=each).assign(**{"Lek ID": code}) for code, each in ((101, FALLING), (102, LEVEL))])
    visits = pd.concat([leks, leks.assign(count=leks["count"] - 3)])
    with pytest.raises(jara.InputError, match="series=Lek ID"):
        jara.check(visits, GL=5, model="census")
    given = {"GL": 5, "model": "census", "repeats": "max"}
    (question,) = jara.check(visits, **given).questions
    combined, apart = (jara.check(visits, **given | each.keywords) for each in question.readings)
    assert apart.data.sum(axis=1).tolist() == list(FALLING + LEVEL)
    assert not combined.questions and not apart.questions


@pytest.mark.parametrize(("name", "length"), [("late_large_site", 7), ("islet_falls", 10), ("islet_counted_twice", 10)])
def test_the_quick_estimate_of_a_census_follows_the_model_that_assess_uses(name, length):
    verdict = jara.assess(CASES / "assess" / f"{name}.csv", GL=length, model="census", sensitivity=False, **QUICK)
    quick = screen(AbundanceTable("", verdict.data), Settings(generation_length=length, model="census"), Assessed())
    assert quick.change == pytest.approx(verdict.change.median, abs=10)


def test_a_question_opens_every_form_of_the_result(jara_command, tmp_path):
    UNCLEAR.to_csv(path := tmp_path / "wood.csv", index=False)
    result = jara_command("assess", path, *as_flags({"GL": 6} | QUICK), "--no-sensitivity", "--out", "out")
    assert result.exit_code == 0 and re.search(rf"Provisional: VU.*{DEPENDS}", result.stdout)
    (question,) = json.loads((tmp_path / "out" / "summary.json").read_text("utf-8"))["questions"]
    assert question["readings"][1]["flags"] == ["--column", "value=owls"]
    report = (tmp_path / "out" / "report.html").read_text("utf-8")
    assert report.index(DEPENDS) < report.index('class="opening"') and "--column value=owls" in report
    stored = jara.load(tmp_path / "out")
    assert stored.text.startswith("Provisional") and [each.summary() for each in stored.questions] == [question]
    for command in ("fit", "assess"):
        assert "--column value=owls" in jara_command(command, path, "--GL", 6, "--check").stdout
    assert jara.fit(path, GL=6, engine="fast", **QUICK).questions[0].text == question["text"]


def test_a_study_says_which_fit_has_the_question(tmp_path):
    UNCLEAR.to_csv(path := tmp_path / "wood.csv", index=False)
    (plan := tmp_path / "plan.toml").write_text(f"[[fits]]\nname = 'wood'\ndata = '{path}'\ngeneration_length = 6\n")
    assert [each.subject for each in jara.run(plan, engine="fast", **QUICK).questions] == ["wood"]


@pytest.mark.parametrize("rules", [{}, {"assess": True}])
def test_a_batch_asks_only_of_the_populations_whose_answer_changes(rules):
    marked = np.where(np.arange(16) > 12, 1, 100 * LEVEL)
    frame = stacked("species", Tern=marked, Gull=100 * FALLING)
    batch = jara.batch(frame, GL=5, **QUICK | rules)
    (question,) = batch.questions
    assert question.subject == "Tern" and batch.results["questions"].notna().tolist() == [True, False]
    answered = jara.batch(frame, GL=5, **QUICK | rules | question.readings[1].keywords)
    assert answered.results["median"][0] == pytest.approx(question.readings[1].change, abs=10)
    assert not answered.questions and answered.summary()["questions"] == []


def test_a_batch_leaves_out_a_total_and_asks_about_a_census():
    sites = INVENTED["census"].set_index("year")
    frame = sites.assign(d=sites.sum(axis=1)).reset_index().melt("year", var_name="site").assign(species="Tern")
    batch = jara.batch(frame, GL=5, **QUICK)
    assert batch.results["observations"].item() == 48 and warned(batch, '"d" were left out as the sum')
    assert batch.questions[0].readings[1].flags == ["--model", "census"]
    assert not jara.batch(frame, GL=5, model="census", **QUICK).questions


def test_the_packaged_examples_raise_no_question():
    assert not jara.check(EXAMPLES / "colonies" / "colonies.csv", GL=7, model="census").questions
    assert not jara.check(EXAMPLES / "surveys" / "surveys.csv", se=EXAMPLES / "surveys" / "surveys_se.csv").questions
    for path in set((EXAMPLES / "blue_shark").glob("*.csv")) - {EXAMPLES / "blue_shark" / "published.csv"}:
        assert not jara.check(path, GL=10).questions


def decoys(random, counts):
    """Return the columns of each kind of decoy."""
    time, error = np.arange(size := len(counts)), random.uniform(0.1, 0.3, size)
    effort = (random.uniform(20, 200) * random.lognormal(0, 0.3, size)).round()
    part = (counts * random.uniform(0.2, 0.8, size)).round()
    return {
        "constant": [np.full(size, random.integers(1, 9999))],
        "line": [(random.uniform(0, 50) + random.uniform(0.1, 3) * time).round(2)],
        "limits": [(counts * np.exp(side * 1.96 * error)).round() for side in (-1, 1)],
        "parts": [part, counts - part],
        "ratio": [effort, (counts / effort).round(4)],
        "product": [effort, counts * effort],
        "logarithm": [np.log(counts).round(3)],
        "units": [counts / 1000],
        "covariate": [(random.uniform(10, 80) * random.lognormal(random.normal(0, 0.02) * time, 0.1)).round(1)],
        "empty": [np.full(size, np.nan)] * random.integers(1, 30),
    }


@given(st.integers(0, 2**32))
def test_decoy_columns_never_change_the_answer_unasked(seed):
    random = np.random.default_rng(seed)
    counts = noisy(random.uniform(-0.08, 0.03), random.integers(12, 31), random.uniform(500, 5000), seed).round()
    kinds = decoys(random, counts)
    chosen = random.choice(list(kinds), random.integers(1, 4), replace=False)
    columns = [counts, *(column for kind in chosen for column in kinds[kind])]
    frame = table(**{f"v{name}": each for name, each in zip(random.permutation(900) + 100, columns, strict=False)})
    frame = frame[random.permutation(frame.columns)]

    def is_right(data):
        both = (data, table(clean=counts).set_index("year"))
        return not differ(
            *(screen(AbundanceTable("", each), Settings(generation_length=5), Assessed()) for each in both)
        )

    def leads_right(answers, steps):
        found = jara.check(frame, GL=5, **answers)
        offered = [reading for question in found.questions for reading in question.readings[1:]] if steps else []
        return is_right(found.data) or any(leads_right(answers | each.keywords, steps - 1) for each in offered)

    assert leads_right({}, steps=2)


YEARS = "year,n\n2001,50\n2002,{}\n2003,30\n2004,20\n"
VISITS = "year,net,n\n" + "".join(f"{2001 + row // 2},{1 + row % 2},{90 - 7 * row}\n" for row in range(8))
LOGS = "year,log_index\n2001,2.5\n2002,1\n2003,0.5\n"


@pytest.mark.parametrize(
    ("content", "outcomes"),
    [
        (YEARS.format(-999), {"--missing -999": [50, 30, 20]}),
        (YEARS.format("lost"), {'--missing "lost"': [50, 30, 20]}),
        ("year,n\n2001,1\n2002,0\n2003,-1\n", {"--log-scale n": np.exp([1, 0, -1])}),
        ("year,n,x\n2001,9,1\n2002,7,-4\n2003,6,2\n", {"--ignore x": [9, 7, 6]}),
        (
            LOGS,
            {
                "--log-base e": np.exp([2.5, 1, 0.5]),
                "--log-base 10": [10**2.5, 10, 10**0.5],
                "--log-base none": [2.5, 1, 0.5],
            },
        ),
        (
            "year;n\n2001;1,200\n2002;1,100\n2003;1,050\n",
            {"--decimal point": [1200, 1100, 1050], "--decimal comma": [1.2, 1.1, 1.05]},
        ),
        (
            YEARS.format("40\n2002,44"),
            {"--repeats max": [50, 44, 30, 20], "--repeats mean": [50, 42, 30, 20], "--repeats sum": [50, 84, 30, 20]},
        ),
        (VISITS, {"--where net=1": [90, 76, 62, 48], "--column series=net": [90, 83, 76, 69, 62, 55, 48, 41]}),
        ({name: [["year", "n"], [2001, 5], [2002, 4], [2003, 2]] for name in "AB"}, {"--sheet": [5, 4, 2]}),
    ],
)
def test_the_flags_that_an_error_suggests_give_the_right_values(content, outcomes, saved, jara_command):
    path = saved(content)
    refused = jara_command("fit", path, "--check")
    assert refused.exit_code == 2
    for flags, values in outcomes.items():
        flag, value = shlex.split(
            re.search(re.escape(flags) + ("" if " " in flags else r" [^\s:]+"), refused.stderr)[0]
        )
        assert jara_command("fit", path, "--check", flag, value).exit_code == 0
        found = jara.check(path, **{flag[2:].replace("-", "_"): value}).data
        assert found.stack().dropna().tolist() == pytest.approx(list(values))
