"""The terminal, the page and the report say the same of a verdict, and --check says what the run will."""

import json
import pickle

import numpy as np
import pytest

import jara
from jara.app.views import verdict_view
from jara.results.saving import output_of
from tests.tools import FAST, noisy, table

FALLING = table(A=noisy(-0.04, 16).round())
VERDICTS = {
    "a decline": (FALLING, {}, True),
    "none left": (table(A=[90, 70, 41, 22, 9, 3, 0, 0, 0, 0]), {}, False),
    "a size alone": (FALLING, {"mature_individuals": 30}, False),
    "two counts": (table(A=[900, *[None] * 14, 400]), {}, False),
}


@pytest.mark.parametrize(("data", "options", "has_chances"), VERDICTS.values(), ids=VERDICTS)
def test_probabilities_are_shown_everywhere_or_nowhere(data, options, has_chances):
    verdict = jara.assess(data, GL=5, sensitivity=False, **FAST, **options)
    assert ("%, NT " in str(verdict)) == has_chances
    assert (verdict_view(verdict)["chances"] is not None) == has_chances
    page = output_of(verdict).page()
    assert bool(page.probabilities) == ("Sampling noise" in page.verdict) == has_chances


@pytest.mark.parametrize(("data", "options"), [each[:2] for each in VERDICTS.values()], ids=VERDICTS)
def test_a_pickled_verdict_says_the_same(data, options):
    options = options | {"mature_individuals": options.get("mature_individuals", 900), "largest_subpopulation": 20}
    verdict = jara.assess(data, GL=5, sensitivity=False, **FAST, **options)
    said = str(verdict), verdict.text
    again = pickle.loads(pickle.dumps(verdict))
    assert (str(again), again.text) == said


def saved(folder, data):
    data.to_csv(folder / "counts.csv", index=False)
    return "counts.csv"


@pytest.mark.parametrize(
    ("data", "flags"),
    [
        (FALLING, "--start-year 2050"),
        (FALLING, "--assessment-year 1900"),
        (FALLING, "--projection-rate 1950"),
        (FALLING, "--model census --timeblock 2015"),
        (FALLING, "--criteria D"),
        (FALLING, "--out counts.csv"),
        (table(A=[0, None, 40]), ""),
        (table(A=[0, None, 40], B=[5, None, 9]), "--pattern linear"),
    ],
)
def test_check_refuses_what_the_run_refuses(jara_command, tmp_path, data, flags):
    words = ["assess", saved(tmp_path, data), "--GL", 5, *flags.split()]
    checked, run = jara_command(*words, "--check"), jara_command(*words)
    assert checked.exit_code == run.exit_code != 0
    assert checked.stderr.splitlines()[-1] == run.stderr.splitlines()[-1]


def test_check_warns_as_the_run_does_before_it_samples(jara_command, tmp_path):
    data = FALLING.assign(Once=[40] + [np.nan] * 15)
    words = ["assess", saved(tmp_path, data), "--GL", "4-6", "--model", "census", "--process-error", 0.1, "--json"]
    words += ["--assessment-year", 2014, "--no-sensitivity", "--no-figures", "--seed", 1]
    checked, run = (json.loads(jara_command(*words, *more).stdout)["warnings"] for more in (["--check"], []))
    assert len(checked) == 4
    assert checked == run


def test_check_takes_subpopulations_without_counts(jara_command, tmp_path):
    (tmp_path / "parts.csv").write_text("name,reduction,share\nNorth,60,50\nSouth,20,50\n")
    checked = jara_command("assess", "--GL", 5, "--subpopulations", "parts.csv", "--check")
    assert checked.exit_code == 0
    assert '"North" and "South"' in checked.stdout
    assert "This is arithmetic" in checked.stdout
