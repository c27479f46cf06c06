"""A full disk or a limit on a file's size gives one error, which names the file, and spares the earlier results."""

import errno
import os
import pickle
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import jara
from jara.core.errors import WriteError
from jara.core.files import write_csv, write_text
from jara.results.storage import Store, write_store
from tests.tools import FAST, fast_fit, flags, noisy, table

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="/dev/full and limits as on Linux")
resource = pytest.importorskip("resource")

STORE = Store("trend", {"posterior": {"rate": (("year", "chain", "draw"), np.ones((5, 2, 2000)))}}, {}, {})


@contextmanager
def largest_file(size):
    usual = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, usual[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, usual)


def contents(folder):
    return {file: file.read_bytes() for file in folder.rglob("*") if file.is_file()}


@pytest.mark.parametrize(
    "write",
    [
        lambda path: write_store(path, STORE),
        lambda path: write_csv(pd.DataFrame({"year": [2000]}), path),
        lambda path: write_text("EN", path),
    ],
    ids=["draws", "table", "text"],
)
def test_a_full_disk_is_named_as_the_cause(write, tmp_path, capfd):
    (file := tmp_path / "result").symlink_to("/dev/full")
    with pytest.raises(jara.JaraError, match="result cannot be written: the disk is full"):
        write(file)
    assert capfd.readouterr().err == ""


def test_the_draws_fail_cleanly_wherever_they_are_cut_short(tmp_path):
    write_store(file := tmp_path / "fit.nc", STORE)
    for size in np.linspace(0, file.stat().st_size - 1, 25).astype(int):
        with pytest.raises(WriteError, match=r"fit\.nc cannot be written: .*ulimit -f"), largest_file(size):
            write_store(file, STORE)


def test_each_file_of_a_verdict_is_named_when_it_is_the_one_that_fails(tmp_path, monkeypatch):
    verdict = jara.assess(table(A=noisy(-0.05, 12)), GL=3, sis=1, sensitivity=False, **FAST)
    earlier = contents(verdict.save(tmp_path, figures=False))
    assert {"fit.nc", "sis.zip", "population.txt", "summary.json"} < {file.name for file in earlier}
    write_data = type(verdict)._write_data
    for file in earlier:

        def onto_a_full_disk(self, stage, draws, name=file.name):
            (stage / name).symlink_to("/dev/full")
            write_data(self, stage, draws)

        monkeypatch.setattr(type(verdict), "_write_data", onto_a_full_disk)
        with pytest.raises(WriteError) as failure:
            verdict.save(tmp_path, figures=False)
        assert (Path(failure.value.filename), failure.value.errno) == (file, errno.ENOSPC)
        assert contents(tmp_path) == earlier


@pytest.mark.parametrize("extension", ["png", "pdf", "svg"])
def test_a_figure_that_cannot_be_written_is_named(extension, tmp_path):
    from jara.drawing.report import write_report

    (tmp_path / "figures").mkdir()
    (tmp_path / "figures" / f"overview.{extension}").symlink_to("/dev/full")
    page = fast_fit(table(A=noisy(-0.05, 12)), GL=3)._page()
    with pytest.raises(WriteError, match=f"overview.{extension} cannot be written: the disk is full"):
        write_report(page, tmp_path, [extension], jobs=1)


def test_the_command_line_prints_one_line_and_no_more(tmp_path):
    data = table(A=noisy(-0.05))
    data.to_csv(tmp_path / "table.csv", index=False)
    earlier = contents(fast_fit(data, GL=6).save(tmp_path / "out", figures=False))
    limit = (tmp_path / "out" / "fit.nc").stat().st_size // 2
    run = subprocess.run(
        [sys.executable, "-m", "jara", "fit", "table.csv", "--GL", "6", "--out", "out", *flags(FAST)],
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (limit, limit)),
        cwd=tmp_path, capture_output=True, text=True,
    )  # fmt: skip
    (error,) = [line for line in run.stderr.splitlines() if not line.startswith("Warning: ")]
    assert error.startswith("Error: out/fit.nc cannot be written: it would be larger than a file may be here.")
    assert run.returncode == 1
    assert contents(tmp_path / "out") == earlier


def test_a_batch_s_journal_is_named_too(tmp_path):
    data = table(value=noisy(-0.05, 12)).assign(population="P")
    jara.batch(data, GL=3, **FAST)  # so that the engine has nothing left to write
    with pytest.raises(WriteError, match=r"journal\.jsonl cannot be written"), largest_file(50):
        jara.batch(data, GL=3, journal=tmp_path / "journal.jsonl", **FAST)


def test_the_error_comes_back_whole_from_a_worker_and_is_still_an_os_error():
    error = WriteError(errno.EIO, os.strerror(errno.EIO), "fit.nc")
    copy = pickle.loads(pickle.dumps(error))
    assert isinstance(copy, OSError)
    assert (str(copy), copy.errno) == (str(error), errno.EIO)
