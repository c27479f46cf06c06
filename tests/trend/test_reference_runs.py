"""R-JARA's own results, draw for draw."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from jara.engines.convergence import gelman, geweke_z, heidelberger_p
from jara.engines.jags.trend import jags_data
from jara.redlist.categories import assess
from jara.redlist.rules import Rules
from tests.r_cases import FITS, P_COLUMNS, SIMULATED, assert_close, assert_same_files, r_json, run_case
from tests.trend.coda import effective_size

pytestmark = pytest.mark.usefixtures("shared_chains")
REAL = ["Yellowspot_skate", "StripedMarlin_IO_CPUE", "Afr_penguin", "Bluemarlin_ICCAT", "Mountain_zebra"]


@pytest.mark.parametrize("name", FITS)
def test_simulated_case(name, tmp_path):
    check_case(SIMULATED / name, tmp_path)


@pytest.mark.parity
@pytest.mark.parametrize("name", REAL)
def test_full_length_case(name, shared, tmp_path):
    fit = check_case(shared / "reference" / "real" / name, tmp_path)
    if name == "StripedMarlin_IO_CPUE":
        assert not fit.summary()["convergence"]["converged"]
        assert "not converged for the process error" in fit.warnings[-1]


def test_every_single_fit_case_is_compared():
    assert len(FITS) == 38


def check_case(folder, tmp_path):
    """Faults need as_r. Elsewhere the default must give R's numbers, but for the two p columns."""
    as_r = folder.name.startswith("fault_")
    fit = run_case(folder, as_r=as_r)
    fit.save(tmp_path, figures=False)
    assert_same_files(tmp_path, folder / "r", skip=() if as_r else P_COLUMNS)
    check_shuffled_tests(fit, folder)
    for name, values in r_json(folder, "jags")["data"].items():
        ours, theirs = np.ravel(jags_data(fit._posterior.prepared.model)[name]), np.ravel(np.array(values, float))
        # A census uses only the first of proc.pen, and R passes on as many as it was given.
        assert_close(ours[: len(theirs)] if name == "proc.pen" else ours, theirs, name)
    derived = r_json(folder, "derived")
    check_chains(fit, derived.pop("chains"))
    check_categories(fit, derived)
    check_helpers(repeating_r(fit), derived)
    assert not derived, "a part of derived.json was not compared"
    return fit


def repeating_r(fit):
    """The same draws, with R's shuffled tests and its helpers' fixed 95%."""
    return type(fit)(fit._table, replace(fit._posterior, settings=replace(fit.settings, as_r=True)), fit.provenance)


def check_shuffled_tests(fit, folder):
    expected = pd.read_csv(next((folder / "r").glob("Estimates_*.csv")))
    assert_close(repeating_r(fit).estimates[P_COLUMNS], expected[P_COLUMNS])


def check_chains(fit, expected):
    draws = fit._posterior.draws
    chains = np.array([draws.deviance, *draws.mean_rate, draws.process_error])[: len(expected["names"])]
    assert_close(chains[..., :5].transpose(1, 2, 0), expected["first_draws"])
    assert_close(geweke_z(chains, fit.settings.thin).T, expected["geweke_z"])
    assert_close(heidelberger_p(chains).T, expected["heidel_p"])
    assert_close(gelman(chains), expected["gelman"])
    assert_close(effective_size(chains), expected["effective_size"])


def check_categories(fit, derived):
    for criterion in ("A1", "A2"):
        expected = derived.pop(f"iucn_{criterion}")
        risk = assess(fit.change_draws, Rules(criterion=criterion))
        ours = {"Pr.Decl": risk.decline_probability, "change3GL": risk.change.median} | risk.probabilities
        # Under A1, R's LC and so its status are wrong (fault 9).
        for name in ours.keys() - ({"LC"} if criterion == "A1" else set()):
            assert ours[name] == pytest.approx(expected[name], abs=0.05 + 1e-9), name
        assert criterion == "A1" or risk.status == expected["status"]
        expected = derived.pop(f"plot_iucn_{criterion}_NT")
        risk = assess(fit.change_draws, Rules(criterion=criterion, near_threatened=True))
        assert risk.whole_percentages == {name: expected[name] for name in risk.probabilities}
        assert risk.status == expected["status"]


def check_helpers(fit, derived):
    def compare(ours, theirs, **columns):
        for our_name, their_name in columns.items():
            assert_close(ours[our_name], pd.DataFrame(theirs)[their_name], our_name)

    interval = {"lower": "lci", "upper": "uci"}
    compare(fit.projection_rates(), derived.pop("r_prj"), median="mu", **interval)
    state = derived.pop("state")
    compare(fit.state(), state["state"], year="year", median="median", **interval)
    assert_close(fit.state()["extinction_probability"].iloc[-1], state.get("prob.extinct", np.nan))
    runs = derived.pop("runs_test")
    compare(fit.runs_test(), runs, p="runs.p", lower="sigma3.lo", upper="sigma3.hi")
    assert fit.runs_test()["outcome"].tolist() == [(row["test"] or "too few values").lower() for row in runs]
    joint = derived.pop("joint_index")
    compare(fit.joint_index(), joint, year="year", trend="trend", index="index", log_se="log.se", **interval)
    if "ppc" in derived:
        compare(fit.predictive_check(), derived.pop("ppc"), p="Bayesian.p", observations="nobs")
    if "timeblock" in derived:
        effect = fit.timeblock_effect().round({"median": 1, "probability": 3})
        compare(effect, derived.pop("timeblock"), median="change", lower="lci", upper="uc", probability="Prob")
    for name in {"mixed_trend", "mixed_share"} & derived.keys():
        quantiles = {"2.5%": "5%", "25%": "25%", "50%": "50%", "75%": "75%", "97.5%": "95%"}
        compare(
            getattr(fit, name)(),
            derived.pop(name),
            year="Year",
            observed="Obs",
            observations="n",
            **quantiles,
        )
