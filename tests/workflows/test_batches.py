import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import jara
from jara.workflows.batch import assessing as batches
from jara.workflows.journal import Journal
from tests.tools import CASES, EXACT, FAST, exponential, fast_fit, flags, noisy, table, warned


def long_table(count):
    parts = [table(value=noisy(-0.02, 15, seed=number)).assign(population=f"P{number}") for number in range(count)]
    return pd.concat(parts, ignore_index=True)


@pytest.fixture
def fitted(monkeypatch):
    """The names of the populations that this process fits."""
    names, assess = [], batches.population_row
    monkeypatch.setattr(
        batches, "population_row", lambda rules, job: names.append(job.population.name) or assess(rules, job)
    )
    return names


def test_each_population_has_its_own_generation_length():
    lengths = {"Quick": 4, "Slow": 8, "Unstated": None}
    data = pd.concat(
        table(value=exponential(-0.03)).assign(species=name, generation_length=lengths[name]) for name in lengths
    )
    results = jara.batch(data, generation_length=6, jobs=1, **FAST | EXACT).results
    assert results["median"].tolist() == pytest.approx(100 * np.expm1(-0.03 * np.array([11, 23, 17])), abs=0.2)


def test_a_row_describes_what_was_fitted_and_doubtful_merges_are_named():
    result = jara.batch(
        long_table(2).rename(columns={"population": "country"}).assign(species="A"), start_year=2005, **FAST
    )
    assert result.results[["first_year", "last_year", "observations"]].to_numpy().tolist() == [[2005, 2014, 20]]
    assert warned(result, 'differ only in "country" are fitted together')
    assert warned(result, "No generation length for 1 population")


def test_results_depend_on_neither_order_nor_workers_and_a_row_can_be_repeated():
    data = long_table(5)
    first = jara.batch(data, jobs=1, **FAST).results
    second = jara.batch(data.iloc[::-1], jobs=2, **FAST).results
    assert first.equals(second.iloc[::-1].reset_index(drop=True))
    assert fast_fit(data, series="P3", seed=first["seed"][3]).change.median == first["median"][3]


def test_a_population_that_cannot_be_fitted_gets_its_reason(jara_command):
    gaps = [np.nan] * 8
    table(Good=noisy(0, 10), Short=[1, 2, *gaps], Negative=[-999] + [5] * 9, Zeros=[0] * 10).to_csv(
        "wide.csv", index=False
    )
    run = jara_command("batch", "wide.csv", *flags(FAST), "--jobs", 1, "--no-figures")
    results = pd.read_csv("batch-results/results.csv", index_col="population")
    assert run.exit_code == 1
    assert results["status"].notna().tolist() == [True, False, False, False]
    for name, cause in {"Short": "3", "Negative": "-999", "Zeros": "only zeros"}.items():
        assert cause in results["error"][name]


def test_an_interrupted_batch_resumes_with_its_own_seed(fitted, monkeypatch, tmp_path):
    data, journal, settings = long_table(5), tmp_path / "journal.jsonl", FAST | {"seed": None, "jobs": 1}
    add = Journal.add

    def add_two_then_stop(*given):
        if len(fitted) == 3:
            raise KeyboardInterrupt
        add(*given)

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(Journal, "add", add_two_then_stop)
        jara.batch(data, journal=journal, **settings)
    journal.write_text(journal.read_text() + '\n{"key": "cut sh')
    resumed = jara.batch(data, journal=journal, **settings)
    assert fitted == ["P0", "P1", "P2", "P2", "P3", "P4"]
    assert resumed.results.equals(jara.batch(data, **settings | {"seed": resumed.seed}).results)


def test_changed_data_or_settings_are_fitted_again(fitted, tmp_path):
    data, settings = long_table(3), FAST | {"jobs": 1, "journal": tmp_path / "journal.jsonl"}
    jara.batch(data, **settings)
    fitted.clear()
    data.loc[20, "value"] += 1
    jara.batch(data, **settings)
    assert fitted == ["P1"]
    jara.batch(data, min_observation_error=0.2, **settings)
    assert fitted == ["P1", "P0", "P1", "P2"]


def test_a_cluster_gives_the_same_results_although_a_worker_is_killed(monkeypatch):
    distributed = pytest.importorskip("distributed")
    data = long_table(60)
    expected, expected_index = jara.batch(data, jobs=1, **FAST), jara.lpi(data[:60], jobs=1, **FAST)
    with distributed.LocalCluster(n_workers=0, host="127.0.0.1", dashboard_address=None, processes=True) as cluster:
        address = cluster.scheduler_address
        command = [sys.executable, "-m", "distributed.cli.dask_worker", address, "--host", "127.0.0.1"]
        command += ["--no-nanny", "--no-dashboard", "--nthreads", "1"]
        workers = [
            subprocess.Popen(command, cwd=Path(jara.__file__).parents[1], stderr=subprocess.DEVNULL) for _ in range(2)
        ]
        try:
            cluster.wait_for_workers(2, timeout=120)
            monkeypatch.setattr(
                Journal, "add", lambda self, job, row: job.population.name == "P5" and workers[0].kill()
            )
            assert jara.batch(data, scheduler=address, **FAST).results.equals(expected.results)
            assert workers[0].wait(30) == -9
            assert jara.lpi(data[:60], scheduler=address, **FAST).table.equals(expected_index.table)
        finally:
            for worker in workers:
                worker.kill()
                worker.wait()


def test_a_population_whose_counts_end_early_is_said_to_and_can_be_carried_on():
    data, settings = CASES / "32_trailing_blanks.csv", {"GL": 4, "jobs": 1} | FAST
    stopped, carried = (jara.batch(data, end_year=end, **settings) for end in (None, 2019))
    assert warned(stopped, '"B" in 2009')
    assert stopped.results[["window_start", "window_end"]].to_numpy().tolist() == [[2008, 2019], [1998, 2009]]
    alone = jara.fit(data, series="B", **settings)
    assert carried.results.iloc[1][["window_end", "status"]].tolist() == [2019, alone.status]


def test_criteria_lists_those_that_count_under_assess(jara_command):
    table(value=exponential(-0.1, 15)).assign(population="P").to_csv("table.csv", index=False)
    words = ["batch", "table.csv", "--GL", 3, "--no-figures", *flags(FAST)]
    assert jara_command(*words, "--assess", "--criteria", "A2,A3").exit_code == 0
    assert pd.read_csv("batch-results/results.csv")["code"].tolist() == ["EN A2b+3b"]
    refused = jara_command(*words, "--criteria", "A2,A3")
    assert (refused.exit_code, "Add --assess" in refused.stderr) == (2, True)


def test_without_assess_criteria_is_still_r_s_name_for_the_criterion():
    data = table(value=exponential(-0.1, 15)).assign(population="P")
    batch = jara.batch(data, GL=3.5, criteria="A1", **FAST)
    assert "--criterion A1" in batch.summary()["command"]
    assert batch.results["status"].tolist() == ["VU"]
    assert not warned(batch, "no effect")
