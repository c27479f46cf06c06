"""Messages on the page name controls, and never flags."""

import ast
import re
from pathlib import Path

import pytest

import jara
from jara.app.controls import COMMANDS, WORDS
from jara.app.form import TRAITS, describe_form
from jara.app.messages import as_prose, for_page

FLAG = re.compile(r"(?<![\w-])--[a-z]")


def messages_with_flags():
    """Yield each text in the code behind the page that holds a flag, with a word for whatever is filled in."""
    for folder in ("tables", "redlist", "diagnostics", "engines", "trend", "workflows/assess"):
        for file in (Path(jara.__file__).parent / folder).rglob("*.py"):
            for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
                pieces = node.values if isinstance(node, ast.JoinedStr) else [node] * isinstance(node, ast.Constant)
                text = "".join(str(each.value) if isinstance(each, ast.Constant) else "X" for each in pieces)
                # Half a quotation is a piece of a longer text, and paragraphs are a command's own help.
                if FLAG.search(text) and text.count('"') % 2 == 0 and "\n\n" not in text:
                    yield text


def test_no_message_and_no_help_names_a_flag():
    messages = list(messages_with_flags())
    assert len(messages) > 50
    assert [text for text in map(as_prose, messages) if FLAG.search(text)] == []
    assert not FLAG.search(str(describe_form()))


@pytest.mark.parametrize(
    ("message", "words", "keywords"),
    [
        ("Pass --generation-length YEARS.", "Set “Generation length”.", []),
        ("If so, pass --missing -999.", "If so, set “Marks of a missing value” to “-999”.", [{"missing": ["-999"]}]),
        (
            "Pass --repeats max or --repeats sum.",
            "Set “Several values in a year” to “Take the largest” or “Add them”.",
            [{"repeats": "max"}, {"repeats": "sum"}],
        ),
        ("Pass --where 'Site=Gull Rock'.", "Set “Rows to keep” to “Site=Gull Rock”.", [{"where": ["Site=Gull Rock"]}]),
        ("Pass --series with its name.", "Use “Series to use” with its name.", []),
        ("start_year is 'x', but it must be a year.", "“First year to use” is 'x', but it must be a year.", []),
        ('"--seed 3" and "end_year" are empty.', '"--seed 3" and "end_year" are empty.', []),
        ("start_year.csv is empty.", "start_year.csv is empty.", []),
    ],
)
def test_a_flag_becomes_its_control_and_users_text_stays(message, words, keywords):
    assert as_prose(message) == words
    assert [part["keywords"] for part in for_page(message) if "keywords" in part] == keywords


def test_every_label_belongs_to_an_option_and_every_control_has_help():
    names = {entry.name for command in COMMANDS.values() for entry in command.options}
    assert WORDS.keys() - names == {"se", *TRAITS}
    assert all(field["help"] for fields in describe_form()["fields"].values() for field in fields)
