import io
import json
import zipfile

import numpy as np
import pandas as pd
import pytest

import jara
from jara.assessment.extrapolation import TYPICAL, resample
from jara.redlist.criteria import A4
from tests.tools import EXACT, FAST, SHORT, exponential, fast_fit, noisy, table, warned


def assess(data, **settings):
    return jara.assess(data, **FAST | {"sensitivity": False} | settings)


@pytest.mark.parametrize(
    ("counts", "settings", "reduction", "code"),
    [
        ({1961: [20_000], 1981: [14_000]}, {}, 65.7, "EN A2b"),
        ({1961: [20_000], 1981: [14_000]}, {"pattern": "linear"}, 69.2, "EN A2b"),
        ({1961: [10_000], 1981: [4_000]}, {}, 93.6, "CR A2b"),
        ({1941: [10_000, 8_000, 12_000], 2001: [5_000, 9_000, 2_000]}, {"model": "census"}, 46.7, "VU A2b"),
        (
            {1941: [100, None], 1961: [None, 100], 1971: [50, None], 2001: [None, 100]},
            {"model": "census"},
            37.5,
            "VU A2b",
        ),
        ({1961: [100], 1981: [0]}, {"pattern": "linear"}, 100, "CR A2b"),
    ],
)
def test_two_counts_give_the_worked_examples(counts, settings, reduction, code, tmp_path):
    data = pd.DataFrame(counts.values(), pd.Index(counts, name="year")).add_prefix("site ")
    verdict = jara.assess(data, GL=20, assessment_year=2001, **settings)
    assert (round(-verdict.change.median, 1), verdict.code, verdict.period) == (reduction, code, (1941, 2001))
    assert verdict.summary()["probabilities"] is verdict.summary()["range"] is None
    assert jara.load(verdict.save(tmp_path, figures=reduction == 65.7 and not settings)).text == verdict.text


@pytest.mark.parametrize(
    ("length", "past", "future", "first_and_last_a4"),
    [
        (2, (2010, 2020), (2020, 2030), [(2011, 2021), (2019, 2029)]),
        (8.5, (1994, 2020), (2020, 2046), [(1995, 2021), (2019, 2045)]),
        (50, (1870, 2020), (2020, 2120), [(1871, 2021), (1970, 2120)]),
    ],
)
def test_windows(length, past, future, first_and_last_a4):
    verdict = assess(table(A=exponential(-0.02, 16)), GL=length, assessment_year=2020, **EXACT)
    criteria, windows = verdict.summary()["criteria"], A4.windows(verdict._assessment.parameters)
    assert [criteria[name]["period"] for name in ("A1", "A2", "A3")] == [past, past, future]
    assert [windows[0], windows[-1]] == first_and_last_a4
    for own in criteria.values():
        assert own["change"]["median"] == pytest.approx(100 * np.expm1(-0.02 * np.ptp(own["period"])), abs=0.2)
    assert criteria["A2"]["data_share"] == (2015 - max(past[0], 2000)) / np.ptp(past)


def test_a3_never_rests_on_direct_observation():
    assert assess(table(A=exponential(-0.05)), GL=6, criteria="A2,A3", basis="da").code == "EN A2ad+3d"


@pytest.mark.parametrize("prior", ["vague", "typical"])
@pytest.mark.parametrize("engine", [FAST, SHORT | {"engine": "jags"}])
def test_a_steady_fall_of_a_tenth_is_critical(prior, engine):
    assert assess(table(A=1000 * 0.9 ** np.arange(12)), GL=8, rate_prior=prior, **engine).status == "CR"


def test_extrapolation_carries_the_rate_and_new_process_error_both_ways():
    exact = EXACT | {"process_error": 0.1, "iterations": 22_000}
    verdict = assess(table(A=exponential(-0.05, 11)), GL=10, **exact)
    logs = np.log(verdict._assessment.population.draws)
    assert verdict.trajectory["year"].iloc[[0, -1]].tolist() == [1980, 2040]
    for steps, years in ((logs[20] - logs[0], 20), (logs[-1] - logs[-31], 30)):
        assert steps.mean() == pytest.approx(-0.05 * years, abs=0.05)
        assert steps.std() == pytest.approx(0.1 * np.sqrt(years + years**2 / 10), rel=0.06)


def test_a_census_sums_its_sites_and_growth_is_braked():
    data = table(A=exponential(-0.1, 11), B=exponential(0.1, 11, 100))
    level = assess(data, model="census", sites="separate", GL=10, **EXACT).trajectory.set_index("year")["median"]
    assert level[1980] == pytest.approx(1000 * np.exp(2) + 100 * np.exp(-2), rel=0.02)
    assert level[2040] == pytest.approx(1000 * np.exp(-4) + 4 * 100 * np.e, rel=0.05)


def test_the_linear_pattern_continues_the_line_to_a_floor_and_a_time_block_shifts_the_future():
    line = assess(table(A=np.linspace(1000, 500, 11)), GL=10, pattern="linear", **EXACT | {"process_error": 0.01})
    assert line.trajectory.set_index("year")["median"][[1980, 2015, 2030]].tolist() == pytest.approx(
        [2000, 250, 0], abs=25
    )
    turned = assess(table(A=np.exp(-0.1 * np.maximum(np.arange(20) - 10, 0))), GL=10, timeblock=2010, **EXACT)
    assert turned.trajectory.set_index("year")["median"][[1990, 2029]].tolist() == pytest.approx(
        [1, np.exp(-1.9)], rel=0.02
    )


def test_resampling_gives_each_site_the_posterior_of_the_typical_prior():
    rates = {"A": -0.08, "B": 0.02, "C": 0.15}
    data = table(**{name: exponential(rate, 11) for name, rate in rates.items()})
    posterior = fast_fit(data, model="census", **EXACT | {"process_error": 0.15, "iterations": 42_000})._posterior
    positions, _ = resample(
        posterior.mean_log_rates, posterior.draws.process_error.ravel(), TYPICAL, np.random.default_rng(1)
    )
    grid = np.linspace(-1, 1, 20_001)
    for rate, draws in zip(
        rates.values(), np.take_along_axis(posterior.mean_log_rates[0], positions, axis=1), strict=True
    ):
        density = np.exp(TYPICAL.log_density(grid) - (grid - rate) ** 2 / (2 * 0.15**2 / 10))
        assert draws.mean() == pytest.approx(grid @ density / density.sum(), abs=0.004)


@pytest.fixture(scope="module")
def whole():
    data = table(A=noisy(-0.03, 20), B=noisy(-0.035, 20, seed=1))
    return assess(data, GL="5-12,8", sensitivity=True, sis=42, mature_individuals="900-3000,2000", basis="bd")


def test_the_sensitivity_table_has_every_variant_and_says_which_move_the_category(whole):
    rows = whole.sensitivity.set_index("variant")
    assert list(rows.index) == [
        "As assessed", "A generation of 5 years", "A generation of 12 years", 'Without "A"', 'Without "B"',
        "Without the last three years", "The linear pattern", "The typical rate prior",
        "A minimum observation error of 0.075", "A minimum observation error of 0.3", "The rules of jara fit",
        "The trend of all the years", "A risk tolerance of 0.4",
    ]  # fmt: skip
    assert rows["median"].iloc[0] == whole.change.median
    assert rows["median"].nunique() == len(rows) - 1  # the risk tolerance moves only the category
    assert rows["median"].iloc[1] > rows["median"].iloc[0] > rows["median"].iloc[2]
    for variant, status in rows["status"].iloc[1:].items():
        phrase = "conventions of R-JARA" if variant == "The rules of jara fit" else variant[1:]
        assert (f"{phrase} ({status})" in whole.text) == (status != whole.status)


def test_a_verdict_is_saved_opened_redrawn_and_repeated(whole, jara_command, tmp_path):
    whole.save("saved", figures=False)
    assert jara.load("saved").summary() == whole.summary()
    assert jara_command("report", "saved").exit_code == 0
    assert whole.code in (tmp_path / "saved" / "report.html").read_text("utf-8")
    whole.data.to_csv("TABLE.csv")
    again = jara_command(*whole.provenance.command.split()[1:], "--no-figures", "--json")
    assert (
        json.loads(again.stdout)["criteria"]
        == json.loads((tmp_path / "saved" / "summary.json").read_text("utf-8"))["criteria"]
    )


def test_the_sis_file_holds_parameters_of_the_criteria_that_count(whole, tmp_path):
    with zipfile.ZipFile(whole.save(tmp_path, figures=False) / "sis.zip") as archive:
        fields, documents = (
            pd.read_csv(io.BytesIO(archive.read(name)), dtype=str, keep_default_na=False).iloc[0]
            for name in ("allfields.csv", "assessments.csv")
        )
    change = whole.change
    assert (
        fields["PopulationReductionPast.range"]
        == f"{-round(change.upper, 1):g}-{-round(change.lower, 1):g},{-round(change.median, 1):g}"
    )
    assert fields[["internal_taxon_id", "GenerationLength.range", "PopulationSize.range"]].tolist() == [
        "42",
        "5-12,8",
        "900-3000,2000",
    ]
    assert (fields["PopulationReductionPast.direction"], fields["PopulationReductionFuture.range"]) == ("Reduction", "")
    assert [part[:2] for part in fields["PopulationReductionPastBasis.value"].split("|")] == ["b)", "d)"]
    assert documents.tolist() == ["42", "Decreasing", whole.text]


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"GL": None}, "needs the generation length"),
        ({"GL": "12-9,10"}, "a range with its best value inside"),
        ({"GL": "9-12,14"}, "a range with its best value inside"),
        ({"criteria": "A2,C1"}, "--mature-individuals"),
        ({"criteria": "B1"}, "one of A1"),
        ({"criteria": "A3", "basis": "a"}, "direct observation"),
        ({"basis": "bz"}, "letters a to e"),
        ({"assessment_year": 1990}, "data run from 2000"),
        ({"model": "mixed.trends"}, "one of relative, census"),
        ({"projection_years": 5}, "no setting"),
    ],
)
def test_bad_settings_are_refused_before_sampling(settings, message, monkeypatch):
    monkeypatch.delattr("jara.assessment.models.trend.fit_prepared")
    with pytest.raises(jara.InputError, match=message):
        jara.assess(table(A=noisy(0)), **{"GL": 8} | settings)


def test_thin_data_point_to_data_deficient_and_fit_points_here():
    data = table(A=[100, 60, 140, 70, 90])
    assert warned(assess(data, GL=10), "Data Deficient")
    assert warned(fast_fit(data, GL=10), "use jara assess")
    assert not warned(fast_fit(table(A=noisy(0)), GL=9), "use jara assess")


def test_a_batch_assesses_each_population(jara_command):
    series = {"falls": exponential(-0.05, 12), "small": exponential(0, 12), "twice": [100, 90]}
    rows = [
        (name, 2000 + year, value, 200 if name == "small" else 20_000)
        for name, own in series.items()
        for year, value in enumerate(own)
    ]
    pd.DataFrame(rows, columns=["species", "year", "value", "mature_individuals"]).to_csv("t.csv", index=False)
    words = ["batch", "t.csv", "--assess", "--seed", 1, "--jobs", 1, "--no-figures", "--assessment-year", 2015]
    assert jara_command(*words).exit_code == 2
    assert jara_command(*words, "--GL", 8).exit_code == 0
    results = pd.read_csv("batch-results/results.csv")
    assert results["code"].tolist() == ["EN A2b", "EN D", "CR A2b"]
    assert results[["status", "window_start", "window_end"]].iloc[1].tolist() == ["LC", 1991, 2015]
    assert jara_command(*words, "--GL", 8, "--criteria", "A1,A3").exit_code == 0
    assert pd.read_csv("batch-results/results.csv")["code"][1] == "LC"
