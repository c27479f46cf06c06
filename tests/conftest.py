import os
import sys
from pathlib import Path

import pytest
from click.testing import CliRunner
from hypothesis import settings

from jara.cli.main import main
from jara.engines.jags import installation
from tests.reused_workers import idle_chains as idle_chains
from tests.reused_workers import reused_workers as reused_workers
from tests.shared_chains import shared_chains as shared_chains

ROOT = Path(__file__).parent.parent

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=50)
settings.load_profile("seeded")


@pytest.fixture(scope="session", autouse=True)
def skip_where_pyjags_is_missing():
    """There, a test that asks for it is skipped, unless it has hidden pyjags to test jara without it."""

    def skip():
        return sys.modules.get("pyjags", True) is not None and pytest.skip("needs pyjags")

    with pytest.MonkeyPatch.context() as patch:
        if not installation.has_pyjags():
            patch.setattr(installation, "has_pyjags", skip)
        yield


@pytest.fixture(scope="session")
def shared():
    """Other people's data, which this repository may not hold."""
    folder = ROOT.parent / "shared"
    if not (folder / "data" / "public").is_dir():
        pytest.skip("needs third-party data in ../shared, which cannot be redistributed")
    return folder


@pytest.fixture(scope="session")
def inputs():
    """The simulated tables behind R's reference runs."""
    return ROOT / "reference_outputs" / "inputs"


@pytest.fixture(scope="session")
def jags_program():
    if program := installation.find_program():
        return str(program)
    assert not os.environ.get("JARA_NEEDS_JAGS"), "the JAGS program is not installed"
    return pytest.skip("needs the JAGS program")


@pytest.fixture
def without_pyjags(jags_program, monkeypatch):
    """As on Windows: pyjags cannot be imported, and the JAGS program is installed."""
    monkeypatch.setitem(sys.modules, "pyjags", None)


@pytest.fixture
def jara_command(tmp_path, monkeypatch):
    """Run the command line in an empty folder."""
    monkeypatch.chdir(tmp_path)
    return lambda *words: CliRunner().invoke(main, [str(word) for word in words], catch_exceptions=False)
