import json
import os
import shlex
import signal
import subprocess
import sys
import time
from pathlib import Path

import psutil
import pytest

import jara
from tests.tools import FAST, SHORT, flags


def test_json_is_all_of_stdout_and_warnings_go_to_stderr(jara_command, inputs):
    run = jara_command("fit", inputs / "zeros_one.csv", "--GL", 8, *flags(SHORT), "--json", "--no-figures")
    summary = json.loads(run.stdout)
    assert run.exit_code == 0
    assert summary == json.loads(Path("fit-results/summary.json").read_text())
    assert summary.keys() >= {"change", "probabilities", "status", "seed", "warnings", "convergence", "seconds"}
    assert summary["convergence"].keys() >= {"converged", "rhat_max", "ess_min", "change_ess"}
    assert run.stderr.splitlines() == [f"Warning: {line}" for line in summary["warnings"]]
    assert "zero" in summary["warnings"][0]
    assert "--engine fast" in summary["warnings"][-1]


def test_the_recorded_command_repeats_an_unseeded_run_with_or_without_figures(jara_command, inputs):
    jara_command("fit", inputs / "short.csv", "--GL", 4, *flags(FAST | {"seed": None}), "--quiet", "--no-figures")
    command = json.loads(Path("fit-results/summary.json").read_text())["command"]
    assert jara_command(*shlex.split(command)[1:], "--out", "again").exit_code == 0
    assert Path("again/report.html").is_file()
    for file in Path("fit-results").glob("*.csv"):
        assert (Path("again") / file.name).read_text() == file.read_text()


def test_strict_exits_with_3_and_still_saves(jara_command, inputs):
    run = jara_command("fit", inputs / "short.csv", *flags(SHORT), "--strict", "--no-figures")
    assert run.exit_code == 3
    assert not json.loads(Path("fit-results/summary.json").read_text())["convergence"]["converged"]
    assert jara_command("fit", inputs / "short.csv", *flags(FAST), "--strict", "--no-figures").exit_code == 0


@pytest.mark.parametrize(
    ("content", "words", "cause"),
    [
        ("Year,Trawl\n2000,1\n2001,-999\n2002,3\n", "", "--missing -999"),
        ("Year,Trawl\n2000,1\n2001,2\n", "", "3"),
        ("Year,Trawl\n2000,0\n2001,0\n2002,0\n", "", "only zeros"),
        ("Year,Trawl\n2000,1\n2001,2\n2002,3\n", "--GL abc", "GL is 'abc'"),
        ("Year,Trawl\n2000,1\n2001,2\n2002,3\n", "--ni 2000000000 --nt 1", "GB of memory"),
        ("Year,Trawl\n2000,1\n2001,2\n2002,3\n", "--out data.csv", "is a file"),
        ("Year,Trawl\n2000,1\n2001,2\n2002,3\n", "--r-state data.csv", "data.csv"),
        ("Year,Trawl\n2000,1\n2001,2\n2002,3\n", "--formats gif", "png, pdf, svg"),
    ],
)
def test_bad_input_gets_exit_code_2_and_one_message(content, words, cause, jara_command):
    Path("data.csv").write_text(content)
    run = jara_command("fit", "data.csv", *words.split())
    assert run.exit_code == 2
    assert run.stderr.startswith("Error: ")
    assert run.stderr.count("Error") == 1
    assert cause in run.stderr
    assert [file.name for file in Path().iterdir()] == ["data.csv"]


def test_check_describes_without_fitting(jara_command, inputs):
    run = jara_command("fit", inputs / "zeros_two.csv", "--check", "--GL", 7, "--json")
    description = json.loads(run.stdout)
    assert [series["name"] for series in description["series"]] == ["North", "Reef", "Stack", "Bay"]
    assert sum("zero" in line for line in description["warnings"]) == 3  # two series, and R's fault
    assert not list(Path().iterdir())


def test_check_describes_a_table_too_large_for_one_fit(jara_command):
    Path("large.csv").write_text("ID,2000,2001,2002\n0,1,NA,NA\n" + "".join(f"{row},5,4,3\n" for row in range(1, 600)))
    run = jara_command("fit", "large.csv", "--check")
    assert "600 populations, of which 599 can be fitted" in run.stdout
    assert "jara batch" in run.stdout


def test_results_never_replace_an_input(jara_command):
    Path("stocks.csv").write_text(content := "species,year,B/Bmsy\nA,2000,1.2\n")
    run = jara_command("stocks", "stocks.csv", "--out", ".", "--no-figures")
    assert (run.exit_code, Path("stocks.csv").read_text()) == (2, content)


def test_a_report_left_from_an_earlier_run_is_moved_and_pointed_out(jara_command):
    Path("table.csv").write_text("species,year,B/Bmsy\nA,2000,1.2\n")
    jara_command("stocks", "table.csv", "--out", ".")
    run = jara_command("stocks", "table.csv", "--out", ".", "--no-figures")
    (moved,) = Path().rglob("report.html")
    assert f"do not show this one, so they were moved to {moved.parent}: report.html" in run.stderr


@pytest.mark.skipif(sys.platform == "win32", reason="sends a POSIX signal")
@pytest.mark.parametrize(("command", "workers"), [("fit", 3), ("batch", 2)])
def test_ctrl_c_leaves_no_process_and_no_file(command, workers, inputs, tmp_path):
    words = [command, inputs / "colonies.csv", "--engine", "jags", "--ni", "9000000", "--nt", "9000", "--jobs", "2"]
    process = psutil.Popen(
        [sys.executable, "-m", "jara", *words],
        cwd=tmp_path,
        start_new_session=True,
        stderr=subprocess.PIPE,
        # A shell's background job inherits a deaf ear to Ctrl-C.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    try:
        deadline = time.monotonic() + 120
        while (
            sum("jags" in " ".join(each.path for each in child.memory_maps()) for child in process.children(True))
            < workers
        ):
            assert process.poll() is None
            assert time.monotonic() < deadline
            time.sleep(0.2)
        children = process.children(recursive=True)
        os.killpg(process.pid, signal.SIGINT)
        assert b"Traceback" not in process.communicate(timeout=60)[1]
        assert process.returncode == 130
        assert not [child for child in psutil.wait_procs(children, 30)[1] if child.status() != psutil.STATUS_ZOMBIE]
        assert not list(tmp_path.iterdir())
    finally:
        if process.poll() is None:
            process.kill()


def test_output_survives_a_windows_code_page():
    command, environment = (
        [sys.executable, "-m", "jara", "hindcast", "--help"],
        os.environ | {"PYTHONIOENCODING": "cp1252"},
    )
    assert "ρ" in subprocess.run(command, env=environment, capture_output=True, check=True).stdout.decode()


@pytest.mark.parametrize("name", ["output.dir", "save.csvs"])
def test_r_s_output_arguments_point_to_ours(name, jara_command, inputs):
    run = jara_command("fit", inputs / "short.csv", f"--{name}", "TRUE")
    assert (run.exit_code, "with --out" in run.stderr) == (2, True)
    with pytest.raises(jara.InputError, match=r"save\(folder\)"):
        jara.fit(inputs / "short.csv", **{name: True})
