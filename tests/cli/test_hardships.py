"""Killed processes, tight limits and odd surroundings end in a result or a message, and leave nothing behind."""

import os
import signal
import subprocess
import sys
import time

import psutil
import pytest

import jara
from tests.tools import CASES, FAST, fast_fit, flags, noisy, table, warned

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="signals, limits and file names as on Linux")
resource = pytest.importorskip("resource")
JARA = [sys.executable, "-m", "jara"]


def wait_for(condition):
    deadline = time.monotonic() + 60
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.02)
    return found


def is_gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@pytest.mark.parametrize(
    "pool",
    [
        "run_forked([work] * 2, 2)",
        "list(ordered_map(work, [1, 2], cores=2, scheduler=None, progress=False))",
        # A second thread rules out forking.
        "import threading; threading.Thread(target=time.sleep, args=[600]).start()\n"
        "code = 'import os, time; open(str(os.getpid()), \"w\"); time.sleep(600)'\n"
        "list(ordered_map(exec, [code] * 2, cores=2, scheduler=None, progress=False))",
        # Elsewhere than on Linux, a thread watches the parent.
        "from jara.core import workers; workers._end_with = lambda parent: "
        "workers.threading.Thread(target=workers._watch, args=[parent]).start()\nrun_forked([work] * 2, 2)",
    ],
    ids=["short tasks", "forked", "new interpreters", "watched"],
)
def test_workers_end_with_a_parent_that_is_killed(pool, tmp_path):
    script = (
        "import os, time\nfrom jara.core.parallel import ordered_map\nfrom jara.core.parallel import run_forked\n"
        f"def work(job=0): open(str(os.getpid()), 'w').close(); time.sleep(600)\n{pool}"
    )
    parent = psutil.Popen([sys.executable, "-c", script], cwd=tmp_path, env=os.environ | {"OPENBLAS_NUM_THREADS": "1"})
    wait_for(lambda: len(list(tmp_path.iterdir())) == 2)
    workers = parent.children(recursive=True)
    parent.kill()
    parent.wait()
    assert wait_for(lambda: all(map(is_gone, workers)))


def test_a_killed_figure_worker_loses_nothing():
    script = (
        "import os\nfrom jara.core.parallel import run_forked\nparent = os.getpid()\n"
        "print(run_forked([lambda: 1, lambda: 2 if os.getpid() == parent else os.kill(os.getpid(), 9)], 2))"
    )
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    assert subprocess.check_output([sys.executable, "-c", script], text=True, env=environment) == "[1, 2]\n"


def test_the_next_run_clears_the_folder_that_a_killed_one_left(tmp_path):
    script = (
        "import os\nfrom jara.core.staging import staged_folder\nwith staged_folder('out'): os.kill(os.getpid(), 9)"
    )
    assert subprocess.run([sys.executable, "-c", script], cwd=tmp_path).returncode == -signal.SIGKILL
    assert list((tmp_path / "out").glob(".jara-*-*"))
    jara.stocks(CASES / "13_ram_headings.csv").save(tmp_path / "out", figures=False)
    assert not list((tmp_path / "out").glob(".jara-*-*"))


def test_a_run_too_large_for_ulimit_is_refused(tmp_path):
    run = subprocess.run(
        [*JARA, "fit", CASES / "31_fifty_years.csv", "--GL", "6", "--engine", "fast", "--iterations", "2000000"],
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (2 * 10**9,) * 2),
        cwd=tmp_path, capture_output=True, text=True,
    )  # fmt: skip
    assert (run.returncode, "--thin" in run.stderr) == (2, True)


def test_a_latin_1_file_name_and_a_disabled_jit_give_a_result(tmp_path):
    name = os.fsdecode(b"ph\xf4que.csv")
    table(A=noisy(-0.05)).to_csv(tmp_path / name, index=False)
    environment = os.environ | {"NUMBA_DISABLE_JIT": "1"}
    subprocess.run([*JARA, "fit", name, "--GL", "6", *flags(FAST)], cwd=tmp_path, env=environment, check=True)
    fit = jara.load(tmp_path / "fit-results")
    assert fit.name == "phôque"
    quoted = fit.provenance.command.split()[2]
    assert subprocess.run(["bash", "-c", f"test -f {quoted}"], cwd=tmp_path).returncode == 0


def test_a_cluster_without_workers_is_given_up(monkeypatch):
    from distributed import LocalCluster

    from jara.core import parallel

    monkeypatch.setattr(parallel, "WORKER_PATIENCE", 2)
    with LocalCluster(
        n_workers=1, threads_per_worker=1, processes=False, protocol="tcp://", host="127.0.0.1", dashboard_address=None
    ) as cluster:
        outcomes = parallel.ordered_map(
            time.sleep, [0.01] * 99, cores=1, scheduler=cluster.scheduler_address, progress=False
        )
        next(outcomes)
        cluster.scale(0)
        with pytest.warns(jara.JaraWarning, match="no worker left"), pytest.raises(jara.FitError, match="last worker"):
            list(outcomes)


def test_no_result_replaces_an_input(tmp_path):
    (source := tmp_path / "stocks.csv").write_bytes(content := (CASES / "13_ram_headings.csv").read_bytes())
    with pytest.raises(jara.InputError, match="is an input"):
        jara.stocks(source).save(tmp_path, figures=False)
    assert source.read_bytes() == content
    table(A=noisy(0)).to_csv(tmp_path / "regions.csv", index=False)
    (tmp_path / "run.toml").write_text('[[regions]]\nname = "A"\ndata = "regions.csv"\n')
    with pytest.raises(jara.InputError, match="is an input"):
        jara.run(tmp_path / "run.toml", GL=6, **FAST).save(tmp_path, figures=False)


def test_files_of_another_name_or_command_are_pointed_out(tmp_path):
    fast_fit(table(A=noisy(0)), name="old").save(tmp_path, figures=False)
    with pytest.warns(jara.JaraWarning, match="Estimates_old_s1.csv"):
        fast_fit(table(A=noisy(0)), name="new").save(tmp_path, figures=False)
    with pytest.warns(jara.JaraWarning, match="from an earlier run"):
        jara.stocks(CASES / "13_ram_headings.csv").save(tmp_path, figures=False)


def test_a_series_called_global_is_not_the_population():
    fit = fast_fit(table(**{"global": noisy(0), "B": noisy(0, seed=1)}), GL=6)
    assert not fit.trajectories.duplicated(["name", "yr"]).any()
    assert warned(fit, '"global (series)"')
