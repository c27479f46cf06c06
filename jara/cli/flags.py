"""A command's declaration as click's arguments and flags, with its help and its settings file."""

import glob
import os
import sys
from collections.abc import Callable, Iterator, Sequence
from inspect import cleandoc
from pathlib import Path
from typing import Any

import click

from jara.core import parsers
from jara.core.commands import COMMANDS, FIRST, Command, load_toml, read_settings
from jara.core.errors import InputError
from jara.core.options import R_OUTPUT_ARGUMENTS, Declaration, flag, unknown_setting
from jara.core.wording import quoted_list

# --- Expand a file's name as a Unix shell would have, since Windows' shells leave that to the program.


class FileName(click.types.StringParamType):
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


# --- The flag --settings.

HELP = "Take settings from this file, as saved on the page of jara app. Flags overrule it."


def with_saved_settings(command: Command, run: Callable[..., None]) -> Callable[..., None]:
    """Return ``run`` with one more keyword, ``settings``: a file whose settings lie under those that were typed."""

    def run_with(settings: str | None, **typed: Any) -> None:
        run(**(typed if settings is None else _merged(command, Path(settings), typed)))

    return run_with


def _merged(command: Command, file: Path, typed: dict[str, Any]) -> dict[str, Any]:
    try:
        options, files = read_settings(load_toml(file.read_bytes()), command)
    except OSError as error:
        raise InputError(f"{file} cannot be read: {error.strerror}.") from None
    except InputError as error:
        raise InputError(f"{file}: {error}") from None
    merged = typed | {name: str(file.parent / path) for name, path in files.items() if typed.get(name) is None}
    for entry in (each for each in command.options if each.name in options):
        if entry.repeatable:
            # The flags that answer an open question are to be added to the earlier ones.
            merged[entry.name] = (*options[entry.name], *typed.get(entry.name, ()))
        elif not entry.spellings & typed.keys():
            merged[entry.name] = options[entry.name]
    return merged


# --- A command's declaration as click's arguments and flags, with the help under headings.

OUTPUT = "Output"


class Flag(click.Option):
    def __init__(self, *names: str, heading: str = OUTPUT, **details: Any) -> None:
        super().__init__(names, **details)
        self.heading = heading


class SectionedCommand(click.Command):
    def sections(self, context: click.Context) -> dict[str, list[tuple[str, str]]]:
        """Return each heading of the help, with its flags and what is said of each."""
        sections: dict[str, list[tuple[str, str]]] = {FIRST: []}
        for parameter in self.get_params(context):
            if isinstance(parameter, click.Option) and (record := parameter.get_help_record(context)):
                sections.setdefault(getattr(parameter, "heading", OUTPUT), []).append(record)
        return {heading: records for heading, records in sections.items() if records}

    def parse_args(self, context: click.Context, words: list[str]) -> list[str]:
        try:
            return super().parse_args(context, words)
        except click.NoSuchOption as error:
            if (name := error.option_name.lstrip("-")) in R_OUTPUT_ARGUMENTS:
                raise unknown_setting(name, ()) from None
            raise

    def format_options(self, context: click.Context, formatter: click.HelpFormatter) -> None:
        for heading, records in self.sections(context).items():
            with formatter.section(heading):
                formatter.write_dl(records)


def click_command(command: Command, run: Callable[..., None], extra: Sequence[Flag]) -> SectionedCommand:
    """Return a click command that calls ``run``.

    ``run`` gets the arguments, the files and ``extra`` as keywords, and of the options only those typed.
    """
    files = [
        Flag(
            flag(name),
            type=FILE_NAME,
            metavar="FILE",
            help=text,
            heading=FIRST if name in command.first else "Further tables",
        )
        for name, text in command.files.items()
    ]
    if command.name in COMMANDS:
        files.append(Flag("--settings", type=FILE_NAME, metavar="FILE", help=HELP, heading="Saved settings"))
        run = with_saved_settings(command, run)
    options = [each for entry in command.options for each in _flags(entry, command.heading(entry))]
    arguments = [click.Argument([name], name not in command.optional, type=FILE_NAME) for name in command.arguments]
    examples = "\n".join(f"Example: jara {command.name} {words}" for words in command.examples)
    return SectionedCommand(
        command.name,
        callback=run,
        params=[*arguments, *options, *files, *extra],
        # click does not rewrap a paragraph that starts with a backspace.
        help=f"{cleandoc(command.description)}\n\n\b\n{examples}",
    )


def _flags(entry: Declaration, heading: str) -> Iterator[Flag]:
    def keep(name: str) -> dict[str, Any]:
        def callback(context: click.Context, parameter: click.Parameter, value: Any) -> None:
            if value not in (None, ()):
                context.params[name] = value

        return {"callback": callback, "expose_value": False, "default": None, "heading": heading}

    remarks = [f"default: {entry.default_text}"] if entry.default_text else []
    if entry.r_name and entry.r_name != entry.name:
        remarks.append(f"R: {entry.r_name}")
        yield Flag(f"--{entry.r_name}", "r_" + entry.name, hidden=True, **keep(entry.r_name))
    details: dict[str, Any] = keep(entry.name) | {"help": entry.help + (f"  [{'; '.join(remarks)}]" if remarks else "")}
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
    off: dict[str, Any] = keep(entry.name) | {"hidden": not entry.default, "help": f"Switch {entry.flag} off."}
    yield Flag(flag(f"no_{entry.name}"), "not_" + entry.name, flag_value="FALSE", **off)
