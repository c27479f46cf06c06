"""The docs' examples run: each page's Python blocks, and the jara lines of its shell blocks, in order."""

import re
import runpy
import shlex
import shutil

import pytest

from tests.conftest import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(sh|python)\n(.*?)^```", re.MULTILINE | re.DOTALL)
# An example that leaves JAGS's chains at their full length gets these, except in `make parity`.
SHORTER = ["--iterations", "200", "--burn-in", "100", "--chains", "2", "--max-iterations", "400"]


@pytest.mark.parametrize("length", ["short", pytest.param("full", marks=pytest.mark.parity)])
@pytest.mark.parametrize(
    "page", [page for page in PAGES if BLOCK.search(page.read_text("utf-8"))], ids=lambda page: page.name
)
def test_examples_run(page, length, jara_command, shared_chains, monkeypatch, tmp_path):
    shutil.copytree(ROOT / "reference_outputs", tmp_path / "reference_outputs")
    # Drawing is most of the time, and the report tests cover it.
    monkeypatch.setattr("jara.drawing.writing.write_report", lambda *arguments: None)
    names = {}
    for language, code in BLOCK.findall(page.read_text("utf-8")):
        if language == "python":
            exec(code, names)
            continue
        for words in (shlex.split(line, comments=True) for line in code.replace("\\\n", " ").splitlines()):
            if words[:1] == ["jara"]:
                is_long = words[1] == "fit" and not {"--engine", "--ni", "--iterations", "--check"} & set(words)
                run = jara_command(*words[1:], *(SHORTER if is_long and length == "short" else []))
                assert run.exit_code == 0, f"{shlex.join(words)}\n{run.output}"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    def leads_somewhere(name, section):
        target = page.parent / name if name else page
        return target.exists() and (not section or section in sections(target))

    def sections(target):
        headings = re.findall(r"^#+ (.+)", target.read_text("utf-8"), re.MULTILINE)
        return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}

    links = re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8"))
    assert [link for link in links if not leads_somewhere(*link)] == []


def test_the_options_page_and_the_stub_are_current():
    for path, write in runpy.run_path(ROOT / "docs" / "generate.py")["GENERATED"].items():
        assert path.read_text("utf-8") == write(), "run: make docs"
