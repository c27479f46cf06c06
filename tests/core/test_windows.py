"""What Windows does differently, simulated here."""

import io
import json
import os
import re
import stat
import sys
from pathlib import Path, PureWindowsPath
from types import SimpleNamespace

import click
import pytest
from hypothesis import given
from hypothesis import strategies as st

import jara
from jara.cli.main import main
from jara.core.commands import command_line
from jara.core.files import safe_folder_name
from jara.core.staging import check_folder, staged_folder
from tests.tools import FAST, noisy, table


def contents(folder):
    return {file.relative_to(folder): file.read_bytes() for file in folder.rglob("*") if file.is_file()}


def test_files_are_staged_in_folders_with_ordinary_permissions(tmp_path):
    """On Windows a file keeps the permissions of the folder that it was made in."""
    (ordinary := tmp_path / "ordinary").mkdir()
    with staged_folder(tmp_path) as stage:
        assert {stat.S_IMODE(each.stat().st_mode) for each in (stage, stage.parent)} == {
            stat.S_IMODE(ordinary.stat().st_mode)
        }


@pytest.mark.parametrize("held", ["latest.csv", "stocks.csv", "summary.json"])
def test_a_file_held_open_by_excel_leaves_the_earlier_results_whole(held, tmp_path, monkeypatch):
    earlier, later = (jara.stocks(table(species=["A", "A"], Bratio=[ratio, ratio])) for ratio in (0.5, 1.5))
    before, replace = contents(earlier.save(tmp_path, figures=False)), os.replace

    def locked(source, destination):
        if tmp_path / held in (Path(source), Path(destination)):
            raise PermissionError(13, "The process cannot access the file")
        replace(source, destination)

    monkeypatch.setattr(os, "replace", locked)
    with pytest.raises(jara.InputError, match=f"{held}.*nothing was saved.*Excel"):
        later.save(tmp_path, figures=False)
    assert contents(tmp_path) == before


@pytest.mark.parametrize(
    ("path", "typed"),
    [
        (r"C:\data\skate.csv", r"C:\data\skate.csv"),
        (r"C:\My data\Cuvier's.csv", r'''"C:\My data\Cuvier's.csv"'''),
        ("R&D.csv", '"R&D.csv"'),
        ("My data\\", r'"My data\\"'),
        ('the "old" one', '"the ""old"" one"'),
    ],
)
def test_a_repeated_command_is_quoted_for_windows_shells(path, typed, monkeypatch):
    monkeypatch.setattr(sys, "platform", "win32")
    assert command_line("fit", [path]) == f"jara fit {typed}"


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
@given(st.sampled_from(["AUX", "con", "Nul", "COM1", "lpt9", "x" * 99]), st.text(". a", max_size=3))
def test_no_folder_is_named_after_a_device(stem, ending):
    name = safe_folder_name(stem + ending)
    assert not PureWindowsPath(name).is_reserved()
    assert name == name.rstrip(". ")
    assert name.startswith(stem)


def test_regions_may_be_named_after_devices(tmp_path):
    table(Count=noisy(-0.03)).to_csv(tmp_path / "counts.csv", index=False)
    regions = "".join(f'[[regions]]\nname = "{name}"\ndata = "counts.csv"\nweight = 1\n' for name in ("AUX", "con"))
    (tmp_path / "run.toml").write_text(regions)
    out = jara.run(tmp_path / "run.toml", generation_length=8, **FAST).save(tmp_path / "out", figures=False)
    assert {folder.name for folder in (out / "regions").iterdir()} == {"AUX_", "con_"}
    assert jara.load(out / "regions" / "AUX_").name == "AUX"


@pytest.mark.parametrize("words", ["fit counts.csv", "hindcast counts.csv --peels 0,1", "run run.toml", "audit saved"])
def test_without_jags_the_fast_engine_stands_in_and_says_so(words, jara_command, monkeypatch):
    table(Count=noisy(-0.03)).to_csv("counts.csv", index=False)
    Path("run.toml").write_text('[[regions]]\nname = "A"\ndata = "counts.csv"\n')
    if "audit" in words:
        jara.fit("counts.csv", generation_length=8, iterations=2400, burn_in=400, seed=1).save("saved", figures=False)
    monkeypatch.setitem(sys.modules, "pyjags", None)
    monkeypatch.setattr("jara.engines.jags.installation.find_program", lambda: None)
    common = [*words.split(), "--GL", 8, "--no-figures", "--json"]
    run = jara_command(*common)
    assert run.exit_code == 0
    assert sum("so the fast engine was used" in line for line in json.loads(run.stdout)["warnings"]) == 1
    assert "JAGS is not installed" not in jara_command(*common, "--engine", "fast").stderr
    refused = jara_command(*common, "--engine", "jags")
    assert (refused.exit_code, "JAGS is not installed" in refused.stderr) == (2, True)


def test_a_folder_that_only_seems_writable_is_refused_before_any_work(jara_command, monkeypatch):
    def denied(*arguments):
        raise PermissionError(13, "Access is denied")

    monkeypatch.setattr(os, "mkdir", denied)
    run = jara_command("fit", "unread.csv", "--out", "results")
    assert (run.exit_code, "cannot be written to (Access is denied)" in run.stderr) == (2, True)


def test_trying_a_folder_leaves_nothing_in_it(tmp_path):
    check_folder(tmp_path / "new" / "results")
    assert list(tmp_path.iterdir()) == []


def test_a_name_that_the_system_refuses_is_found_before_any_work(tmp_path):
    with pytest.raises(jara.InputError, match="no folder can be called"):
        check_folder(tmp_path / "new" / ("x" * 300) / "results")
    check_folder(tmp_path / "new" / ".." / ".." / tmp_path.name / "results")
    assert list(tmp_path.iterdir()) == []


def test_only_file_names_are_expanded(jara_command, tmp_path, monkeypatch):
    Path("data [1]").mkdir()
    Path("data [1]/stocks.csv").write_text("species,year,B/Bmsy\n$OUT,2000,1.2\n$OUT,2001,*\nB,2000,1\n")
    words = [
        "stocks",
        "~/data [1]/st*.csv",
        "--missing",
        "*",
        "--where",
        "species=$OUT",
        "--out",
        "$OUT",
        "--no-figures",
    ]
    jara.stocks("data [1]/stocks.csv", missing="*")  # loads the libraries for the real platform
    for name, value in {"HOME": tmp_path, "USERPROFILE": tmp_path, "OUT": "there"}.items():
        monkeypatch.setenv(name, str(value))
    monkeypatch.setattr(sys, "platform", "win32")
    # click expands only the process's own arguments, and only where os.name says so.
    monkeypatch.setattr(sys, "argv", ["jara", *words])
    monkeypatch.setattr(click.core, "os", SimpleNamespace(**vars(os) | {"name": "nt"}))
    main(prog_name="jara", standalone_mode=False)
    assert '"$OUT"' in Path("there/latest.csv").read_text()
    Path("data [1]/stocks 2.csv").touch()
    run = jara_command(*words)
    assert (run.exit_code, "Name one" in run.stderr) == (2, True)


@pytest.mark.parametrize("encoding", ["cp1252:strict", "cp1252:surrogateescape", "cp850:strict", "ascii:strict"])
def test_every_text_and_table_prints_on_a_code_page(encoding, monkeypatch):
    stream = io.TextIOWrapper(io.BytesIO(), *encoding.split(":"), write_through=True)
    monkeypatch.setattr(sys, "stdout", stream)
    verdict = jara.assess(table(Łódź=[100, 40]).assign(year=[2000, 2015]), generation_length=6, sensitivity=False)
    print(verdict.text, verdict.criteria, verdict.warnings, verdict.summary(), "−5 ≥ −6 – 7° Ł")
    assert re.search(r"-5 >= -6 [-–] 7(°| deg) \\u0141", stream.buffer.getvalue().decode(stream.encoding))
