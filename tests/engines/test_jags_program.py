"""Chains in the JAGS program, against pyjags."""

import json
import os
import signal
import subprocess
import sys
import tempfile
import time

import numpy as np
import pandas as pd
import psutil
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays

import jara
from jara.engines.jags.chains import open_chains
from jara.engines.jags.model_text import JagsError, variable_names
from jara.engines.jags.program import read_coda
from jara.engines.jags.trend import model_code
from tests.conftest import ROOT
from tests.r_cases import SIMULATED, arguments, assert_same_change
from tests.tools import SHORT, noisy, prepared, table

DATA = table(Trawl=noisy(-0.03, 12))
SEED = {".RNG.seed": 1}


@pytest.mark.parametrize(
    "options",
    [{"warmup": "legacy"}, {"until_converged": True, "max_iterations": 2000}, {"chains": 3, "jobs": 2, "thin": 7}],
)
def test_other_schedules_give_the_draws_of_pyjags(options, jags_program, monkeypatch):
    monkeypatch.setattr("jara.trend.sampling.ENOUGH_DRAWS", 800)
    expected, fit = (jara.fit(DATA, jags_program=program, **SHORT | options) for program in (None, jags_program))
    assert fit.summary()["schedule"] == expected.summary()["schedule"]
    assert_same_change(fit.change_draws, expected.change_draws)
    assert not fit.posteriors.equals(expected.posteriors)


def test_counts_give_the_draws_of_pyjags(jags_program):
    catches = table(catch=np.random.default_rng(1).poisson(noisy(-0.05, 12, 30)), effort=[100] * 12)
    expected, fit = (jara.counts(catches, engine="jags", jags_program=each, **SHORT) for each in (None, jags_program))
    assert_same_change(fit.change_draws, expected.change_draws)
    assert "JAGS program" in fit.summary()["versions"]


def test_many_sites_give_the_draws_of_pyjags(jags_program):
    sites = table(**{name: noisy(-0.05, 10, seed=seed) for seed, name in enumerate("ABC")})
    options = SHORT | {"model": "census", "engine": "jags", "generation_length": 3, "sensitivity": False}
    expected, verdict = (jara.assess(sites, jags_program=each, **options) for each in (None, jags_program))
    assert_same_change(verdict.change.median, expected.change.median)
    assert verdict.change.median != expected.change.median
    assert "JAGS program" in verdict.summary()["versions"]


def test_a_batch_gives_the_same_rows_in_new_interpreters(jags_program, monkeypatch, tmp_path):
    """As on Windows, where workers are not forked."""
    monkeypatch.setattr("jara.core.workers.can_fork", lambda: False)
    data, options = DATA.assign(Net=noisy(0, 12)), SHORT | {"engine": "jags", "generation_length": 3}
    expected, batch = (
        jara.batch(data, jobs=1, **options),
        jara.batch(data, jobs=2, jags_program=jags_program, **options),
    )
    assert_same_change(batch.results["median"], expected.results["median"])
    assert "JAGS program 4." in (batch.save(tmp_path) / "report.html").read_text(encoding="utf-8")


def test_results_of_many_fits_record_the_program_although_it_is_gone_when_they_are_saved(jags_program, tmp_path):
    (link := tmp_path / "jags").symlink_to(jags_program)
    options = {"engine": "jags", "jags_program": link, "iterations": 140, "burn_in": 100, "chains": 2, "jobs": 1}
    for name in "AB":
        jara.fit(DATA, seed=1, **options).save(tmp_path / "runs" / name, figures=False)
    results = [
        jara.batch(DATA, generation_length=3, **options),
        jara.lpi(DATA, **options),
        jara.simulate(generation_length=3, years=10, compare=True, **options),
        jara.audit(tmp_path / "runs", jags_program=link, jobs=1),
    ]
    link.unlink()
    for number, result in enumerate(results):
        out = result.save(tmp_path / str(number), figures=False, draws=False)
        assert json.loads((out / "summary.json").read_bytes())["versions"]["JAGS program"].startswith("4.")


def test_the_command_line_works_where_pyjags_cannot_be_imported(jags_program, tmp_path):
    """In folders and with names that no script could hold."""
    (folder := tmp_path / 'Données 调查 "1"; $x').mkdir()
    (folder / "pyjags.py").write_text("raise ImportError")
    DATA.rename(columns={"Trawl": 'A"\nexit'}).to_csv(folder / "ρ counts.csv", index=False)
    (folder / "my model.jags").write_text(f"# 模型\n{model_code(prepared(DATA).model)}", encoding="utf-8")
    (scratch := folder / "temp").mkdir()
    words = ["fit", "ρ counts.csv", "--model-file", "my model.jags", "--json", "--no-figures"]
    words += ["--ni", "700", "--nb", "300", "--nc", "2", "--seed", "1"]
    environment = os.environ | {"PYTHONPATH": os.pathsep.join([str(folder), str(ROOT)]), "TMPDIR": str(scratch)}
    done = subprocess.run([sys.executable, "-m", "jara", *words], cwd=folder, env=environment, capture_output=True)
    assert done.returncode == 0, done.stderr.decode()
    summary = json.loads(done.stdout)
    assert "JAGS program" in summary["versions"]
    assert_same_change(summary["change"]["median"], jara.fit(DATA, **SHORT).change.median)
    assert not list(scratch.iterdir())


@settings(max_examples=15)
@given(arrays(float, array_shapes(max_dims=3, min_side=2, max_side=3), elements=st.floats(-1e300, 1e300)))
def test_any_array_goes_in_with_all_its_digits_and_comes_back_in_its_shape(jags_program, values):
    # JAGS rebuilds each number from two whole ones, so that a digit lost on the way in shows on the way out.
    code = "model { z ~ dnorm(0, 1)  same <- x  lost <- x - whole * pow(2, -53) * pow(2, power) }"
    mantissa, power = np.frexp(values)
    with open_chains(1, 1, False, jags_program) as chains:
        chains.compile(code, {"x": values, "whole": mantissa * 2**53, "power": power, "unused": []}, [SEED])
        chains.warm_up(0, 0)
        samples = chains.sample(["same", "lost", "z"], 2, 1)
    assert (samples["same"].shape, samples["z"].shape) == ((*values.shape, 1, 2), (1, 1, 2))
    np.testing.assert_allclose(samples["same"][..., 0, 0], values, rtol=5.01e-6)
    assert not samples["lost"].any()


def test_extreme_and_undefined_values_come_back(jags_program):
    code = "model { z ~ dnorm(0, 1)  x[2] <- exp(1000 + z)  x[3] <- exp(z - 1000)  x[4] <- min(limit, 7) }"
    with open_chains(1, 1, False, jags_program) as chains:
        chains.compile(code, {"limit": np.inf}, [SEED])
        chains.warm_up(0, 0)
        np.testing.assert_array_equal(chains.sample(["x"], 1, 1)["x"].ravel(), [np.nan, np.inf, 0, 7])
        with pytest.raises(JagsError, match="Variable absent not found"):
            chains.sample(["absent"], 1, 1)


def test_comments_and_functions_are_not_variables():
    code = "model { /* ppd\n q */ log(mean.r[t]) <- 1.0E10 * K_2 # TOE\n y ~ dnorm (0, 1) T(a, ) }"
    assert variable_names(code) == ["model", "mean.r", "t", "K_2", "y", "a"]


@pytest.mark.parametrize(
    ("old", "new", "error", "cause"),
    [
        ("model {", "model {{", jara.InputError, r"not a model that JAGS can run.*syntax error on line \d"),
        ("logY1", "unheard.of", jara.InputError, "not a model that JAGS can run.*unheard.of"),
        ("ppd[", "other[", jara.InputError, "does not define ppd"),
        ("1 / variance[t, i])", "1 / variance[t, i]) T(8, )", jara.FitError, r'cannot account for "Trawl" in 20\d\d'),
    ],
)
def test_jags_errors_are_made_plain(old, new, error, cause, jags_program, tmp_path):
    (file := tmp_path / "JARA.jags").write_text(model_code(prepared(DATA).model).replace(old, new))
    with pytest.raises(error, match=cause) as raised:
        jara.fit(DATA, model_file=file, jags_program=jags_program, **SHORT)
    assert "Deleting model" not in str(raised.value)


def test_an_empty_model_file_is_not_blamed_on_the_data(jags_program, tmp_path):
    (file := tmp_path / "JARA.jags").touch()
    with pytest.raises(jara.InputError, match="not a model that JAGS can run"):
        jara.fit(DATA, model_file=file, jags_program=jags_program, **SHORT)


def test_an_error_while_sampling_is_raised(jags_program):
    with open_chains(1, 1, False, jags_program) as chains:
        chains.compile("model { scale ~ dnorm(1, 1)  x ~ dnorm(0, scale) }", {}, [SEED | {"scale": 1}])
        chains.warm_up(0, 0)
        with pytest.raises(JagsError, match=r"Error in node x Invalid parent values$"):
            chains.sample(["x"], 200, 1)


def test_draws_cut_short_by_a_full_disk_are_refused(tmp_path):
    (index := tmp_path / "index").write_text("x[1] 1 2\r\nx[2] 3 4\r\n")
    (chain := tmp_path / "chain").write_text("1  0.5\r\n2  1e+003\r\n1  -2\r\n2  3.25\r\n")
    assert read_coda(index, chain, 2)["x"].tolist() == [[0.5, 1000], [-2, 3.25]]
    whole = chain.read_bytes()
    for length in range(len(whole) - 1):
        chain.write_bytes(whole[:length])
        with pytest.raises(jara.FitError, match="disk is full"):
            read_coda(index, chain, 2)


def test_progress_is_told_and_a_killed_chain_is_explained(jags_program, tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    before = set(psutil.Process().children())

    def kill_a_chain(label, done, total):
        if (label, done) == ("Warming up", 1):
            (set(psutil.Process().children()) - before).pop().kill()

    with pytest.raises(jara.FitError, match="chain stopped without an answer"):
        jara.fit(DATA, jags_program=jags_program, progress=kill_a_chain, **SHORT)
    assert set(psutil.Process().children()) == before
    assert not list(tmp_path.iterdir())


@pytest.mark.skipif(sys.platform != "linux", reason="signals as on Linux")
@pytest.mark.parametrize(("command", "ending"), [("fit", "SIGINT"), ("batch", "SIGINT"), ("fit", "SIGKILL")])
def test_no_chain_outlives_the_command(command, ending, jags_program, inputs, tmp_path):
    words = [command, inputs / "colonies.csv", "--engine", "jags", "--jags-program", jags_program, "--jobs", "2"]
    process = psutil.Popen(
        [sys.executable, "-m", "jara", *words, "--ni", "9000000", "--nt", "9000"],
        cwd=tmp_path,
        env=os.environ | {"TMPDIR": str(tmp_path), "PYTHONPATH": str(ROOT)},
        start_new_session=True,
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    try:
        deadline = time.monotonic() + 120
        while len(list(tmp_path.glob("jara-*/parameters.txt"))) < 3:
            assert process.poll() is None
            assert time.monotonic() < deadline
            time.sleep(0.1)
        children = process.children(recursive=True)
        os.killpg(process.pid, getattr(signal, ending))
        assert b"Traceback" not in process.communicate(timeout=60)[1]
        while any(map(is_alive, children)):
            assert time.monotonic() < deadline
            time.sleep(0.1)
        if ending == "SIGINT":
            assert (process.returncode, list(tmp_path.iterdir())) == (130, [])
    finally:
        if process.poll() is None:
            process.kill()


def is_alive(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def test_an_exact_audit_allows_for_six_digits_and_says_so(jags_program):
    folder = SIMULATED / "census_four_colonies"
    lengths = {name: value for name, value in arguments(folder)[1].items() if name in ("seed", "ni", "nb", "nc")}
    audit = jara.audit(folder / "r" / "sim_s1_jara.rdata", jags_program=jags_program, **lengths)
    assert audit.passed
    assert "to the six digits that the JAGS program writes" in str(audit)
    lengths["seed"] += 1
    assert not jara.audit(folder / "r" / "sim_s1_jara.rdata", jags_program=jags_program, **lengths).passed


def test_its_results_are_audited_without_running_the_program_that_they_name(jags_program, tmp_path):
    (link := tmp_path / "jags").symlink_to(jags_program)
    out = jara.fit(DATA, jags_program=link, **SHORT).save(tmp_path / "out", figures=False)
    link.unlink()
    audit = jara.audit(out)
    assert (audit.passed, "six digits" in str(audit)) == (True, True)
    assert "JAGS program" not in audit.refit.provenance.versions
    (file,) = out.glob("Trajectories_*.csv")
    pd.read_csv(file).eval("mu = mu * 1.0003").to_csv(file, index=False)
    assert jara.audit(out).checks.query("not agrees")["check"].tolist() == ["Trajectories: mu"]


def test_a_toml_file_cannot_name_a_program(tmp_path):
    (file := tmp_path / "run.toml").write_text('[[regions]]\nname = "A"\ndata = "a.csv"\njags_program = "other"\n')
    with pytest.raises(jara.InputError, match="cannot be set in a file"):
        jara.run(file)
