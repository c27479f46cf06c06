import numpy as np
import pandas as pd
import pytest

import jara
from tests.tools import exponential, table, warned

SETTINGS = """
seed = 1
[settings]
engine = "fast"
GL = 7
fixed.obsE = 0.001
process_error = 0.001
variance_weighting = "fixed"
"""
NORTH = '[[regions]]\nname = "North"\ndata = "north.csv"\n'
SOUTH = '[[regions]]\nname = "South"\ndata = "south.csv"\n'


@pytest.fixture
def run(tmp_path):
    """Over the window of 20 years, North falls by 60% and South stays at 100."""
    table(N=exponential(np.log(0.4) / 20, 22, 300 / 0.4 ** (1 / 20))).to_csv(tmp_path / "north.csv", index=False)
    table(N=exponential(1e-9, 22, 100)).to_csv(tmp_path / "south.csv", index=False)

    def run(*parts, **overrides):
        (tmp_path / "assessment.toml").write_text("".join(parts))
        return jara.run(tmp_path / "assessment.toml", **overrides)

    return run


@pytest.mark.parametrize("engine", [pytest.param("jags", marks=pytest.mark.parity), "fast"])
def test_blue_shark_gives_the_published_table(engine, jara_command):
    jara_command("example", "blue-shark", "shark")
    output = jara_command("run", "shark/assessment.toml", "--engine", engine, "--no-figures")
    ours, published = pd.read_csv("run-results/regions.csv"), pd.read_csv("shark/published.csv")
    assert list(ours) == list(published)
    assert ours[["region", "status"]].equals(published[["region", "status"]])
    assert (ours["median"] - published["median"]).abs().max() <= 1.5
    assert (ours.iloc[:, 2:-1] - published.iloc[:, 2:-1]).abs().max(axis=None) <= 2.5
    assert output.stdout.count("published") == 6


def test_by_area_is_a_mixture_with_a_uniform_decline_where_there_are_no_data(run):
    result = run(SETTINGS, NORTH, "weight = 2\n", SOUTH, "weight = 1\n", '[[regions]]\nname = "Deep"\nweight = 1\n')
    expected = {"LC": 25 + 25 * 0.3, "VU": 25 * 0.2, "EN": 50 + 25 * 0.3, "CR": 25 * 0.2}
    assert result.probabilities == pytest.approx(expected, abs=0.8)
    assert warned(result, '"Deep" has no data')


@pytest.mark.parametrize("sizes", [('model = "census"\n',) * 2, ("population = 900\n", "population = 300\n")])
def test_by_population_weighs_each_draw_by_starting_size(sizes, run):
    result = run(SETTINGS, NORTH, sizes[0], SOUTH, sizes[1], pooling="population")
    assert result.change.median == pytest.approx(-45, abs=0.3)
    assert result.status == "VU"


def test_the_global_result_follows_a_criterion_that_all_regions_set(run):
    result = run(SETTINGS, NORTH, 'criterion = "A1"\n')
    assert result.regions["status"].tolist() == ["VU", "VU"]


def test_a_preset_on_the_command_line_overrides_the_file(run):
    assert run(SETTINGS, "iterations = 3000\n", NORTH, preset="quick").fits["North"].settings.iterations == 7000


def test_a_region_overrides_the_file_and_keeps_its_draws_in_any_order(run):
    first = run(SETTINGS, NORTH, "weight = 1\ngeneration_length = 4\n", SOUTH, "weight = 1\n")
    second = run(SETTINGS, SOUTH, "weight = 1\n", NORTH, "weight = 1\ngeneration_length = 4\n")
    assert [fit.generation_length for fit in first.fits.values()] == [4, 7]
    assert first.fits["North"].posteriors.equals(second.fits["North"].posteriors)


@pytest.mark.parametrize(
    ("parts", "cause"),
    [
        ((SETTINGS, NORTH, "wieght = 1"), 'region "North".*"wieght". Did you mean "weight"'),
        ((SETTINGS, "near_threatend = true\n", NORTH), r'\[settings\].*Did you mean "near_threatened"'),
        (("sede = 1\n", NORTH), 'Did you mean "seed"'),
        (("GL = 7\n", NORTH), r'"GL" belongs under \[settings\]'),
        ((SETTINGS, NORTH, 'criterion = "A3"\n', SOUTH), "A3 in North and A2 in South"),
        ((SETTINGS,), r"needs a \[\[regions\]\]"),
        ((SETTINGS, NORTH, NORTH), "already taken"),
        ((SETTINGS, NORTH, "weight = 1\n", SOUTH), 'No weight for "South"'),
        ((SETTINGS, NORTH, "weight = -1\n"), "above 0"),
        ((SETTINGS, NORTH.replace("north.csv", "none.csv")), 'Region "North".*none.csv'),
        (("name = Blue shark",), "not valid TOML.*line 1"),
    ],
)
def test_a_bad_file_names_the_cause(parts, cause, run):
    with pytest.raises(jara.InputError, match=cause):
        run(*parts)


def test_different_periods_are_shown_with_a_warning_and_assess_gives_one_window(run, tmp_path):
    table(1960, N=exponential(np.log(0.4) / 21, 22)).to_csv(tmp_path / "north.csv", index=False)
    parts = SETTINGS, NORTH, "population = 100\n", SOUTH, "population = 100\n"
    fitted = run(*parts, pooling="population")
    assert warned(fitted, "1961–1981 in North and 2001–2021 in South")
    assert "1961–1981" in str(fitted)
    assessed = run(*parts, pooling="population", assess=True, mature_individuals=2000)
    assert {verdict.period for verdict in assessed.verdicts.values()} == {assessed.period} == {(2000, 2021)}
    assert assessed.change.median == pytest.approx(-30, abs=0.5)
    # Over two generations the total goes from 74 + 100 to 40 + 100: just short of EN's 20%.
    assert assessed.summary()["criteria"]["C1"]["status"] == "VU"
    assessed.save(tmp_path / "out")
    assert jara.load(tmp_path / "out" / "regions" / "North").status == "EN"


def test_assess_takes_a_weighted_mean_with_each_regions_own_generation(run, tmp_path):
    north, south = NORTH + "weight = 3\ngeneration_length = 3.4\n", SOUTH + "weight = 1\n"
    result = run(SETTINGS, north, south, assess=True)
    assert [verdict.period for verdict in result.verdicts.values()] == [(2011, 2021), (2000, 2021)]
    assert [row["period"] for row in result.summary()["regions"]] == ["2011–2021", "2000–2021"]
    assert np.quantile(result.change_draws, [0.1, 0.9]) == pytest.approx([75 * (0.4**0.5 - 1)] * 2, abs=0.7)
    rows = pd.read_csv(result.save(tmp_path / "out", figures=False) / "sensitivity.csv").set_index("variant")
    assert rows["median"]['Without "South"'] == pytest.approx(100 * (0.4**0.5 - 1), abs=0.3)


def test_what_has_no_effect_in_a_file_is_said(run):
    result = run(SETTINGS, "max_iterations = 5\n", NORTH, "population = 9\n", pattern="linear")
    for text in ('population of "North" has no effect', "--max-iterations has no effect", "--pattern has no effect"):
        assert warned(result, text)


def test_an_area_holds_only_so_many(run, tmp_path):
    """A hundredfold rise in a tenth of the range cannot make up for a collapse in the rest."""
    table(N=exponential(np.log(100) / 21, 22)).to_csv(tmp_path / "north.csv", index=False)
    table(N=exponential(np.log(0.05) / 21, 22)).to_csv(tmp_path / "south.csv", index=False)
    result = run(SETTINGS, NORTH + "weight = 1\n", SOUTH + "weight = 9\n", assess=True)
    assert result.change.median == pytest.approx(100 * ((1 + 9 * 0.05) / (0.01 + 9) - 1), abs=1)
    assert (result.status, result.weights) == ("CR", pytest.approx({"North": 0.1, "South": 0.9}))
    assert "a share of 10% of the range" in result.text
    assert isinstance(result, jara.Verdict) and 'without "' not in result.text
