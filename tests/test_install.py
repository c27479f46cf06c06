import json
import os
import subprocess
import sys

import pytest

from tests.conftest import ROOT
from tests.tools import SHORT, flags

PIP = [sys.executable, "-m", "pip", "--quiet"]
ALONE = ["--no-deps", "--no-build-isolation", "--no-index"]
# Fails if anything comes from the checkout.
SCRIPT = "import sys, jara; assert jara.__file__.startswith(sys.argv.pop(1)); from jara.cli.main import main; main()"


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_an_installed_copy_fits_and_reports(source, tmp_path):
    if source == "wheel":
        subprocess.run([*PIP, "wheel", *ALONE, "--wheel-dir", tmp_path, ROOT], check=True)
        package = next(tmp_path.glob("jara-*.whl"))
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
