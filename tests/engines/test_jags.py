import re
from dataclasses import replace

import numpy as np
import pytest
import rdata

import jara
from jara.engines.jags.model_text import JagsError, explain
from jara.engines.jags.trend import model_code
from jara.engines.r_stream import RStream
from tests.r_cases import P_COLUMNS, SIMULATED, assert_same_files, run_case
from tests.tools import SHORT, noisy, prepared, table

DATA = table(Trawl=noisy(-0.03, 12))


@pytest.mark.fresh_workers
def test_draws_do_not_depend_on_jobs_or_the_progress_bar(monkeypatch):
    settings = SHORT | {"chains": 3, "generation_length": 4}
    alone = jara.fit(DATA, jobs=1, progress=False, **settings)
    monkeypatch.setattr("sys.stderr.isatty", lambda: True)
    assert jara.fit(DATA, jobs=3, **settings).posteriors.equals(alone.posteriors)


@pytest.mark.parametrize("case", ["relative_three_indices", "census_variance_groups"])
def test_a_model_file_with_only_the_nodes_of_r_jara_gives_r_results(case, tmp_path):
    code = model_code(run_case(SIMULATED / case, ni=340)._posterior.prepared.model)
    for ours, other in {"observation.error": "spread", "log.K": "limit", "logY.est": "level"}.items():
        code = code.replace(ours, other)
    (file := tmp_path / "JARA.jags").write_text(code)
    run_case(SIMULATED / case, model_file=file).save(tmp_path, figures=False)
    assert_same_files(tmp_path, SIMULATED / case / "r", skip=P_COLUMNS)


def test_the_model_file_is_what_runs(tmp_path):
    code = model_code(prepared(DATA).model).replace("mean.r ~ dnorm(0, 0.001)", "mean.r ~ dnorm(0.2, 1.0E10)")
    (file := tmp_path / "JARA.jags").write_text(code)
    assert jara.fit(DATA, model_file=file, **SHORT).estimates["median"][0] == 0.2


@pytest.mark.parametrize(
    ("edit", "cause"),
    [
        (lambda code: code.replace("model {", "model {{"), "not a model that JAGS can run.*line"),
        (lambda code: code.replace("logY1", "unheard.of"), "not a model that JAGS can run.*unheard.of"),
        (lambda code: re.sub(r"ppd\[", "other[", code), "does not define ppd"),
    ],
)
def test_a_bad_model_file_is_explained(edit, cause, tmp_path):
    (file := tmp_path / "JARA.jags").write_text(edit(model_code(prepared(DATA).model)))
    with pytest.raises(jara.InputError, match=cause):
        jara.fit(DATA, model_file=file, **SHORT)


def test_a_jags_error_names_the_series_and_year(tmp_path):
    code = model_code(prepared(DATA).model).replace("1 / variance[t, i])", "1 / variance[t, i]) T(8, )", 1)
    (file := tmp_path / "JARA.jags").write_text(code)
    with pytest.raises(jara.FitError, match=r'cannot account for "Trawl" in 20\d\d.*JAGS said'):
        jara.fit(DATA, model_file=file, **SHORT)


def test_a_stuck_sampler_names_the_parameter():
    error = explain(JagsError("Error in node isigma2.est\nSlicer stuck"), [2000], ["Trawl"], None)
    assert "could not estimate the process error" in str(error)


def test_without_jags_the_fast_engine_is_offered(monkeypatch):
    monkeypatch.setattr("jara.engines.jags.installation.find_spec", lambda name: None)
    monkeypatch.setattr("jara.engines.jags.installation.find_program", lambda: None)
    with pytest.raises(jara.InputError, match=r"install JAGS 4 from.*--engine fast"):
        jara.fit(DATA, engine="jags")


def test_a_saved_random_state_stands_in_for_the_seed(tmp_path):
    state = RStream.from_seed(SHORT["seed"])._generator.state["state"]
    rdata.write_rds(tmp_path / "Seed.rds", np.array([10403, state["pos"], *state["key"].view(np.int32)], np.int32))
    fit = jara.fit(DATA, r_state=tmp_path / "Seed.rds", **SHORT | {"seed": None})
    assert fit.posteriors.equals(jara.fit(DATA, **SHORT).posteriors)


def test_the_legacy_warm_up_adapts_through_the_burn_in():
    current, legacy = (jara.fit(DATA, warmup=kind, **SHORT)._posterior.schedule for kind in ("current", "legacy"))
    assert (current.adaptation, current.burn_in) == (100, 350)
    assert legacy == replace(current, adaptation=300, burn_in=0)


def test_until_converged_continues_the_same_chains_up_to_the_limit():
    first = jara.fit(DATA, **SHORT)
    longer = jara.fit(DATA, until_converged=True, max_iterations=2000, **SHORT)
    assert longer.change_draws.shape == (2, 800)
    np.testing.assert_array_equal(longer.change_draws[:, :200], first.change_draws)
    assert "raise --max-iterations" in longer.convergence.verdict


def test_until_converged_stops_at_convergence_and_thins_a_long_run(monkeypatch):
    monkeypatch.setattr("jara.trend.sampling.ENOUGH_DRAWS", 1500)
    fit = jara.fit(DATA, until_converged=True, process_error=0.1, **SHORT)
    schedule = fit.summary()["schedule"]
    assert fit.convergence.converged
    assert schedule["draws"] == 800
    assert 2 < schedule["thin"] < 256
