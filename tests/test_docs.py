"""The manual's examples run, print what its tutorials show, and its links and references lead somewhere."""

import re
import runpy
import shutil

import pytest

import jara
from jara.core import wording
from tests.conftest import ROOT
from tests.doc_examples import BLOCK, run_examples

PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").glob("*.md"))]
# An example that leaves JAGS's chains at their full length gets these, except in `make parity`.
SHORTER = ["--iterations", "200", "--burn-in", "100", "--chains", "2", "--max-iterations", "400"]
PERCENT = re.compile(r"([-+]?\d+(?:\.\d+)?)%")


def plain(text):
    return " ".join(text.replace("−", "-").split())


def is_printed(excerpt, printed):
    """Percentages may differ by a point, since another kind of processor gives the fast engine other draws."""
    parts = PERCENT.split(plain(excerpt))
    stated = [float(number) for number in parts[1::2]]
    matches = re.finditer(PERCENT.pattern.join(map(re.escape, parts[::2])), plain(printed))
    return any([float(number) for number in each.groups()] == pytest.approx(stated, abs=1) for each in matches)


def test_an_excerpt_with_another_number_or_word_is_noticed():
    printed = "a change of -55.8% from\n  1999, EN"
    assert is_printed("of −55.6% from 1999, EN", printed)
    assert not any(is_printed(each, printed) for each in ("of −54.0% from", "of 55.8%", "from 1998", "1999, VU"))


@pytest.mark.parametrize("length", ["short", pytest.param("full", marks=pytest.mark.parity)])
@pytest.mark.parametrize(
    "page", [page for page in PAGES if BLOCK.search(page.read_text("utf-8"))], ids=lambda page: page.name
)
def test_examples_run(page, length, shared_chains, monkeypatch, tmp_path):
    shutil.copytree(ROOT / "reference_outputs", tmp_path / "reference_outputs")
    monkeypatch.chdir(tmp_path)
    # Drawing is most of the time, and the report tests cover it.
    monkeypatch.setattr("jara.drawing.report.write_report", lambda *arguments: None)
    outputs = run_examples(page, SHORTER if length == "short" else [])
    if not page.name.startswith("tutorial-"):
        return
    for printed, shown in outputs:
        for excerpt in shown.split("...\n"):
            assert is_printed(excerpt, printed), f"{excerpt}\nis not in\n{printed}"
    # Its prose quotes only percentages that it has shown.
    text = page.read_text("utf-8")
    in_prose, in_output = BLOCK.sub("", text), " ".join(shown for _, shown in outputs)
    assert in_output.strip()
    assert {each.lstrip("-") for each in PERCENT.findall(plain(in_prose))} <= set(re.findall(r"[\d.]+(?=%)", in_output))


def test_the_bibliography_has_every_work_that_is_cited():
    entries = (ROOT / "docs" / "bibliography.md").read_text("utf-8")
    works = [text for name, text in vars(wording).items() if name.isupper() and isinstance(text, str)]
    assert works and [work for work in works if work not in entries] == []
    text = plain(" ".join(page.read_text("utf-8") for page in PAGES if page.name != "bibliography.md"))
    cited = set(re.findall(r"([A-Z][a-z]+) (?:et al\.|and [A-Z][a-z]+) \(?(\d{4})", text))
    assert cited and [work for work in cited if not re.search(r"{}\b.*\({}\)".format(*work), entries)] == []


def test_the_citation_file_names_this_version():
    lines = (ROOT / "CITATION.cff").read_text("utf-8").splitlines()
    title = next(line for line in lines if line.startswith("title: ")).removeprefix("title: ").strip('"')
    assert f"version: {jara.__version__}" in lines
    assert title in wording.to_cite([], {"jara": jara.__version__})[0]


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


def test_the_generated_pages_and_the_stub_are_current():
    for path, write in runpy.run_path(ROOT / "docs" / "generate.py")["GENERATED"].items():
        assert path.read_text("utf-8") == write(), "run: make docs"
