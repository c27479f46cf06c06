"""Finding the JAGS program on each system, with folders and programs made up here."""

import os
import sys
from types import SimpleNamespace

import pytest

import jara
from jara.engines.jags import installation
from jara.engines.jags.installation import chosen_program, find_program, program_notes, program_version
from tests.tools import SHORT, noisy, table

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="the made-up programs are scripts")
FOLDER_VARIABLES = ("JAGS_HOME", "PROGRAMW6432", "PROGRAMFILES", "PROGRAMFILES(X86)", "LOCALAPPDATA")
WITHOUT_MODULES = "print('Welcome to JAGS 4.3.1\\nLoading module: glm: file not found\\nModules:', flush=True)"


@pytest.fixture(autouse=True)
def bare_machine(monkeypatch, tmp_path):
    monkeypatch.setitem(sys.modules, "pyjags", None)
    monkeypatch.setenv("PATH", str(tmp_path / "path"))
    monkeypatch.setattr(installation, "UNIX_FOLDERS", [tmp_path / "homebrew"])
    for name in FOLDER_VARIABLES:
        monkeypatch.delenv(name, raising=False)


@pytest.fixture
def windows(monkeypatch, tmp_path):
    monkeypatch.setattr(installation, "sys", SimpleNamespace(platform="win32"))
    monkeypatch.setenv("PROGRAMFILES", str(tmp_path / "Program Files"))
    monkeypatch.setenv("LOCALAPPDATA", str(tmp_path / "Zoë" / "Local"))


def program(path, script=""):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(f"#!{sys.executable}\nimport os, sys, time\n{script}")
    path.chmod(0o755)
    return path


def greeting(version):
    return f"sys.stdout.write('Welcome to JAGS {version} on Monday\\r\\n. Modules:\\r\\n'); sys.stdout.flush()"


def install(folder, script=""):
    """As JAGS's installer for Windows lays it out."""
    (folder / "x64" / "modules").mkdir(parents=True)
    program(folder / "x64" / "bin" / "jags.bat")
    return program(folder / "x64" / "bin" / "jags-terminal.exe", script)


def test_the_path_comes_before_the_usual_folders_and_the_current_folder_is_never_searched(tmp_path, monkeypatch):
    monkeypatch.chdir(program(tmp_path / "data" / "jags").parent)
    monkeypatch.setenv("PATH", os.pathsep.join([".", "", str(tmp_path / "path")]))
    assert find_program() is None
    assert program(tmp_path / "homebrew" / "jags") == find_program()
    monkeypatch.setenv("JAGS_HOME", str(tmp_path / "home"))
    assert program(tmp_path / "home" / "bin" / "jags") == find_program()
    assert program(tmp_path / "path" / "jags") == find_program()
    assert program(tmp_path / "path" / "jags4") == chosen_program("jags4")


def test_a_bare_name_is_found_on_the_path_beside_a_folder_of_that_name(tmp_path, monkeypatch):
    (tmp_path / "data" / "jags").mkdir(parents=True)
    monkeypatch.chdir(tmp_path / "data")
    assert program(tmp_path / "path" / "jags") == chosen_program("jags")
    with pytest.raises(jara.InputError, match="must be the path of a file"):
        jara.fit(table(A=noisy(0)), jags_program="", **SHORT)


@pytest.mark.usefixtures("windows")
def test_on_windows_a_bare_name_needs_no_ending(tmp_path, monkeypatch):
    terminal = install(tmp_path / "JAGS")
    monkeypatch.setenv("PATH", str(terminal.parent))
    assert chosen_program("jags") == chosen_program("jags-terminal") == terminal


def test_pyjags_stays_the_default(tmp_path, monkeypatch):
    installed = program(tmp_path / "path" / "jags")
    monkeypatch.setattr(installation, "has_pyjags", lambda: True)
    assert (chosen_program(None), chosen_program(str(installed))) == (None, installed)


@pytest.mark.usefixtures("windows")
def test_on_windows_a_checked_version_is_preferred_and_then_the_newest(tmp_path):
    assert find_program() is None
    assert install(tmp_path / "Program Files" / "JAGS" / "JAGS-4.2.0") == find_program()
    assert install(tmp_path / "Program Files" / "JAGS" / "JAGS-4.10.0") == find_program()
    assert install(tmp_path / "Zoë" / "Local" / "Programs" / "JAGS" / "JAGS-4.3.1") == find_program()


@pytest.mark.usefixtures("windows")
@pytest.mark.parametrize("named", ["", "x64", "x64/bin", "x64/bin/jags.bat", "x64/bin/jags-terminal.exe"])
def test_on_windows_the_program_is_run_without_its_batch_file(named, tmp_path):
    folder = tmp_path / "R & D" / "JAGS-4.3.1"
    script = (
        f"assert os.environ['LTDL_LIBRARY_PATH'] == {str(folder / 'x64' / 'modules')!r}\n"
        f"assert os.get_exec_path()[0] == {str(folder / 'x64' / 'bin')!r}\n{greeting('4.3.1')}"
    )
    terminal = install(folder, script)
    assert chosen_program(str(folder / named)) == terminal
    assert program_version(terminal) == "4.3.1"


@pytest.mark.parametrize(("version", "is_checked"), [("4.3.1", True), ("4.2.0", False), ("5.0.0", False)])
def test_a_version_whose_draws_are_not_checked_draws_a_warning(version, is_checked, tmp_path):
    installed = program(tmp_path / "path" / "jags", greeting(version))
    used, *others = map(str, program_notes(None))
    assert f"JAGS {version} at {installed} was used" in used
    assert [f"With {version}, a seed may not" in note for note in others] == ([] if is_checked else [True])


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda path: None, "There is no JAGS program at"),
        (lambda path: path.mkdir(), "There is no JAGS program at"),
        (lambda path: path.write_text("year,count"), "cannot be run: Permission denied"),
        (lambda path: program(path, "sys.exit('libjags is missing')"), "does not answer as JAGS.*libjags is missing"),
        (lambda path: program(path, WITHOUT_MODULES), "cannot load its own modules.*file not found"),
        (lambda path: program(path, "time.sleep(600)"), "does not answer as JAGS.*said nothing"),
    ],
)
def test_a_wrong_program_is_refused_with_its_cause(make, cause, tmp_path, monkeypatch):
    if "nothing" in cause:
        monkeypatch.setattr(installation, "START_PATIENCE", 0.2)
    make(tmp_path / "jags")
    with pytest.raises(jara.InputError, match=cause):
        jara.fit(table(A=noisy(0)), jags_program=tmp_path / "jags", **SHORT)
