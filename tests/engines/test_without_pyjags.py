"""Where the JAGS program is the only JAGS. Here pyjags is hidden, and `make without-pyjags` runs these without it."""

import re

import numpy as np
import pandas as pd
import pytest

import jara
from tests.r_cases import FITS, SIMULATED, assert_same_change, run_case
from tests.tools import SHORT, noisy, table, warned

pytestmark = pytest.mark.usefixtures("without_pyjags")
DATA = table(Trawl=noisy(-0.03, 12))
# `make test` takes one run of each kind of model, and those with the most extreme numbers. The rest would only repeat
# `make without-pyjags`, which runs them all.
QUICK = {"relative_three_indices", "census_four_colonies", "mixed_median", "relative_crash", "fault_collapse_to_zero"}


@pytest.mark.parametrize(
    "name", [name if name in QUICK else pytest.param(name, marks=pytest.mark.parity) for name in FITS]
)
def test_reference_runs_agree_within_1e_4(name, tmp_path):
    run_case(SIMULATED / name, as_r=True).save(tmp_path, figures=False, draws=False)
    files = sorted((SIMULATED / name / "r").glob("*.csv"))
    assert len(files) == 5
    for file in files:
        ours, theirs = pd.read_csv(tmp_path / file.name), pd.read_csv(file)
        for column in theirs.select_dtypes("number"):
            if column == "pop.change":
                assert_same_change(ours[column], theirs[column])
            elif column.startswith("r.") or column == "residual":
                np.testing.assert_allclose(np.exp(ours[column]), np.exp(theirs[column]), rtol=1e-4, err_msg=column)
            else:
                # R-JARA rounds these two to three places.
                last_place = 1.001e-3 if column.endswith(".p") else 0
                np.testing.assert_allclose(ours[column], theirs[column], rtol=1e-4, atol=last_place, err_msg=column)


def test_a_hindcast_and_a_study_run_on_it_and_say_so_once(tmp_path):
    DATA.to_csv(tmp_path / "counts.csv", index=False)
    (tmp_path / "study.toml").write_text("".join(f'[[fits]]\nname = "{name}"\ndata = "counts.csv"\n' for name in "AB"))
    hindcast = jara.hindcast(DATA, peels=[0, 1], speedup=False, **SHORT)
    study = jara.run(tmp_path / "study.toml", **SHORT)
    assert all("JAGS program" in fit.provenance.versions for fit in (hindcast.fit, *study.fits.values()))
    for result in (hindcast, study):
        assert "JAGS program" in result.summary()["versions"]
        assert sum("pyjags is not installed here, so JAGS 4." in line for line in result.warnings) == 1


def test_the_program_is_recorded_and_a_named_one_needs_no_note(jags_program):
    found, named = jara.fit(DATA, **SHORT), jara.fit(DATA, jags_program=jags_program, **SHORT)
    assert warned(found, jags_program)
    assert not warned(named, jags_program)
    assert re.fullmatch(r"4\.\d+\.\d+", named.summary()["versions"]["JAGS program"])


def test_a_fit_is_saved_with_its_report_and_opens_again(tmp_path):
    """pyjags brings ArviZ and h5netcdf with it, so only an install without it shows that jara needs neither."""
    fit = jara.fit(DATA, **SHORT)
    assert "JAGS program 4." in (fit.save(tmp_path) / "report.html").read_text(encoding="utf-8")
    pd.testing.assert_frame_equal(jara.load(tmp_path).posteriors, fit.posteriors)
