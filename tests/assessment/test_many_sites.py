import numpy as np
import pandas as pd
import pytest

import jara
from tests.tools import CASES, FAST, SHORT, exponential, fast_fit, noisy, table, warned


def census(data, GL=10, **settings):
    data = CASES / "assess" / f"{data}.csv" if isinstance(data, str) else data
    return jara.assess(data, model="census", GL=GL, **FAST | {"sensitivity": False} | settings)


def colonies(random, rate, sites=5, years=20):
    """Simulated counts with gaps, at sites whose sizes differ a hundredfold."""
    logs = random.uniform(6, 10.6, sites) + random.normal(rate, 0.03, (years, sites)).cumsum(axis=0)
    counts = random.poisson(np.exp(logs + random.normal(0, 0.08, logs.shape))).astype(float)
    counts[1:-1][random.random((years - 2, sites)) < 0.3] = np.nan
    return pd.DataFrame(counts, pd.Index(2000 + np.arange(years), name="year")).add_prefix("site ")


def test_a_falling_islet_is_not_carried_back_to_millions():
    verdict = census("islet_falls")
    assert verdict.status == "LC"
    assert abs(verdict.change.median) < 10
    assert census("islet_falls", sites="separate").change.median < -99


def test_an_islet_counted_twice_does_not_widen_the_interval():
    verdict = census("islet_counted_twice")
    assert (verdict.status, verdict.change.median) == ("EN", pytest.approx(-68, abs=3))
    assert verdict.change.upper < -50


def test_a_site_counted_once_stays_in_the_total_and_its_effect_is_shown():
    verdict = census("site_counted_once", sensitivity=True)
    assert verdict.trajectory.set_index("year")["median"][2004] == pytest.approx(1469 + 907 + 8000, rel=0.05)
    assert verdict.sites["site"][0] == "Remote"
    assert warned(verdict, 'one count of "Remote"')
    rows = verdict.sensitivity.set_index("variant")["median"]
    assert rows['Without "Remote"'] == pytest.approx(100 * ((551 + 395) / (2964 + 2021) - 1), abs=3)
    assert rows.filter(like="--sites separate").notna().tolist() == [True]


def test_a_total_that_rests_on_three_years_of_one_site_says_so():
    verdict = census("late_large_site", GL=7)
    assert warned(verdict, "Most of the total in 1999")
    assert warned(verdict, '"Cedar" (counted in 3 years, 2018–2020)')
    assert verdict.summary()["criteria"]["A2"]["data_share"] < 0.25


def test_zeros_are_data():
    verdict = census("all_gone")
    assert verdict.status == "CR"
    assert verdict.change.median <= -99


@pytest.mark.parametrize("unit", [1, 0.013])
@pytest.mark.parametrize("ending", [[0], [0, 0, 0], [1, 1, 1], [10, 10, 10], [0, 0] + [np.nan] * 12])
@pytest.mark.parametrize(("direction", "change"), [(1, -75), (-1, 300)])
def test_a_colony_that_is_suddenly_lost_or_founded_is_not_taken_for_error(ending, direction, change, unit):
    lost = [*noisy(0, 31 - len(ending), 3000, seed=1).round(), *ending][::direction]
    verdict = census(table(Main=noisy(0, 31).round() * unit, Big=np.array(lost) * unit), iterations=3000)
    assert np.log1p(verdict.change.median / 100) == pytest.approx(np.log1p(change / 100), abs=0.15)
    assert '"Big" has' in " ".join([*verdict.warnings, *(question.text for question in verdict.questions)])


@pytest.mark.parametrize(("sites", "animals", "left"), [(30, 4, 0.13), (60, 1, 0.45), (30, 0.5, 3)])
def test_sites_with_few_animals_each_give_the_change_in_their_total(sites, animals, left):
    means = animals * left ** (np.arange(16) / 15)
    counts = np.random.default_rng(0).poisson(means[:, None], (16, sites))
    verdict = census(table(**{f"nest {site}": each for site, each in enumerate(counts.T)}), GL=5, iterations=3000)
    assert verdict.change.lower < 100 * (left - 1) < verdict.change.upper
    assert verdict.trajectory.query("not extrapolated")["median"].sum() == pytest.approx(counts.sum(), rel=0.05)


def test_the_penguin_is_as_published(shared):
    criteria = census(shared / "data" / "public" / "penguin_2024" / "Afr_penguin_2023_JARAinput.csv").summary()[
        "criteria"
    ]
    assert criteria["A2"]["change"]["median"] == pytest.approx(-77.8, abs=2)
    assert (criteria["A3"]["change"]["median"] < 0, criteria["A4"]["status"]) == (True, "CR")


@pytest.mark.parametrize("seed", range(4))
def test_the_order_and_names_of_sites_change_nothing(seed):
    random = np.random.default_rng(seed)
    data = colonies(random, random.uniform(-0.06, 0.03))
    other = data[random.permutation(data.columns)].set_axis(list("vwxyz"), axis=1)
    one, two = (np.log1p(census(each, GL=8).change_draws / 100) for each in (data, other))
    for share in (0.1, 0.5, 0.9):
        assert np.mean(one < np.quantile(two, share)) == pytest.approx(share, abs=0.06)


@pytest.mark.parametrize("seed", range(12))
def test_a_site_with_under_a_hundredth_of_the_animals_cannot_turn_a_clear_verdict(seed):
    random = np.random.default_rng(seed)
    rate, status = [(0.02, "LC"), (-0.047, "EN"), (-0.12, "CR")][seed % 3]
    data = colonies(random, rate, sites=1 + seed % 4)
    course = np.exp(random.normal(random.uniform(-0.7, 0.7), random.uniform(0, 1), len(data)).cumsum())
    counted = data.notna().any(axis=1) & (random.random(len(data)) < random.uniform(0.2, 1))
    islet = np.floor(course * 0.0099 * (data.sum(axis=1) / course)[counted].min()).astype(float)
    alone, joined = census(data, GL=7), census(data.assign(islet=np.where(counted, islet, np.nan)), GL=7)
    assert joined.status == alone.status
    assert alone.status == status or alone.probabilities[alone.status] < 99
    assert np.log1p(joined.change.median / 100) == pytest.approx(np.log1p(alone.change.median / 100), abs=0.12)


def test_each_site_has_its_part_in_the_change():
    sizes = {"Falls": exponential(-0.05, 16, 8000), "Rises": exponential(0.02, 16, 2000), "Empty": np.zeros(16)}
    verdict = census(table(**sizes).round(), GL=5, min_observation_error=0.01)
    sites = verdict.sites.set_index("site")
    gains = np.array([8000 * np.expm1(-0.75), 2000 * np.expm1(0.3), 0])
    assert list(sites.index) == ["Falls", "Rises", "Empty"]
    assert sites["points"].tolist() == pytest.approx(gains / 100, abs=0.6)
    assert sites["share_of_change"].tolist() == pytest.approx(100 * gains / gains.sum(), abs=2)
    assert sites["points"].sum() == pytest.approx(verdict.change.median, abs=0.3)
    assert warned(verdict, 'Only zeros were counted at "Empty"')


def test_the_share_with_data_counts_animals():
    late = np.where(np.arange(16) >= 10, 3000, np.nan)
    verdict = census(table(Always=np.full(16, 1000) + np.arange(16) % 2, Late=late), GL=5)
    assert verdict.summary()["criteria"]["A2"]["data_share"] == pytest.approx((10 * 0.25 + 5) / 15, abs=0.02)


def test_a_large_standard_error_takes_the_weight_off_a_count():
    data = table(A=[*exponential(-0.03, 15), 100.0], B=exponential(-0.03, 16))
    errors = data.assign(A=[0.01] * 15 + [5], B=0.01)
    expected = 100 * np.expm1(-0.45)
    assert census(data, GL=5, se=errors).change.median == pytest.approx(expected, abs=3)
    assert census(data, GL=5).change.median < expected - 5


def test_the_unit_of_values_that_are_not_counts_changes_nothing():
    data = table(A=[*noisy(-0.1, 14, 3.3), 0, 0], B=noisy(-0.05, 16, 1.7, seed=1))
    small, large = (census(data.set_index("year") * unit, GL=5) for unit in (1, 1000.1))
    assert small.change.median == pytest.approx(large.change.median, abs=0.5)
    assert warned(small, '2 zeros at "A"')


def test_the_total_is_carried_on_braked_and_by_its_time_block():
    growing = table(A=exponential(0.1, 11), B=exponential(0.1, 11, 500)).round()
    level = census(growing, min_observation_error=0.01).trajectory.set_index("year")["median"]
    assert level[[1990, 2040]].tolist() == pytest.approx([1500 / np.e, 4 * 1500 * np.e], rel=0.12)
    turned = table(A=9000 * np.exp(-0.1 * np.maximum(np.arange(21) - 10, 0))).round()
    level = census(turned, timeblock=2010, min_observation_error=0.01).trajectory.set_index("year")["median"]
    assert level[[1990, 2030]].tolist() == pytest.approx([9000, 9000 * np.exp(-2)], rel=0.08)


def test_a_setting_without_meaning_here_says_so():
    assert warned(census("islet_falls", process_error=0.1), "--process-error has no effect")
    assert not warned(census("islet_falls", process_error=0.1, sites="separate"), "no effect")


@pytest.mark.parametrize(
    ("data", "settings", "message"),
    [
        (table(A=[5, None, None], B=[None, 7, None], C=[None, None, 9]), {}, "counted twice"),
        ("islet_falls", {"timeblock": 2020}, "from 2011 to 2019"),
        ("islet_falls", {"depletion_year": 1990}, "outside the data"),
        ("islet_falls", {"projection_shape": "ceiling", "ceiling": [2, 3]}, "one ceiling"),
    ],
)
def test_what_cannot_be_fitted_is_refused_before_sampling(data, settings, message, monkeypatch):
    monkeypatch.delattr("jara.assessment.sites.fast.sample")
    with pytest.raises(jara.InputError, match=message):
        census(data, **settings)


def test_poor_convergence_is_reported_and_can_be_run_out():
    short = {"iterations": 60, "burn_in": 0, "thin": 1}
    assert warned(census("islet_falls", **short), "have not converged")
    assert census("islet_falls", **short, until_converged=True).convergence.converged
    assert warned(census("islet_falls", **SHORT, engine="jags"), "have not converged")


def test_a_stored_census_opens_whole_and_keeps_no_draws_of_its_sites(tmp_path):
    verdict = census(colonies(np.random.default_rng(1), -0.04, sites=40), GL=5)
    again = jara.load(verdict.save(tmp_path / "saved", figures=False))
    assert again.summary() == verdict.summary()
    assert (tmp_path / "saved" / "fit.nc").stat().st_size < 8 * 2000 * 80
    assert again.to_arviz()["posterior"]["log_total"].shape == (2, 1000, 20)
    assert "The other 35" in jara.report(tmp_path / "saved").read_text("utf-8")


def test_fit_warns_where_its_projected_total_turns_round():
    data = table(Main=exponential(-0.08, 12, 5000), Islet=exponential(0.25, 12, 60))
    assert warned(fast_fit(data, model="census", GL=10), "its projection rises after 2011")
    assert not warned(fast_fit(data, model="census", GL=3), "its projection")
