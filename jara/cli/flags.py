"""A command's declaration as click's arguments and flags."""

import glob
import os
import sys
from collections.abc import Callable, Iterator, Sequence
from inspect import cleandoc
from pathlib import Path
from typing import Any

import click

from jara.cli.help import Flag, SectionedCommand
from jara.core import parsers
from jara.core.commands import FIRST, Command
from jara.core.errors import InputError
from jara.core.options import Declaration, flag
from jara.core.settings_file import WITH_SETTINGS_FILE, load_toml, read_settings
from jara.core.wording import quoted_list


class FileName(click.types.StringParamType):
    """Expands a file's name as a Unix shell would have, since Windows' shells leave that to the program."""

    def convert(self, value: str, param: click.Parameter | None, ctx: click.Context | None) -> str:
        """Return the name with ~, variables and wildcards filled in, unless a file has that very name."""
        if sys.platform != "win32" or os.path.lexists(value):
            return value
        name = os.path.expandvars(os.path.expanduser(value))  # noqa: PTH111 (Path's own fails on ~$book.xlsx)
        # Brackets are ordinary in Windows' names, where * and ? cannot occur.
        matches = sorted(glob.glob(name.replace("[", "[[]"), recursive=True))  # noqa: PTH207
        if len(matches) > 1:
            self.fail(f"{value} matches {quoted_list(matches)}. Name one.", param, ctx)
        return matches[0] if matches else name


FILE_NAME = FileName()


def click_command(command: Command, run: Callable[..., None], extra: Sequence[Flag]) -> SectionedCommand:
    """Return a click command that calls ``run``.

    ``run`` gets the arguments, the files and ``extra`` as keywords, and of the options only those typed.
    """
    arguments = [
        click.Argument([name], required=name not in command.optional, type=FILE_NAME) for name in command.arguments
    ]
    options = [each for entry in command.options for each in _flags(entry, command.heading(entry))]
    files = []
    for name, text in command.files.items():
        heading = FIRST if name in command.first else "Further tables"
        files.append(Flag(flag(name), type=FILE_NAME, metavar="FILE", help=text, heading=heading))
    if command.name in WITH_SETTINGS_FILE:
        text = "Take settings from this file, as saved on the page of jara app. Flags overrule it."
        files.append(Flag("--settings", type=FILE_NAME, metavar="FILE", help=text, heading="Saved settings"))
        run = _taking_settings_file(command, run)
    examples = "\n".join(f"Example: jara {command.name} {words}" for words in command.examples)
    return SectionedCommand(
        command.name,
        callback=run,
        params=[*arguments, *options, *files, *extra],
        # click does not rewrap a paragraph that starts with a backspace.
        help=f"{cleandoc(command.description)}\n\n\b\n{examples}",
    )


def _flags(entry: Declaration, heading: str) -> Iterator[Flag]:
    """Yield the option's own flag, with R's spelling of it and a switch's negative."""

    def passed_as(keyword: str) -> dict[str, Any]:
        """What makes click pass a flag's value under ``keyword``, and only if it was typed."""

        def callback(context: click.Context, parameter: click.Parameter, value: Any) -> None:
            if value not in (None, ()):
                context.params[keyword] = value

        return {"callback": callback, "expose_value": False, "default": None, "heading": heading}

    remarks = [f"default: {entry.default_text}"] if entry.default_text else []
    if entry.r_name and entry.r_name != entry.name:
        remarks.append(f"R: {entry.r_name}")
        yield Flag(f"--{entry.r_name}", "r_" + entry.name, hidden=True, **passed_as(entry.r_name))
    details = passed_as(entry.name)
    details["help"] = f"{entry.help}  [{'; '.join(remarks)}]" if remarks else entry.help
    if entry.parse is parsers.path:
        details["type"] = FILE_NAME
    if not entry.is_switch:
        yield Flag(entry.flag, entry.name, metavar=entry.metavar, multiple=entry.repeatable, **details)
        return
    if entry.r_name == entry.name:
        # One flag serves both --speedup and R's --speedup FALSE.
        details.update(is_flag=False, metavar="[TRUE|FALSE]")
    yield Flag(entry.flag, entry.name, flag_value="TRUE", **details)
    # Off by default, it still needs a negative to overrule a preset or a TOML file.
    yield Flag(
        flag(f"no_{entry.name}"),
        "not_" + entry.name,
        flag_value="FALSE",
        hidden=not entry.default,
        help=f"Switch {entry.flag} off.",
        **passed_as(entry.name),
    )


# --- The flag --settings.


def _taking_settings_file(command: Command, run: Callable[..., None]) -> Callable[..., None]:
    """Return ``run`` with one more keyword, ``settings``: a file whose settings lie under those that were typed."""

    def run_with(settings: str | None, **typed: Any) -> None:
        given = typed if settings is None else _over_saved_settings(command, Path(settings), typed)
        run(**given)

    return run_with


def _over_saved_settings(command: Command, file: Path, typed: dict[str, Any]) -> dict[str, Any]:
    try:
        options, files = read_settings(load_toml(file.read_bytes()), command)
    except OSError as error:
        raise InputError(f"{file} cannot be read: {error.strerror}.") from None
    except InputError as error:
        raise InputError(f"{file}: {error}") from None
    merged = typed | {name: str(file.parent / path) for name, path in files.items() if typed.get(name) is None}
    for entry in command.options:
        if entry.name not in options:
            continue
        if entry.repeatable:
            # The flags that answer an open question are to be added to the earlier ones.
            merged[entry.name] = (*options[entry.name], *typed.get(entry.name, ()))
        elif not entry.spellings & typed.keys():
            merged[entry.name] = options[entry.name]
    return merged
