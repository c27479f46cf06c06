"""What Windows does differently, simulated here."""

import json
import os
import stat
import sys
from pathlib import Path, PureWindowsPath

import pytest
from hypothesis import given
from hypothesis import strategies as st

import jara
from jara.core.files import safe_folder_name
from jara.core.shell import command_line
from jara.core.staging import staged_folder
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
    common = [*words.split(), "--GL", 8, "--no-figures", "--json"]
    run = jara_command(*common)
    assert run.exit_code == 0
    assert sum("so the fast engine was used" in line for line in json.loads(run.stdout)["warnings"]) == 1
    assert "JAGS is not installed" not in jara_command(*common, "--engine", "fast").stderr
    refused = jara_command(*common, "--engine", "jags")
    assert (refused.exit_code, "JAGS is not installed" in refused.stderr) == (2, True)
