"""Tables that are easy to misread, each with its right value, and others of the same kinds."""

import gzip

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import jara
from jara.examples import EXAMPLES
from jara.tables.options import AbundanceOptions
from jara.tables.populations import read_populations
from jara.trend.options import Settings
from jara.trend.reading import read_table
from tests.conftest import ROOT
from tests.tools import CASES, noisy, prepared, table, warned

QUICK = {"engine": "fast", "seed": 1, "jobs": 1}


def case(number):
    return next(CASES.glob(f"{number:02}_*"))


@pytest.mark.parametrize(
    ("number", "settings", "change", "status"),
    [
        (4, {"GL": 3.4, "repeats": "max"}, -57.9, "EN"),
        (10, {"GL": 3.4, "series": ["alpha", "adults"]}, -57.7, "EN"),
        (10, {"GL": 3.4, "where": "species=alpha", "column": {"value": "adults"}}, -57.7, "EN"),
        (11, {"GL": 4.5}, -65.1, "EN"),
        (21, {"GL": 4}, -54.8, "EN"),
        (30, {"GL": 6}, -95.6, "CR"),
        (31, {"start_year": 2000, "projection_years": 5}, -36.6, "VU"),
        (40, {"GL": 7}, -77.6, "EN"),
    ],
)
def test_a_fit_gives_the_right_value(number, settings, change, status):
    fit = jara.fit(case(number), **QUICK | settings)
    assert (fit.change.median, fit.status) == (pytest.approx(change, abs=1), status)


@pytest.mark.parametrize(("number", "change"), [(1, -64.3), (2, -69.3)])
def test_an_index_of_logarithms_gives_the_right_value(number, change):
    index = jara.lpi(case(number), **QUICK)
    assert index.change.median == pytest.approx(change, abs=1)
    assert warned(index, "logarithm")


def test_limits_are_no_series_and_the_result_begins_by_saying_so():
    fit = jara.fit(case(3), GL=4, **QUICK)
    assert [fit.change.lower, fit.change.upper] == pytest.approx([-48.9, -13.4], abs=1)
    assert str(fit).splitlines()[0] == (
        'Fitted 1 series ("index"), 2009 to 2022. Left out: the columns "index_q_0.025" and "index_q_0.975".'
    )


@pytest.mark.parametrize(("number", "column"), [(4, "date"), (19, "month")])
def test_visits_within_a_year_are_a_question_whose_answers_work(number, column, read):
    with pytest.raises(jara.InputError, match=f'differ in "{column}".*--repeats max') as question:
        read(case(number))
    answers = [read(case(number), **keywords).values for keywords in question.value.choices.values()]
    largest, mean, total = (each.iloc[:, 0] for each in answers[:3])
    visits = pd.read_csv(case(number)).pipe(lambda rows: rows[rows.site == rows.site[0]]).groupby("year")["count"]
    assert [list(largest), list(mean), list(total)] == [list(visits.max()), list(visits.mean()), list(visits.sum())]


def test_species_are_found_by_their_names():
    assert sorted(jara.batch(case(12), GL=3.4, **QUICK).results["status"]) == ["EN", "LC", "LC"]


def test_stock_ratios_are_not_biomasses():
    assert jara.stocks(case(13)).latest[["biomass", "above_msy"]].to_numpy().tolist() == [[0.7, False]]
    with pytest.raises(jara.InputError, match="too large for B/Bmsy"):
        jara.stocks(case(13), column="biomass=TBmsy")
    with pytest.raises(jara.InputError, match="no column of biomass over Bmsy"):
        jara.stocks(case(13), ignore="b_v_bmsy")


def test_a_fishstat_export_is_summed_and_the_effort_file_follows_the_options():
    index = jara.lpi(table(A=noisy(0, 12)), iterations=2200, **QUICK)
    effort = pd.DataFrame({"Jahrgang": [2006, 2007, 2008], "hooks": [5, -999, 7]})
    columns = {"effort": "hooks", "year": "Jahrgang"}
    pressure = jara.rfp(index, case(14), effort=effort, creep=0, missing="-999", column=columns)
    expected = (np.array([120, 155, 181, 211]) / 120 + np.array([14, 12, 19, 22]) / 14) / 2
    assert pressure._catch == pytest.approx(expected)
    assert pressure.effort["nominal"].tolist() == [5, 7]


@pytest.mark.parametrize(
    ("number", "series", "first", "note"),
    [
        (15, ["1", "2", "3"], [30, 29, 28], "TRIM"),
        (16, ["Spawners"], [4543, 3783, 3662], "descriptions"),
        (18, ["Population"], [306, 282, 268], "DecimalYearBegin"),
        (20, ["Count"], [520, 450, 380], "400-500 is 450"),
        (41, ["A"], [100, 95, 80], ""),
        (42, ["A", "A (column C)"], [100, 95, 80], "more than one column"),
    ],
)
def test_a_table_is_read(number, series, first, note, read):
    found = read(case(number))
    assert list(found.values) == series
    assert found.values.iloc[:, 0].dropna().tolist()[:3] == first
    assert note in " ".join(map(str, found.notes))


def test_a_workspace_with_code_gives_its_table_and_a_stray_cell_is_refused(read, refusal):
    assert len(read(case(43), object="d").values) > 2
    assert "stray cells" in refusal(case(44))


def test_an_unknown_r_class_is_not_read_as_numbers(read, saved):
    content = gzip.decompress(case(40).read_bytes()).replace(b"POSIXct", b"seconds").replace(b"POSIXt", b"lapsed")
    assert list(read(saved(content, "odd.rds")).values) == ["A"]


COUNTS = noisy(-0.06, 16).round()
OTHER = noisy(0, 16, seed=1) / 1000
WIDTHS = np.linspace(0.1, 0.4, 16)


@pytest.mark.parametrize(
    "others",
    [
        {"x": np.log(COUNTS).round(2)},
        {"x": np.log10(COUNTS + 1).round(3)},
        {"a": (COUNTS * np.exp(-WIDTHS)).round(), "b": (COUNTS * np.exp(WIDTHS)).round()},
        {"a": (COUNTS * (1 - WIDTHS)).round(), "b": (COUNTS * (1 + WIDTHS)).round()},
        {"2.5%": COUNTS * 0.5 * OTHER, "97.5%": COUNTS * 3 * OTHER},
        {"hare_l95": COUNTS * 0.5, "hare_u95": COUNTS * 3},
        {"Regen_mm": 600 * OTHER, "Luft (°C)": 9 * OTHER[::-1], "DOY": 140 * OTHER},
        {"Rainfall (mm)": 600 * OTHER, "trap nights": 90 * OTHER, "t": np.arange(16)},
    ],
    ids=lambda others: next(iter(others)),
)
def test_what_accompanies_a_series_is_left_out(others, read):
    found = read(table(hare=COUNTS, **others))
    assert list(found.values) == ["hare"]
    assert all(name in found.left_out[0] for name in others)
    assert list(read(table(hare=COUNTS, **others), column={"value": ["hare", *others]}).values) == ["hare", *others]


@given(st.integers(0, 10_000), st.integers(8, 30), st.sampled_from([0.3, 7, 1000]))
def test_plain_series_of_any_size_are_all_kept(seed, years, start):
    names = ["Lower", "Middle", "Upper", "Snow Hill", "SE Farallon", "Over 40 cm", "Under 40cm"]
    data = table(**{name: noisy(-0.03, years, start * 2**step, seed + step) for step, name in enumerate(names)})
    assert list(read_table(data, None, AbundanceOptions(), Settings()).values) == names


def test_a_heading_of_logarithms_without_a_base_is_a_question(read, refusal):
    data = table(logCount=np.log(COUNTS))
    assert "--log-base e" in refusal(data)
    assert read(data, log_base="e").values["logCount"].tolist() == pytest.approx(COUNTS)
    assert read(data, log_base="none").values["logCount"].tolist() == pytest.approx(np.log(COUNTS))
    assert read(table(**{"Log Pond": [4, 9, 7]})).notes == ()


@pytest.mark.parametrize("values", [np.log(COUNTS).round(2), np.log10(100 * COUNTS / COUNTS.mean()).round(2)])
def test_values_that_look_like_logarithms_get_a_warning_and_are_fitted(values, read):
    found = read(table(seals=values))
    assert warned(found, "--log-base")
    assert found.values["seals"].tolist() == list(values)


def test_indices_that_flatly_disagree_get_a_warning():
    assert warned(prepared(table(A=noisy(-0.1, 16), B=noisy(0.05, 16, seed=1)), GL=4), "flatly disagree")


def test_a_sum_under_any_heading_and_rtrim_s_fitted_totals_are_left_out(read):
    hens = (COUNTS * OTHER).round()
    assert list(read(table(Alle=COUNTS + hens, Cocks=COUNTS, Hens=hens)).values) == ["Cocks", "Hens"]
    totals = table(fitted=COUNTS * OTHER, se_fit=COUNTS / 9, imputed=COUNTS, se_imp=COUNTS / 10)
    assert list(read(totals).values) == ["imputed"]


def test_numeric_codes_name_series_and_signed_covariates_are_left_out(read, refusal):
    coded = pd.concat([table(Birds=COUNTS + code, AOU=code) for code in (4740, 2881, 610)])
    assert list(read(coded).values) == ["4740", "2881", "610"]
    alike = pd.concat([table(Birds=noisy(-0.06, 16, seed=code).round(), AOU=code) for code in (4740, 2881, 610)])
    assert "--column series=AOU" in refusal(alike)
    assert list(read(alike, column="series=AOU").values) == ["4740", "2881", "610"]
    signed = np.log(OTHER).round(2)
    assert list(read(table(Elk=COUNTS, WSI=signed)).values) == ["Elk"]
    # Beside other decimals, both may be logarithms.
    assert "--ignore WSI" in refusal(table(Elk=np.log(COUNTS), WSI=signed))


ROWS = "when,place,depth,n\n" + "".join(
    f"{2000 + t},{p},{10 * t},{t + 1}\n" for p in ("Reef", "Bay", "Cove") for t in range(6)
)


@pytest.mark.parametrize(
    ("where", "shape"),
    [
        (["place=reef", "place=Bay"], (6, 2)),
        (["place!=Reef", "depth>=20"], (4, 2)),
        (["when<=2003", "depth>0"], (3, 3)),
    ],
)
def test_rows_are_chosen(where, shape, read):
    assert read(ROWS, where=where, column={"year": "when", "site": "place", "value": "n"}).values.shape == shape


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"where": "place=Reff"}, 'Did you mean "Reef"'),
        ({"where": "depth>=900"}, "leaves no row"),
        ({"where": "place>=B"}, "needs a number"),
        ({"where": "place"}, "a heading and a value"),
        ({"ignore": "dept"}, 'Did you mean "depth"'),
        ({"column": "colour=n"}, "not a role here"),
        ({"column": ["value=n", "site=n"]}, "two roles"),
        ({"column": "value=n", "ignore": "n"}, "both --column and --ignore"),
    ],
)
def test_a_direction_that_cannot_be_followed_is_refused(options, message, refusal):
    assert message in refusal(ROWS, **options)


FALSE_ALARMS = ("logarithm", "disagree", "interval", "weather", "taken as the species", "visits")


def test_the_examples_raise_no_new_doubt():
    folder = ROOT / "jara" / "examples"
    files = [folder / name / EXAMPLES[name].file for name in ("surveys", "colonies")]
    for file in [*files, *(folder / "blue_shark").glob("[nsi]*.csv")]:
        model = "census" if file.stem == "colonies" else "relative"
        notes = " ".join(map(str, prepared(file, model=model, GL=4).notes))
        assert [word for word in FALSE_ALARMS if word in notes] == [], file.name


def test_the_public_tables_raise_no_new_doubt(shared):
    public = shared / "data" / "public"
    for file in (public / "jara_examples").glob("*.csv"):
        if file.stem.endswith("_se"):
            continue
        model = "census" if file.stem in ("Afr_penguin", "Cape_gannet", "Mountain_zebra") else "relative"
        read_table(file, None, AbundanceOptions(), Settings(model=model))
        notes = " ".join(note for note in map(str, prepared(file, model=model, GL=4).notes) if " zero" not in note)
        assert [word for word in FALSE_ALARMS if word in notes] == [], file.name
    notes = " ".join(
        map(
            str, read_populations(public / "living_planet" / "LPI_LPR2016data_public.csv.zip", AbundanceOptions()).notes
        )
    )
    assert [word for word in FALSE_ALARMS if word in notes] == []


def test_blocks_side_by_side_are_not_given_one_anothers_years(read, refusal):
    text = "Spring year,Spring,Autumn year,Autumn\n" + "".join(
        f"{2000 + n},{50 - n * n},{2008 + n},{9 + n % 3}\n" for n in range(6)
    )
    assert 'different years in "Spring year" and "Autumn year"' in refusal(text)
    assert read(text, series="Spring").values.index[0] == 2000
    assert read(text, column=["year=Autumn year", "value=Autumn"]).values.index[0] == 2008


def test_a_code_with_one_year_in_it_is_not_the_years(read):
    table = read("assessid,tsyear,biomass\nWG-2023,2001,50\nWG-2023,2002,44\nWG-2023,2003,30\n")
    assert table.values["biomass"].to_dict() == {2001: 50, 2002: 44, 2003: 30}
