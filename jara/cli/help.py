"""A command's help: one screen for --help, and every flag under its heading for --help-all."""

from typing import Any

import click

from jara.core.commands import FIRST
from jara.core.options import R_OUTPUT_ARGUMENTS, unknown_setting

OUTPUT = "Output"
_SHOWS_ALL = "jara.help_all"  # a key of click's context

# The flags under each heading, each with what is said of it.
Sections = dict[str, list[tuple[str, str]]]


class Flag(click.Option):
    """An option with its heading in the help. Only those under `FIRST` are in the short help."""

    def __init__(self, *names: str, heading: str = OUTPUT, **details: Any) -> None:
        super().__init__(names, **details)
        self.heading = heading


class SectionedCommand(click.Command):
    """Every command is one of these, so that --help-all always works."""

    def __init__(self, *arguments: Any, **keywords: Any) -> None:
        super().__init__(*arguments, **keywords)
        self.params.append(
            Flag("--help-all", is_flag=True, is_eager=True, expose_value=False, hidden=True, callback=_show_all)
        )

    def sections(self, context: click.Context) -> Sections:
        sections: Sections = {FIRST: []}
        for parameter in self.params:
            if isinstance(parameter, click.Option) and (record := parameter.get_help_record(context)):
                sections.setdefault(getattr(parameter, "heading", FIRST), []).append(record)
        return {heading: records for heading, records in sections.items() if records}

    def format_options(self, context: click.Context, formatter: click.HelpFormatter) -> None:
        sections = self.sections(context)
        shows_all = context.meta.get(_SHOWS_ALL, False)
        for heading, records in sections.items():
            if shows_all or heading == FIRST:
                with formatter.section(heading):
                    formatter.write_dl(records)
        if not shows_all:
            formatter.write_paragraph()
            formatter.write_text(f"For every option: jara {self.name} --help-all")

    def parse_args(self, context: click.Context, words: list[str]) -> list[str]:
        """R-JARA's flags for its output get an error that points to ours."""
        try:
            return super().parse_args(context, words)
        except click.NoSuchOption as error:
            name = error.option_name.lstrip("-")
            if name in R_OUTPUT_ARGUMENTS:
                raise unknown_setting(name, ()) from None
            raise


def _show_all(context: click.Context, parameter: click.Parameter, is_given: bool) -> None:
    if is_given:
        context.meta[_SHOWS_ALL] = True
        click.echo(context.get_help())
        context.exit()
