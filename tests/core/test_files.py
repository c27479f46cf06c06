import csv
import os
import signal
from pathlib import Path

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from jara.core.files import safe_name, write_csv
from jara.core.staging import staged_folder

texts = st.text(st.characters(codec="utf-8", exclude_characters="\0"), max_size=150)


@given(texts)
def test_any_text_makes_one_plain_file_name(text):
    name = safe_name(text)
    assert Path(name).name == name
    assert name.strip(".")
    assert len(name.encode()) <= 100
    assert not set(name) & set('<>:"\\|?*\n')


@given(st.one_of(texts, texts.map("={}".format), texts.map(" @{}".format)))
def test_text_reads_back_and_is_never_a_formula(tmp_path_factory, text):
    path = tmp_path_factory.getbasetemp() / "cell.csv"
    write_csv(pd.DataFrame({"name": [text], "change": [-1.5]}), path)
    with path.open(encoding="utf-8", newline="") as file:
        cell, number = list(csv.reader(file))[1]
    assert cell in (text, "'" + text)
    assert not cell.lstrip().startswith(("=", "+", "-", "@"))
    assert number == "-1.5"


@pytest.mark.parametrize("failure", [KeyboardInterrupt, OSError])
def test_a_failed_save_leaves_earlier_results_as_they_were(failure, tmp_path):
    (tmp_path / "summary.json").write_text("earlier")
    with pytest.raises(failure), staged_folder(tmp_path) as stage:
        (stage / "summary.json").write_text("half")
        raise failure
    assert {file.name: file.read_text() for file in tmp_path.iterdir()} == {"summary.json": "earlier"}


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_a_stop_while_files_move_waits_until_all_are_new(stop, tmp_path, monkeypatch):
    files, replace = [tmp_path / "a.csv", tmp_path / "b.csv"], os.replace
    for file in files:
        file.write_text("old")

    def interrupted(source, destination):
        replace(source, destination)
        if destination == files[0]:
            signal.raise_signal(stop)

    monkeypatch.setattr(os, "replace", interrupted)
    # As the command line sets it.
    previous = signal.signal(stop, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt), staged_folder(tmp_path) as stage:
            for file in files:
                (stage / file.name).write_text("new")
    finally:
        signal.signal(stop, previous)
    assert [file.read_text() for file in sorted(tmp_path.iterdir())] == ["new", "new"]


def test_saving_leaves_alone_a_handler_that_python_did_not_set(tmp_path, monkeypatch):
    """Where Python is embedded in another program, it gives such a handler as None, and refuses to set None."""
    set_handler = signal.signal
    monkeypatch.setattr(signal, "getsignal", lambda number: None)
    monkeypatch.setattr(
        signal, "signal", lambda number, handler: set_handler(number, None) if handler is None else None
    )
    with staged_folder(tmp_path) as stage:
        (stage / "a.csv").write_text("new")
    assert (tmp_path / "a.csv").read_text() == "new"
