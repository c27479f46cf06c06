"""The tables of cases/defaults, and others of the same kinds: right as first read, or by the first advice."""

import json
import re
import shlex

import numpy as np
import pandas as pd
import pytest

import jara
from jara.tables.questions import MOST_ANSWERS
from tests.conftest import ROOT
from tests.tools import CASES, noisy, table, warned

COLONIES = ["North Point", "Seal Rock", "Gull Island", "Long Beach", "Westcliff"]
ISLANDS = ["Peña Alta", "Los Frailes"]
FALLING, LEVEL = noisy(-0.09, 16).round(), noisy(0, 16, 400, seed=1).round()


def case(number):
    return next((CASES / "defaults").glob(f"{number:02}_*"))


def followed(source, **given):
    """Take the first flag of each refusal and the first other answer of each question. Count those steps."""
    for steps in range(3):
        try:
            found = jara.check(source, **given)
        except jara.InputError as refusal:
            flag, value = shlex.split(re.search(r"--[a-z-]+ ('[^']*'|[^\s,]*[^\s,.])", str(refusal))[0])
            given |= {flag[2:]: value}
            continue
        if not found.questions:
            return found, steps
        assert all(len(question.readings) <= MOST_ANSWERS for question in found.questions)
        given |= found.questions[0].readings[1].keywords
    raise AssertionError(f"The advice does not end: {given}")


def change_in(years, data):
    """By a straight line through each series' logarithms."""
    slopes = [np.polyfit(values.dropna().index, np.log(values.dropna()), 1)[0] for _, values in data.items()]
    return 100 * np.expm1(years * np.mean(slopes))


def sites(**columns):
    """Three sites of different sizes. Each of the further columns is made from a site's counts and its number."""
    parts = []
    for number, (name, size) in enumerate({"Aa": 800, "Bb": 300, "Cc": 120}.items()):
        counts = noisy(-0.09, 16, size, number).round()
        parts.append(table(site=[name] * 16, **{heading: make(counts, number) for heading, make in columns.items()}))
    return pd.concat(parts, ignore_index=True)


@pytest.mark.parametrize(
    ("number", "given", "series", "steps", "change"),
    [
        (1, {}, ["Harebell Down", "Knap Bank"], 1, -60),
        (2, {}, ISLANDS, 1, -60),
        (3, {}, ISLANDS, 0, -60),
        (4, {}, ["Pups"], 0, -60),
        (5, {}, ["Otter Fork", "Slate Run"], 0, -60),
        (6, {"column": "site=herd"}, ["Tamarack", "Sable Ridge"], 0, -60),
        (7, {}, ["Larch_Creek", "Heron_River"], 0, -60),
        (8, {}, ["Wader A"], 1, -60),
        (12, {}, list("ABCD"), 0, 0),
        (13, {}, ["num_per_area"], 0, -60),
        (16, {}, ["Skerry", "Holm"], 0, -60),
        (17, {}, ["Count"], 1, -60),
        (17, {"repeats": "max"}, ["Count"], 1, -60),
        (18, {"GL": 7}, ["Nests"], 1, -47),
        (19, {"GL": 7}, ["Trawl", "Longline"], 0, -60),
        (20, {"GL": 7}, ["North Cape", "Seal Rock"], 0, -60),
        (21, {"GL": 7, "model": "census", "ignore": "North Point"}, COLONIES[1:], 0, -60),
        (22, {"GL": 7, "model": "census", "omit": 2022}, COLONIES, 0, -47),
        (23, {"GL": 7}, COLONIES, 0, -47),
    ],
)
def test_the_first_advice_leads_to_the_right_reading(number, given, series, steps, change):
    given = {"GL": 3} | given
    found, taken = followed(case(number), **given)
    assert (list(found.data), taken) == (series, steps)
    assert change_in(max(10, 3 * given["GL"]), found.data) == pytest.approx(change, abs=8)


@pytest.mark.parametrize(
    ("number", "given", "value"),
    [
        (1, {"repeats": "max"}, "C"),
        (2, {"repeats": "max"}, "Nidos"),
        (3, {}, "Nidos"),
        (5, {}, "Spawn.Mean"),
        (6, {}, "est"),
        (12, {}, "captures"),
        (13, {}, "num_per_area"),
    ],
)
def test_the_values_settle_it_under_headings_that_say_nothing(number, given, value):
    frame = pd.read_csv(case(number))
    names = {name: letter * 3 for name, letter in zip(frame, "qrstu", strict=False)}
    names = {name: other for name, other in names.items() if name.lower() not in ("year", "temporada")}
    found = jara.check(frame.rename(columns=names), **given)
    assert found.columns.query("role == 'value'")["heading"].tolist() == [names[value]]
    np.testing.assert_array_equal(found.data, jara.check(case(number), **given).data)


def test_what_is_said_of_the_cases(read, refusal):
    assert warned(read(case(4)), '"2377a" is 2377')
    assert warned(read(case(22)), '"Total" is not the sum of its parts in 2022')
    assert warned(read(case(20)), "Excel's day numbers, so 37210 is 2001-11-15")
    assert 'row 23, column "Year": 2201 is far in the future' in refusal(case(18))
    errors = read(case(19)).se
    assert errors.to_numpy().tolist() == pd.read_csv(case(19))[["CV1", "CV2"]].to_numpy().tolist()
    assert "is a PDF" in refusal(b"%PDF-1.7\n1 0 obj")


def test_unexplained_columns_give_way_to_a_plain_one_but_colonies_do_not():
    assert list(jara.check(table(Nests=FALLING, Xyz=LEVEL)).data) == ["Nests"]
    assert list(jara.check(table(Nests=FALLING, Xyz=LEVEL), include="xyz").data) == ["Nests", "Xyz"]
    for first in ("Dassen", "Seal Island", "CPUE", "Trawl index"):
        assert list(jara.check(table(**{first: FALLING}, Xyz=LEVEL)).data) == [first, "Xyz"]
    errors = table(Abundance=[0.1] * 16, Xyz=0.2)
    assert list(jara.check(table(Abundance=FALLING, Xyz=LEVEL), se=errors).data) == ["Abundance", "Xyz"]


@pytest.mark.parametrize("choice", [{}, {"where": "site=Bb"}, {"series": "Bb"}, {"where": "year>=2012"}])
def test_roles_are_those_of_the_whole_table(choice):
    frame = sites(den=lambda _, seed: noisy(0, 16, 150, seed + 5).round(), pocet=lambda counts, _: counts)
    assert jara.check(frame, **choice).columns.query("role == 'value'")["heading"].tolist() == ["pocet"]


def test_a_total_in_rows_stays_one_without_a_part_and_with_a_slip():
    frame = table(North=FALLING, South=LEVEL, East=noisy(0, 16, 90, 2).round())
    frame["Xyz"] = frame[["North", "South", "East"]].sum(axis=1)
    frame.loc[3, "Xyz"] //= 10
    rows = frame.melt("year", var_name="site")
    found = jara.check(rows, model="census")
    assert list(found.data) == ["North", "South", "East"] and warned(found, "not the sum of its parts in 2003")
    assert list(jara.check(rows, model="census", where="site!=North").data) == ["South", "East"]
    assert list(jara.check(rows, model="census", include="Xyz").data) == ["North", "South", "East", "Xyz"]


def test_the_errors_of_an_ignored_column_go_with_it(read):
    found = read("Year,A,SE,B,SE\n2000,5,.1,4,.4\n2001,2,.2,7,.5\n2002,3,.3,6,.6\n", ignore="A")
    assert found.se["B"].tolist() == [0.4, 0.5, 0.6]


def test_an_answer_settles_only_its_own_question_and_lets_in_a_new_site():
    frame = table(North=10 * FALLING, South=LEVEL, East=noisy(0.02, 16, 90, 2).round())
    frame["Total"] = noisy(0.03, 16, 12000, 3).round()
    (total,) = jara.check(frame, GL=5).questions
    assert [each.flags for each in total.readings[:2]] == [["--include", "Total"], ["--ignore", "Total"]]
    (census,) = jara.check(frame, GL=5, **total.readings[1].keywords).questions
    assert census.readings[1].flags == ["--model", "census"]
    assert jara.check(frame, GL=5, model="census").questions[0].text == total.text
    later = frame.assign(West=noisy(0, 16, 50, 4).round())
    for reading in total.readings[:2]:
        found = jara.check(later, GL=5, model="census", **reading.keywords)
        assert "West" in found.data and not found.questions


@pytest.mark.parametrize(
    ("cell", "is_read"),
    [*((each, True) for each in ("1,250b", "1250*", "1250 [2]", "1250¹", "~1250", "c. 1250", "1250 (a)"))]
    + [(each, False) for each in ("1250k", "1250 g", ">1250", "1250+")],
)
def test_only_marks_that_leave_the_number_as_it_is_are_dropped(cell, is_read, read, refusal):
    text = f'Year,Pups\n2000,900\n2001,"{cell}"\n2002,700\n'
    assert read(text).values["Pups"][2001] == 1250 if is_read else "is not a number" in refusal(text)


@pytest.mark.parametrize(
    "headings",
    [["Visit 1", "Visit 2", "Visit 3"], ["3 mai", "17 mai", "2 juin"], ["Semana 9", "Semana 10", "Semana 11"]],
)
def test_visits_in_columns_are_combined(headings, read):
    frame = sites(**{name: lambda counts, _, more=more: counts + 3 * more for more, name in enumerate(headings)})
    first = frame.pivot(index="year", columns="site", values=headings[0]).to_numpy()
    np.testing.assert_array_equal(read(frame).values, first + 3)
    np.testing.assert_array_equal(read(frame, repeats="max").values, first + 6)


def test_a_few_months_by_themselves_stay_indices(read):
    frame = table(May=FALLING, June=noisy(-0.09, 16, seed=2).round(), July=noisy(-0.09, 16, seed=3).round())
    assert list(read(frame).values) == ["May", "June", "July"]


def test_rows_are_counted_by_site_and_not_by_what_is_said_of_each():
    nests = [(year, "AB"[nest % 2], "xyz"[nest % 3]) for year in range(2000, 2006) for nest in range(2 * (2010 - year))]
    found, steps = followed(pd.DataFrame(nests, columns=["year", "site", "fate"]))
    assert (steps, found.data.to_dict("list")) == (1, {"A": [10, 9, 8, 7, 6, 5], "B": [10, 9, 8, 7, 6, 5]})


@pytest.mark.parametrize(("column", "order"), [("site", ["site", "year"]), ("year", ["year", "site"])])
def test_a_merged_cell_that_was_saved_as_text_is_read_alike(column, order, read):
    frame = sites(count=lambda counts, _: counts).sort_values(order)
    merged = frame.assign(**{column: frame[column].mask(frame[column].duplicated())})
    assert read(merged.to_csv(index=False)).values.equals(read(frame).values)


def test_day_numbers_under_an_unknown_heading_are_named_with_their_flag():
    frame = pd.read_csv(case(20)).rename(columns={"date": "xyz"})
    with pytest.raises(jara.InputError, match="Excel's day numbers"):
        jara.check(frame)
    assert followed(frame, GL=7)[0].data.equals(jara.check(case(20)).data)


def test_a_lone_early_year_is_asked_about_only_if_it_decides():
    frame = table(Pairs=FALLING)
    frame.loc[0, "year"] = 1900
    (question,) = jara.check(frame, GL=10).questions
    kept, dropped = (jara.check(frame, GL=10, **each.keywords) for each in question.readings)
    assert (kept.data.index[0], dropped.data.index[0], kept.questions, dropped.questions) == (1900, 2001, (), ())
    assert not jara.check(frame, GL=3).questions


@pytest.mark.parametrize(
    ("where", "words"),
    [
        ("species=Tern", "the other two species"),
        ("species!=Tern", 'the species "Tern"'),
        ("year!=2005", "the year 2005"),
        ("year>=2003", "the years 2000–2002"),
        ("wind=calm", 'the rows where "wind" is not "calm"'),
    ],
)
def test_what_the_user_leaves_out_is_listed_in_words_and_is_no_warning(where, words, read):
    frame = sites(count=lambda counts, _: counts, wind=lambda _, number: "calm" if number else "gale")
    frame = frame.rename(columns={"site": "species"}).replace({"Aa": "Tern"})
    found = read(frame, where=where)
    assert words in found.left_out
    assert not warned(found, "kept") and not warned(found, "does not list")


def test_a_batch_and_a_run_can_be_checked(jara_command, tmp_path):
    batch = json.loads(jara_command("batch", case(8), "--GL", 3, "--check", "--json").stdout)
    assert (batch["populations"], batch["fitted"][0]["name"], batch["problems"]) == (9, "Wader A", [])
    plan = ROOT / "jara" / "examples" / "blue_shark" / "assessment.toml"
    for flags in ([], ["--assess"]):
        assert len(json.loads(jara_command("run", plan, "--check", "--json", *flags).stdout)["tables"]) == 5
    assert jara_command("run", plan, "--check", "--start-year", 2050).exit_code == 2
    (study := tmp_path / "study.toml").write_text(f"[[fits]]\nname = 'pups'\ndata = '{case(4)}'\n")
    assert "2377" in jara_command("run", study, "--check").stdout
    assert [each.name for each in tmp_path.iterdir()] == ["study.toml"]
