"""The file of settings that the page and the command line share."""

import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from jara.assessment.options import COMMAND
from jara.core.settings_file import SavedSettings, load_toml, read_settings, write_settings
from tests.tools import table


@given(st.text(min_size=1).filter(lambda text: text == text.strip()), st.floats(0.5, 100))
def test_settings_come_back_as_they_were_saved(text, length):
    saved = SavedSettings({"generation_length": f"{length:g}", "name": text, "ignore": [text]}, {"se": text})
    assert read_settings(load_toml(write_settings(saved, COMMAND).encode()), COMMAND) == saved


@pytest.fixture
def assess_with(jara_command, tmp_path):
    table(A=[100, None, None, 50], B=[10, None, None, 20], C=[7, None, None, 7]).to_csv("a.csv", index=False)

    def run(text, *words):
        (tmp_path / "saved.toml").write_text(text)
        return jara_command("assess", "a.csv", "--settings", "saved.toml", "--json", "--no-figures", *words)

    return run


def test_a_flag_overrules_the_file_and_adds_to_its_lists(assess_with):
    run = assess_with('generation_length = 9\nmodel = "census"\nignore = ["B"]', "--GL", 4, "--ignore", "C")
    summary = json.loads(run.stdout)
    assert (summary["generation_length"], summary["settings"]["model"]) == (4, "census")
    assert summary["change"]["median"] == pytest.approx(100 * (0.5**4 - 1))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("generation_lenght = 4", "generation_length"),
        ('generation_length = "long"', "must be a number"),
        ('command = "fit"', "settings for jara fit"),
        ('jags_program = "other"', "cannot hold jags_program"),
        ("year,n", "not valid TOML"),
    ],
)
def test_a_bad_file_is_refused_by_name(assess_with, text, words):
    run = assess_with(text)
    assert run.exit_code == 2 and "saved.toml" in run.stderr and words in run.stderr
