"""The tables of cases/reading, each with its right reading, and others of the same kinds."""

import numpy as np
import pandas as pd
import pytest

import jara
from tests.tools import CASES, noisy, table, warned

OPTIONS = {
    **{number: {"GL": 6} for number in range(1, 7)},
    **{number: {"model": "census"} for number in (7, 8)},
    9: {"GL": 6, "series": "kettle"},
    10: {"repeats": "max", "column": ["site=Stream Name", "value=Live Count"]},
    11: {"GL": 3.6, "model": "census", "series": "Tern"},
    13: {"where": "Year>=2004"},
    16: {"where": "FishStock=aaa.1"},
    17: {"series": "Grey ray - North Bank"},
    22: {"GL": 6, "series": "FICAVI"},
    26: {"object": "roost"},
}


def case(number):
    return next((CASES / "reading").glob(f"{number:02}_*"))


def options(number):
    return {"GL": 5} | OPTIONS.get(number, {})


def assess(number, **answer):
    return jara.assess(case(number), **options(number) | answer, seed=1, sensitivity=False, jobs=1)


@pytest.mark.parametrize(
    ("number", "series", "years", "said", "questions"),
    [
        (1, ["SSB"], (2001, 2020), '"catches", "landings", "F" and "FMSY" were left out', 0),
        (2, ["nests"], (1999, 2020), '"canopy" was left out as less likely than "nests"', 0),
        (3, ["Pairs"], (2001, 2020), '"Yr" was left out as a straight line in the year', 0),
        (4, ["Nhat"], (2003, 2020), '"sehat" was taken as the standard errors of "Nhat" in its own units', 0),
        (5, ["effectif"], (2005, 2020), 'limits of an interval around "effectif"', 0),
        (6, ["SSB"], (2005, 2020), 'limits of an interval around "SSB"', 0),
        (7, ["Total_N"], (2005, 2020), 'parts of the total "Total_N"', 0),
        (8, ["Arvonia", "Belmark"], (2002, 2020), '"Whole range" were left out as the sum', 0),
        (9, ["w_fish", "h_fish"], (2007, 2020), '"tot_fish" was left out as the sum', 1),
        (10, ["Alder Creek"], (2005, 2020), "became their largest", 0),
        (13, ["Spawners"], (2004, 2020), "[2015] is 2015", 0),
        (14, ["River", "Side Creek"], (2006, 2019), "Nov 2006 - Apr 2007 is 2006", 1),
        (15, ["Alder Creek", "Birch Creek"], (2007, 2020), "rows 16–17: left out", 0),
        (16, ["StockSize"], (2008, 2019), "--where left these rows out", 0),
        (17, ["Grey ray - North Bank Abundance"], (2007, 2020), "the header has two rows", 0),
        (18, ["individualCount"], (2007, 2020), '"eventID" was taken as the years', 0),
        (21, ["Animals"], (2009, 2020), '"7,635" was read as 7635', 0),
        (22, ["FICAVI"], (2001, 2020), '"abundance" was left out', 0),
        (23, ["est"], (2005, 2019), '"mean_cpue" was left out as "est" in other units', 0),
        (24, ["Alder", "Birch"], (2007, 2020), '"Total Run" was left out as the sum', 0),
        (25, ["EARLY_River", "LATE_TOTAL"], (2001, 2014), '"EARLY_PERIOD" was taken as the years', 0),
    ],
)
def test_the_right_series_and_years_are_read(number, series, years, said, questions):
    found = jara.check(case(number), **options(number))
    assert (list(found.data), tuple(found.data.index[[0, -1]]), len(found.questions)) == (series, years, questions)
    assert warned(found, said)


@pytest.mark.parametrize(
    ("number", "answer", "change", "status"),
    [
        (1, {}, -66.5, "EN"),
        (2, {}, -53.5, "EN"),
        (7, {}, -37.6, "VU"),
        (10, {}, -65.9, "EN"),
        (13, {}, -74.5, "EN"),
        (15, {}, -55.0, "EN"),
        (17, {}, -58.8, "EN"),
        (20, {"missing": ["1"]}, -1.8, "LC"),
        (22, {}, -63.1, "EN"),
    ],
)
def test_the_right_change(number, answer, change, status):
    verdict = assess(number, **answer)
    assert (verdict.change.median, verdict.status) == (pytest.approx(change, abs=1.5), status)


@pytest.mark.parametrize(
    ("number", "answer", "interval"),
    [(5, {}, (-69.7, -31.4)), (6, {}, (-72.5, -37.5)), (19, {"se_scale": "natural"}, (-79.6, -21.6))],
)
def test_the_right_interval(number, answer, interval):
    change = assess(number, **answer).change
    assert (change.lower, change.upper) == pytest.approx(interval, abs=3)


@pytest.mark.parametrize(
    ("number", "right", "category"),
    [
        (11, ["--absent", "zero"], "CR"),
        (19, ["--se-scale", "natural"], "EN"),
        (20, ["--omit", "2010,2012,2014,2016,2018,2020"], "LC"),
    ],
)
def test_a_question_includes_the_right_reading(number, right, category):
    (question,) = jara.check(case(number), **options(number)).questions
    assert [each.category for each in question.readings[1:] if each.flags == right] == [category]


def test_single_values():
    assert assess(3).change.median == pytest.approx(189.5, rel=0.03)
    assert jara.check(case(8), **options(8)).data.loc[2020].sum() == pytest.approx(4642, rel=0.01)
    assert jara.check(case(13)).data.count().item() == 18
    assert 7635 in jara.check(case(21)).data["Animals"].tolist()
    assert list(jara.check(case(26), object="roost").data) == ["count"]


def test_a_chinese_file_is_not_read_as_korean(read):
    text = "年份,鄱阳湖,洞庭湖\n2001,50,31\n2002,44,28\n2003,41,22\n"
    for content in (text, text.replace("年份", "year")):
        assert list(read(content.encode("gbk")).values) == ["鄱阳湖", "洞庭湖"]
    korean = "year,천수만,금강하구\n2001,50,31\n2002,44,28\n2003,41,22\n"
    assert list(read(korean.encode("cp949")).values) == ["천수만", "금강하구"]


@pytest.mark.parametrize("form", ["[{0}]", "{0} (prelim.)", "Nov {0} - Apr {1}", "00/00/{0}", "winter {0}", "{0}*"])
def test_cells_with_one_year_are_the_years_under_any_heading(form):
    counts = noisy(-0.05, 10).round()
    frame = pd.DataFrame({"n": counts, "q7": [form.format(year, year + 1) for year in range(2001, 2011)]})
    assert jara.check(frame).data["n"].to_dict() == dict(enumerate(counts, 2001))


def test_spellings_of_one_site_are_merged_and_reported():
    sites = ["Île Sud", "ile sud", "ÎleSud", "Île  Sud.", "Île Sud"]
    parts = [table(site=names, count=[50, 41, 44, 30, 28]) for names in (sites, ["Reef"] * 5)]
    found = jara.check(pd.concat(parts))
    assert found.data.shape == (5, 2) and warned(found, '"ile sud" was taken as "Île Sud"')


def test_where_names_the_cells_that_it_cannot_compare():
    frame = table(n=noisy(0, 6).round(), depth=["5", "7", "shallow", "9", "8", "6"])
    found = jara.check(frame, where="depth>1", column="value=n")
    assert found.data["n"].count() == 5 and warned(found, 'cannot compare "shallow"')


def test_what_the_values_prove_holds_in_a_wide_table():
    random = np.random.default_rng(1)
    frame = table(**{f"s{site}": noisy(-0.02, 20, random.uniform(100, 900), site).round() for site in range(150)})
    sites = list(frame)[1:]
    frame = frame.assign(x1=frame[sites].sum(axis=1), x2=frame["year"] - 1, x3=np.log(frame["s149"]).round(4))
    assert list(jara.check(frame, model="census").data) == sites


def test_headings_that_are_lined_up_keep_their_spaces(read):
    rows = "".join(f"{2001 + row}  {90 - row}  {row + 5}\n" for row in range(4))
    assert list(read("Year  Main Stem  North Fork\n" + rows).values) == ["Main Stem", "North Fork"]


@pytest.mark.parametrize("across", [True, False])
def test_a_rough_total_that_changes_nothing_gets_a_note(across):
    frame = table(a=noisy(-0.06, 15).round(), b=noisy(-0.06, 15, 600, 1).round())
    frame["c"] = ((frame["a"] + frame["b"]) * np.random.default_rng(2).uniform(1.03, 1.09, 15)).round(-1)
    found = jara.check(frame if across else frame.melt("year", var_name="site"), GL=5, model="census")
    assert not found.questions and warned(found, '"c" may be the total of')


def test_a_table_of_nothing_but_effort_is_not_fitted_unsaid():
    frame = table(effort=noisy(0.03, 10))
    assert warned(jara.check(frame), "no column seems to hold abundance")
    assert not jara.check(frame, column="value=effort").warnings


def test_a_named_site_is_not_split_by_a_change_of_region():
    frame = table(q1=["Reef"] * 8, region=["Old"] * 4 + ["New"] * 4, count=noisy(-0.1, 8).round())
    assert jara.check(frame, column="site=q1").data.count().tolist() == [8]
    namesakes = pd.concat([frame.assign(region=name) for name in ("North", "South")])
    assert jara.check(namesakes, column="site=q1").data.count().tolist() == [8, 8]
