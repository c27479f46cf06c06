"""A command's declaration as click's arguments and flags, with the help under headings."""

from collections.abc import Callable, Iterator, Sequence
from inspect import cleandoc
from typing import Any

import click

from jara.cli.file_names import FILE_NAME
from jara.cli.settings_file import HELP, with_saved_settings
from jara.core import parsers, settings_file
from jara.core.commands import FIRST, Command
from jara.core.options import R_OUTPUT_ARGUMENTS, Declaration, flag, unknown_setting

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
    if command.name in settings_file.COMMANDS:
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
