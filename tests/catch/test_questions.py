"""Catch tables that are easy to misread, each with its right value."""

import json
import shlex

import pandas as pd
import pytest

import jara
from tests.tools import CASES, warned

OPTIONS = ("--r-max", 0.2, "--from-year", 2001, "--seed", 1, "--json", "--no-figures", "--no-draws")


def case(name):
    return next((CASES / "indicators").glob(f"{name}*"))


@pytest.fixture
def summarised(jara_command):
    return lambda path, *flags: json.loads(jara_command("counts", path, *OPTIONS, *flags).stdout)


@pytest.mark.parametrize(
    ("name", "right", "change", "status"),
    [
        ("01", ["--where", "species=Ashen skate"], -87.0, "CR"),
        ("02", ["--column", "region=station"], -1.0, "LC"),
        ("03_counts", ["--absent", "zero"], -77.4, "EN"),
    ],
)
def test_a_question_includes_the_right_reading_and_its_flags_work(name, right, change, status, summarised):
    (question,) = summarised(case(name))["questions"]
    outcomes = {}
    for reading in question["readings"]:
        summary = summarised(case(name), *reading["flags"])
        assert question["text"] not in [each["text"] for each in summary["questions"]]
        found = outcomes[tuple(reading["flags"])] = summary["change"]
        if reading["flags"] == right:
            assert (found["median"], summary["status"]) == (pytest.approx(change, abs=2), status)
        # Pooled stations make a step in the catches, which leaves the posterior too wide for its median to say much.
        is_vague = found["upper"] - found["lower"] > 80
        assert reading["change"] == pytest.approx(found["median"], abs=30 if is_vague else 10)
    assert tuple(right) in outcomes


def test_a_table_with_its_zeros_raises_no_question(summarised, fitted):
    assert summarised(case("03_twin"))["questions"] == [] and not fitted.questions


def test_sets_that_caught_only_other_species_become_zeros(quick):
    rows = [(year, haul, "Dogfish", 20 + haul, 10) for year in range(2001, 2007) for haul in (1, 2, 3)]
    rows += [(year, haul, "Skate", 4, 10) for year, haul, *_ in rows if haul <= 2005 - year or haul == 1]
    frame = pd.DataFrame(rows, columns=["year", "haul", "species", "catch", "effort"])
    asked = quick(frame, where="species=Skate", from_year=2001)
    assert asked.questions[0].readings[1].flags == ["--absent", "zero"]
    data = quick(frame, where="species=Skate", absent="zero").data
    assert (len(data), data.groupby("year")["catch"].sum().tolist()) == (18, [12, 12, 8, 4, 4, 4])


def test_questions_are_shown_by_check_and_stored(jara_command, quick, tmp_path):
    checked = jara_command("counts", case("01"), "--r-max", 0.2, "--from-year", 2001, "--check")
    assert "--where 'species=Ashen skate'" in checked.stdout and not list(tmp_path.iterdir())
    fit = quick(case("01"), from_year=2001)
    assert jara.load(fit.save("out", figures=False)).questions == fit.questions != ()


def test_the_flag_for_unrecorded_effort_works(jara_command, summarised):
    advice = jara_command("counts", case("09"), *OPTIONS).stderr.partition("out with ")[2].partition(". ")[0]
    summary = summarised(case("09"), *shlex.split(advice), "--from-year", 2004)
    assert (summary["rows"], summary["years"]["first"]) == (9, 2004)


def test_the_case_of_a_name_makes_no_new_gear_or_region(catches, quick):
    late = catches["year"] > 1975
    changed = catches.assign(
        **{role: catches[role].mask(late, catches[role].str.swapcase()) for role in ("gear", "region")}
    )
    fit = quick(changed)
    assert fit.data.equals(quick(catches).data) and warned(fit, "was taken as")


def test_a_total_of_the_regions_is_left_out(catches, quick):
    total = catches.groupby(["year", "gear"], as_index=False)[["catch", "effort"]].sum().assign(region="Coast")
    fit = quick(pd.concat([catches, total]))
    assert len(fit.data) == len(catches) and 'the total "Coast"' in fit.summary()["scope"]


def test_effort_is_found_under_a_heading_of_its_own_only_if_there_is_just_one(jara_command):
    frame = pd.DataFrame({"year": range(2001, 2007), "catch": [9, 7, 0, 4, 3, 1], "Trap nights": [60, 42, 68] * 2})
    frame.to_csv("one.csv", index=False)
    assert (
        json.loads(jara_command("counts", "one.csv", "--check", "--json").stdout)["columns"]["effort"] == "Trap nights"
    )
    frame.assign(Hours=5).to_csv("two.csv", index=False)
    assert "--column effort=" in jara_command("counts", "two.csv", "--check").stderr
