import json
import shlex
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import jara
from jara.core.files import to_json
from tests.catch.simulation import tiger_shark_example

EXAMPLE = Path(jara.__file__).parent / "examples" / "tiger_shark" / "tiger_shark_simulated.csv"


def test_a_known_decline_is_recovered(fitted):
    assert fitted.change.lower < -65 < fitted.change.upper < 0
    assert fitted.status == "EN" and fitted.convergence.converged
    estimates = fitted.estimates.set_index("parameter")
    for name, truth in {"gear: Gear 2": 0.6, "size": 10}.items():
        assert estimates.loc[name, "lower"] < truth < estimates.loc[name, "upper"]
    assert fitted.fits["fitted"].sum() == pytest.approx(fitted.data["catch"].sum(), rel=0.05)


def test_the_example_is_the_simulation_and_holds_its_true_change():
    pd.testing.assert_frame_equal(pd.read_csv(EXAMPLE), tiger_shark_example())
    fit = jara.counts(EXAMPLE, r_max=0.24, from_year=1984, seed=1)
    assert fit.change.lower < -64 < fit.change.upper
    assert (fit.status, fit.warnings) == ("EN", ())


@pytest.mark.parametrize("columns", [["year", "catch", "effort"], ["year", "region", "gear", "catch", "effort"]])
def test_a_saved_fit_loads_whole(quick, catches, tmp_path, columns):
    fit = quick(catches[columns], near_threatened=True, criterion="A1")
    loaded = jara.load(fit.save(tmp_path, figures=False))
    assert to_json(loaded.summary()) == to_json(fit.summary())
    np.testing.assert_array_equal(loaded.change_draws, fit.change_draws)
    for name in ("fits", "trajectory", "estimates"):
        pd.testing.assert_frame_equal(getattr(loaded, name), getattr(fit, name))


def test_the_command_writes_a_report_and_keeps_text_as_text(jara_command, catches, tmp_path):
    names = {"Region 1": "=1+1", "Region 2": "<b>$x^$</b>"}
    catches.replace({"region": names}).to_csv("catches.csv", index=False)
    result = jara_command("counts", "catches.csv", "--r-max", 0.24, "--GL", 5, "--json", "--out", "out")
    summary = json.loads(result.stdout)
    assert (result.exit_code, summary["period"]) == (0, [1966, 1981])
    report = (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    assert "&lt;b&gt;$x^$" in report and "<b>$x" not in report
    assert f"accepted {summary['approximation']['acceptance']:.0%}" in report and "Leave-one-out" in report
    assert '"\'=1+1"' in (tmp_path / "out" / "fits.csv").read_text(encoding="utf-8")
    again = jara_command(*shlex.split(summary["command"])[1:], "--json", "--no-figures")
    assert json.loads(again.stdout)["change"] == summary["change"]


def test_strict_fails_on_short_chains_but_keeps_the_result(jara_command, catches, tmp_path):
    catches.to_csv("catches.csv", index=False)
    result = jara_command(
        "counts", "catches.csv", "--iterations", 2100, "--strict", "--no-figures", "--seed", 1, "--out", "out"
    )
    assert result.exit_code == 3 and "have not converged" in result.stderr
    assert (tmp_path / "out" / "summary.json").is_file()


def test_there_is_no_sensitivity_figure_without_the_analysis(fitted):
    with pytest.raises(jara.InputError, match="sensitivity=True"):
        fitted.plot.sensitivity()


def test_help_and_fit_import_only_what_they_need():
    script = f"""
import sys, jara.catch.options
assert "numpy" not in sys.modules
jara.counts({str(EXAMPLE)!r}, iterations=2100, region="Region 1")
assert not {{"numba", "pyjags", "arviz_stats", "statsmodels", "matplotlib", "scipy.stats"}} & set(sys.modules)
"""
    assert subprocess.run([sys.executable, "-W", "ignore", "-c", script], check=False).returncode == 0


@pytest.mark.parametrize(("catch", "is_weak"), [([1, 0, 0, 1, 0, 1], True), ([500, 510, 495, 505, 490, 500], False)])
def test_data_that_say_little_are_not_passed_off_as_stable(catch, is_weak):
    fit = jara.counts(pd.DataFrame({"year": range(2000, 2006), "catch": catch, "effort": 1}), r_max=0.24, seed=1)
    assert fit.status == "LC"
    assert any("weak evidence" in line for line in fit.warnings) == is_weak
