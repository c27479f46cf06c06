import os
import subprocess
import sys
import time
import warnings
from pathlib import Path

import psutil
import pytest

import jara
from jara.core.parallel import ordered_map, usable_cores
from jara.core.workers import Worker, scratch_folder
from tests.conftest import ROOT

SCRIPT = """
import os
from jara.core.parallel import run_forked

outcomes = run_forked([lambda number=number: (number, os.getpid()) for number in range(9)], {jobs})
assert [number for number, _ in outcomes] == list(range(9))
print(os.getpid() in dict(outcomes).values())
"""


@pytest.mark.parametrize(("jobs", "runs_here"), [(1, True), (2, sys.platform != "linux")])
def test_tasks_keep_their_order_and_leave_this_process_only_when_allowed(jobs, runs_here):
    run = subprocess.run([sys.executable, "-c", SCRIPT.format(jobs=jobs)], capture_output=True, text=True, check=True)
    assert run.stdout.strip() == str(runs_here)
    assert usable_cores(jobs) == jobs


def python(script, folder, **environment):
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "1", "PYTHONPATH": str(ROOT)} | environment
    (folder / "script.py").write_text(script)
    done = subprocess.run([sys.executable, "script.py"], cwd=folder, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.fixture
def new_interpreters(monkeypatch):
    """As on Windows and macOS."""
    monkeypatch.setattr("jara.core.parallel.can_fork", lambda: False)


def mapped(work, jobs):
    return list(ordered_map(work, jobs, cores=2, scheduler=None, progress=False))


@pytest.mark.usefixtures("new_interpreters")
def test_outcomes_warnings_and_errors_come_back_from_workers():
    assert mapped(abs, range(0, -50, -1)) == list(range(50))
    assert mapped(print, ["not", "a message"]) == [None, None]
    with pytest.warns(UserWarning, match="^said$"):
        mapped(warnings.warn, ["said", "said"])
    with pytest.raises(ValueError, match="three"):
        mapped(int, ["1", "2", "three"])
    with pytest.raises(jara.FitError, match="worker was killed"):
        mapped(os._exit, [1, 1])


@pytest.mark.usefixtures("new_interpreters")
def test_closing_the_outcomes_stops_busy_workers():
    before = set(psutil.Process().children())
    outcomes = ordered_map(time.sleep, [0, 600, 600, 600], cores=2, scheduler=None, progress=False)
    next(outcomes)
    workers = set(psutil.Process().children()) - before
    outcomes.close()
    assert [worker.is_running() for worker in workers] == [False, False]


def test_a_script_is_not_run_again_and_a_talkative_python_does_no_harm(tmp_path):
    (tmp_path / "sitecustomize.py").write_text("print('Welcome', end=' ', flush=True)")
    script = (
        "from jara.core.workers import FunctionWorker\n"
        "with FunctionWorker(abs, forked=False) as worker: print(worker.ask(-3).result())"
    )
    assert python(script, tmp_path, PYTHONPATH=os.pathsep.join([str(ROOT), str(tmp_path)])) == "Welcome 3\n"


def hold_a_scratch_folder(channel):
    with scratch_folder() as folder:
        channel.send(folder)
        channel.receive()


def test_a_stopped_worker_leaves_no_scratch_folder():
    with Worker(hold_a_scratch_folder, forked=False) as worker:
        assert (folder := Path(worker.channel.receive())).is_dir()
    assert not folder.exists()


@pytest.mark.skipif(sys.platform != "linux", reason="forks")
def test_results_are_made_and_saved_inside_the_users_own_pool(tmp_path):
    script = """
import multiprocessing

def work(folder):
    import jara
    from tests.tools import FAST, SHORT, noisy, table
    data = table(A=noisy(-0.03, 12), B=noisy(0, 12))
    jara.fit(data, GL=4, jobs=2, **SHORT).save(folder)
    return len(jara.batch(data, GL=4, jobs=2, **FAST).results)

with multiprocessing.get_context("fork").Pool(1) as pool:
    print(pool.map(work, ["out"]))
"""
    assert python(script, tmp_path) == "[2]\n"
    assert (tmp_path / "out" / "report.html").is_file()
