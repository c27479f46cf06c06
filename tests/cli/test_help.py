"""--help is one screen that comes at once, and --help-all has everything."""

import re
import subprocess
import sys
from importlib import import_module

import click
import pytest
from click.testing import CliRunner

from jara.cli.main import COMMANDS, DECLARED, main

SCREEN = 60  # lines


def shown(*words, columns=80):
    # click leaves two of a terminal's columns free.
    run = CliRunner().invoke(main, words, prog_name="jara", terminal_width=columns - 2, catch_exceptions=False)
    assert run.exit_code == 0
    return run.stdout


def listed_flags(text):
    return set(re.findall(r"^  (--[\w-]+)", text, re.MULTILINE))


@pytest.mark.parametrize("columns", [80, 100, 200])
@pytest.mark.parametrize("name", COMMANDS)
def test_help_is_one_screen_and_points_to_the_rest(name, columns):
    lines = shown(name, "--help", columns=columns).splitlines()
    rows = sum(1 + max(len(line) - 1, 0) // columns for line in lines)
    assert rows <= SCREEN
    assert lines[-1] == f"For every option: jara {name} --help-all"


@pytest.mark.parametrize("name", COMMANDS)
def test_help_all_has_every_flag(name):
    command = main.get_command(click.Context(main), name)
    flags = {each.opts[0] for each in command.params if isinstance(each, click.Option) and not each.hidden}
    assert listed_flags(shown(name, "--help-all")) == flags


@pytest.mark.parametrize("name", DECLARED)
def test_help_has_the_chosen_options_and_those_of_its_examples(name):
    command = import_module(DECLARED[name]).COMMAND
    chosen = {"--" + each.replace("_", "-") for each in command.first}
    in_examples = set(re.findall(r"--[\w-]+", " ".join(command.examples)))
    assert chosen | in_examples | {"--out"} <= listed_flags(shown(name, "--help"))


def test_no_help_imports_anything_heavy():
    script = (
        "import sys; from jara.cli.main import COMMANDS, main\n"
        "for name in COMMANDS: main([name, '--help-all'], standalone_mode=False)\n"
        "print(*sys.modules)"
    )
    words = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout.split()
    assert "jara.assessment.options" in words
    assert not {"numpy", "pandas", "matplotlib", "scipy"} & set(words)


def test_help_lists_every_command_without_loading_any():
    script = "import sys; from jara.cli.main import main; main(['--help'], standalone_mode=False); print(*sys.modules)"
    words = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout.split()
    assert set(COMMANDS) <= set(words)
    assert not {"numpy", "pandas", "matplotlib", "scipy", "jara.trend.options"} & set(words)
