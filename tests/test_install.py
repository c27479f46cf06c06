import json
import os
import shutil
import subprocess
import sys
import tomllib

import pytest
from packaging.requirements import Requirement
from packaging.specifiers import SpecifierSet

import jara
from tests.conftest import ROOT
from tests.tools import SHORT, flags

PIP = [sys.executable, "-m", "pip", "--quiet"]
ALONE = ["--no-deps", "--no-build-isolation", "--no-index"]
# Fails if anything comes from the checkout.
SCRIPT = "import sys, jara; assert jara.__file__.startswith(sys.argv.pop(1)); from jara.cli.main import main; main()"


@pytest.mark.parametrize("source", ["wheel", "sdist", "git"])
def test_an_installed_copy_fits_and_reports(source, tmp_path):
    if source != "git":
        build = [sys.executable, "-m", "hatchling", "build", "--target", source, "--directory", tmp_path]
        subprocess.run(build, cwd=ROOT, check=True)
        (package,) = tmp_path.glob(f"jara-{jara.__version__}*")
    elif (ROOT / ".git").exists():
        package = f"git+{ROOT.as_uri()}"
    else:
        pytest.skip("not a git checkout")
    site = tmp_path / "site"
    subprocess.run([*PIP, "install", *ALONE, "--target", site, package], check=True)
    for words in (["example", "surveys", "."], ["fit", "surveys.csv", "--GL", "8.5", *flags(SHORT)]):
        command = [sys.executable, "-c", SCRIPT, site, *words]
        subprocess.run(command, cwd=tmp_path, env=os.environ | {"PYTHONPATH": str(site)}, check=True)
    assert json.loads((tmp_path / "fit-results" / "summary.json").read_text())["status"] == "EN"
    assert (tmp_path / "fit-results" / "report.html").is_file()


@pytest.mark.parametrize(
    ("system", "machine", "darwin", "pythons"),
    [
        ("linux", "x86_64", None, [11, 12, 13, 14]),
        ("linux", "aarch64", None, [12, 13, 14]),
        ("darwin", "arm64", 24, [11, 12, 13]),
        ("darwin", "arm64", 23, [12, 13]),
        ("darwin", "arm64", 22, []),
        ("darwin", "x86_64", 24, []),
        ("win32", "AMD64", None, []),
        ("win32", "ARM64", None, []),
    ],
)
def test_jags_is_asked_for_only_where_it_has_a_wheel(system, machine, darwin, pythons):
    declared = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]["dependencies"]
    markers = [Requirement(line).marker for line in declared if line.startswith("pyjags")]
    version = f"Darwin Kernel Version {darwin}.1.0: Mon Oct 9" if darwin else "#1 SMP"
    place = {"sys_platform": system, "platform_machine": machine, "platform_version": version}
    asked = [
        minor
        for minor in range(11, 16)
        for marker in markers
        if marker.evaluate(place | {"python_version": f"3.{minor}"})
    ]
    assert asked == pythons


@pytest.mark.skipif(sys.platform == "win32" or not shutil.which("make"), reason="needs make and a shell")
@pytest.mark.parametrize("minor", range(10, 17))
def test_make_accepts_just_the_pythons_that_the_package_declares(minor, tmp_path):
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    is_declared = f"3.{minor}.1" in SpecifierSet(project["requires-python"])
    assert (f"Programming Language :: Python :: 3.{minor}" in project["classifiers"]) == is_declared
    # It claims to be that version, and makes no environment.
    python = tmp_path / "python"
    pretence = f"import sys; sys.version_info = (3, {minor}, 1); $2"
    python.write_text(f'#!/bin/sh\n[ "$1" = -c ] || exit 0\nexec "{sys.executable}" -c "{pretence}"\n')
    python.chmod(0o755)
    words = ["make", f"PYTHON={python}", f"VENV={tmp_path}/venv", f"{tmp_path}/venv/bin/python"]
    run = subprocess.run(words, cwd=ROOT, capture_output=True, text=True)
    assert (run.returncode == 0) == is_declared
    assert ("needs Python 3.11 to 3.14" in run.stderr) != is_declared
