import json
import shutil
from pathlib import Path

import pandas as pd
import pytest

import jara
from jara.core.files import write_csv
from jara.trend.posterior import pooled
from tests.r_cases import FITS, SIMULATED, arguments, run_case
from tests.tools import FAST, fast_fit, flags, warned

pytestmark = pytest.mark.usefixtures("shared_chains")
CHAINS = {"ni": 700, "nb": 300, "nc": 2}
FAULTS = {
    "fault_zeros_in_two_columns": 1,
    "fault_variance_groups_reordered": 3,
    "fault_project_from_year": 4,
    "fault_stochastic_projection": 5,
    "fault_index_units": 6,
    "fault_collapse_to_zero": 12,
    "fault_excluded_rows": 13,
}


def audit_folder(case, folder=None, **changes):
    data, keywords = arguments(SIMULATED / case)
    return jara.audit(folder or SIMULATED / case / "r", **{"data": data} | keywords | changes)


def saved_fit(case):
    return SIMULATED / case / "r" / "sim_s1_jara.rdata"


def one_observation_changed(case):
    data = pd.read_csv(arguments(SIMULATED / case)[0]).astype(float)
    data.iloc[12, 1] *= 1.01
    return data


@pytest.mark.parametrize("case", FITS)
def test_each_reference_run_passes_and_its_faults_are_named(case):
    audit = audit_folder(case)
    assert audit.passed, str(audit)
    assert audit.faults == sorted({2, FAULTS.get(case, 2)})
    if case in FAULTS:
        assert audit.corrected.posteriors.equals(run_case(SIMULATED / case).posteriors)
        assert audit.summary()["corrected"]["change"] != audit.summary()["reference"]["change"]


@pytest.mark.parametrize(
    ("case", "has_seed"),
    [
        ("relative_three_indices", True),
        ("census_four_colonies", True),
        ("relative_three_indices", False),
        # Without a seed, each audit runs eight chains.
        pytest.param("census_four_colonies", False, marks=pytest.mark.parity),
    ],
)
def test_a_saved_fit_passes_until_an_observation_or_the_generation_length_changes(case, has_seed):
    keywords = CHAINS | {"seed": arguments(SIMULATED / case)[1]["seed"] if has_seed else None}
    audit = jara.audit(saved_fit(case), **keywords)
    assert audit.passed, str(audit)
    assert audit.summary()["comparison"] == ("draw for draw" if has_seed else "within Monte Carlo error")
    assert warned(audit, "pass the table with --data")
    changed = jara.audit(saved_fit(case), data=one_observation_changed(case), **keywords)
    assert "Fits: obs (" in str(changed)
    longer = jara.audit(saved_fit(case), GL=audit.refit.generation_length - 0.5, **keywords)
    assert "Setting: generation_length" in str(longer)
    assert "Change from the saved trajectories" in str(longer)


@pytest.mark.parametrize("seed", [121, None])
def test_csv_files_fail_with_another_generation_length(seed):
    audit = audit_folder("census_four_colonies", GL=6, seed=seed)
    assert not audit.passed
    assert "Posteriors" in audit.summary()["differences"][0]


def test_rates_from_before_april_2025_are_recognised(tmp_path):
    folder = Path(shutil.copytree(SIMULATED / "relative_one_index" / "r", tmp_path / "r"))
    posterior = run_case(SIMULATED / "relative_one_index")._posterior
    draws = pd.read_csv(folder / "Posteriors_sim_s1.csv")
    draws.iloc[:, 1:] += pooled(posterior.draws.process_error)[posterior.order, None] ** 2 / 2
    write_csv(draws, folder / "Posteriors_sim_s1.csv")
    audit = audit_folder("relative_one_index", folder)
    assert audit.passed
    assert warned(audit, "before April 2025")


def test_our_own_folder_passes_until_it_is_edited(jara_command, inputs):
    jara_command("fit", inputs / "short.csv", "--GL", 4, *flags(FAST), "--no-figures")
    assert jara_command("audit", "fit-results", "--no-figures").exit_code == 0
    assert jara_command("audit", "fit-results", "--out", "fit-results").exit_code == 2
    summary = Path("fit-results/summary.json")
    summary.write_text(json.dumps(json.loads(summary.read_text()) | {"status": "CR"}))
    run = jara_command("audit", "fit-results", "--no-figures")
    assert run.exit_code == 1
    assert "summary.json: status: CR in the reference, LC here" in run.stdout
    assert pd.read_csv("audit-results/audit.csv").query("not agrees")["check"].tolist() == ["summary.json: status"]


def test_without_jags_an_audit_is_lenient_and_says_so():
    audit = jara.audit(saved_fit("census_four_colonies"), engine="fast", seed=121)
    assert audit.passed
    assert warned(audit, "lenient")


def test_our_jags_results_can_be_audited_on_the_fast_engine(tmp_path):
    assert jara.audit(run_case(SIMULATED / "census_one_colony").save(tmp_path, figures=False), engine="fast").passed


def test_what_cannot_be_audited_is_named(inputs, tmp_path):
    fast_fit(inputs / "short.csv").save(tmp_path / "ours", figures=False)
    (tmp_path / "ours" / "fit.nc").unlink()
    (tmp_path / "empty").mkdir()
    for reference, cause in [("ours", "--data"), ("empty", "no Posteriors"), ("absent", "There is no")]:
        with pytest.raises(jara.InputError, match=cause):
            jara.audit(tmp_path / reference)
