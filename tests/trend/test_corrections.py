"""The right value where R-JARA is wrong. The reference runs cover what as_r repeats."""

import numpy as np
import pandas as pd
import pytest

import jara
from jara.engines.convergence import heidelberger_p
from tests.r_cases import SIMULATED, run_case
from tests.tools import EXACT, FAST, SHORT, exponential, fast_fit, noisy, prepared, table, warned

pytestmark = pytest.mark.usefixtures("shared_chains")


def test_1_a_zero_takes_a_tenth_of_its_own_column():
    data = table(Large=[1000, 0, 0, 3000], Small=[10, 20, 0, 10])
    ours = prepared(data, model="census")
    assert ours.observed.T.tolist() == [[1000, 100, 100, 3000], [10, 20, 1, 10]]
    assert warned(ours, "fault 1")
    assert prepared(data, model="census", as_r=True).observed.T.tolist() == [[1000, 100, 1, 3000], [10, 20, 100, 10]]


def test_2_the_tests_see_poor_mixing_in_ordered_chains():
    fit = run_case(SIMULATED / "relative_three_indices")
    process = fit.estimates.set_index("").loc["sigma.proc"]
    assert process["Geweke.p"] == 0  # coda's z is 4.6 in the second chain; R-JARA reports p = 0.745
    assert process["Heidelberger.p"] == round(heidelberger_p(fit._posterior.draws.process_error).min(), 3) == 0.057
    assert "fault 2" in fit.summary()["differences_from_r"][0]
    assert "fault 2" not in str(fit)


def test_3_variance_groups_follow_the_users_columns(inputs):
    ours = prepared(inputs / "surveys.csv", variance_weighting=[1, 2, 2])
    assert dict(zip(ours.series, ours.model.variance_group, strict=True)) == {"Longline": 0, "Trawl": 1, "Angling": 1}
    assert warned(ours, "fault 3")


def test_4_the_projection_uses_the_rates_from_the_given_year(inputs):
    ours = prepared(inputs / "surveys.csv", projection_rate=2012)
    assert ours.years[ours.model.rate_rows].tolist() == list(range(2012, 2020))
    assert warned(ours, "fault 4")


@pytest.mark.parametrize("engine", ["jags", "fast"])
@pytest.mark.parametrize("case", ["fault_stochastic_projection", "fault_census_stochastic_projection"])
def test_5_and_8_projection_noise_has_the_size_of_the_process_error(case, engine):
    fit = run_case(SIMULATED / case, process_error=0.05, engine=engine)
    posterior = fit._posterior
    steps = np.diff(posterior.draws.log_abundance[posterior.prepared.model.fitted_years :][:6], axis=0)
    assert np.sqrt(steps.var(axis=0, ddof=1).mean()) == pytest.approx(0.05, rel=0.05)
    assert warned(fit, "Differs from R-JARA")


def test_6_the_units_of_an_index_do_not_move_the_change(inputs):
    settings = {"se": inputs / "surveys_se.csv", "generation_length": 8.5, "iterations": 12000}
    plain, scaled, in_r = (
        fast_fit(inputs / name, as_r=as_r, **settings)
        for name, as_r in (("surveys.csv", False), ("units.csv", False), ("units.csv", True))
    )
    assert scaled.change.median == pytest.approx(plain.change.median, abs=0.7)
    assert in_r.change.median < plain.change.median - 3
    assert warned(scaled, "fault 6")
    own = [each.fits.query("name == 'Longline'")[["obs", "hat", "upp"]] for each in (plain, scaled)]
    pd.testing.assert_frame_equal(*own, rtol=0.05)


def test_8_absent_rows_are_unobserved_years(inputs):
    data = pd.read_csv(inputs / "absent_rows.csv")
    filled = data.set_index("Year").reindex(range(data["Year"].min(), data["Year"].max() + 1)).reset_index()
    assert len(filled) > len(data)
    fit = run_case(SIMULATED / "fault_absent_year_rows")
    assert fit.posteriors.equals(jara.fit(filled, **fit.settings.changed()).posteriors)


def test_8_a_census_with_a_fixed_process_error():
    fit = run_case(SIMULATED / "fault_census_process_error_fixed")
    assert fit.estimates.iloc[-1].tolist()[:4] == ["sigma.proc", 0.1, 0.1, 0.1]
    assert fit.change.median == pytest.approx(-54.4, abs=2)  # R's, with the process error estimated at 0.087


def test_8_a_last_generation_longer_than_the_data_uses_all_years():
    folder = SIMULATED / "fault_last_generation_longer_than_data"
    fit = run_case(folder)
    assert fit.posteriors.equals(run_case(folder, **{"proj.r": "all"}).posteriors)
    assert warned(fit, "fault 8")


def test_11_a_single_depletion_applies_to_every_site(inputs):
    ours, in_r = (prepared(inputs / "colonies.csv", model="census", pk_i=0.9, as_r=as_r) for as_r in (False, True))
    assert ours.model.depletion_median.tolist() == [0.9] * 4
    assert in_r.model.depletion_median.tolist() == [0.25] * 4
    assert warned(ours, "fault 11")


def test_credibility_reaches_the_state_and_the_time_block():
    wide, narrow = (fast_fit(table(A=noisy(-0.03)), GL=6, timeblock=2015, credibility=each) for each in (0.95, 0.5))
    for view in ("state", "timeblock_effect", "joint_index"):
        widths = [(own := getattr(fit, view)())["upper"] - own["lower"] for fit in (wide, narrow)]
        assert (widths[1] < 0.6 * widths[0]).all(), view


def test_the_state_is_measured_against_the_reference_years():
    fit = fast_fit(table(A=exponential(-0.05)), GL=6, **{"ref.yr": "2009"}, **EXACT)
    assert fit.state()["median"][0] == pytest.approx(np.exp(-0.05 * 20), rel=0.01)
    assert fit.plot.state().axes[0].get_xlabel() == "Population relative to 2009"


@pytest.mark.parametrize("engine", [FAST, SHORT])
def test_each_site_may_have_its_own_ceiling_even_below_its_peak(engine):
    data = table(A=exponential(0.1, 10), B=exponential(0.1, 10))
    fit = jara.fit(
        data,
        model="census",
        GL=10,
        projection_shape="ceiling",
        ceiling=[0.8, 3],
        **engine | {"min_observation_error": 0.01},
    )
    ends = fit.trajectories.groupby("name")["mu"].last() / data["A"].iloc[-1]
    assert ends["A"] == pytest.approx(1, rel=0.03)
    assert 3 / np.exp(0.1) < ends["B"] < 3 * 1.03
