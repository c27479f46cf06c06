"""Options and behaviour that the commands share."""

import functools
from collections.abc import Callable, Collection
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from jara.core.errors import InputError, NotConvergedError
from jara.core.files import check_folder, to_json
from jara.core.options import Declaration, Options, declared, flag
from jara.engines.options import Sampling
from jara.results.base import checked_formats

if TYPE_CHECKING:
    from jara.results.base import Result

Command = Callable[..., Any]

# The arguments and options that name a file to read.
INPUTS = ("data", "table", "file", "reference", "lpi_folder", "catch", "se", "weights", "effort", "choices")


def options_from(*groups: type[Options], without: Collection[str] = ()) -> Callable[[Command], Command]:
    """Add a flag for each declared option. The command gets, as keywords, only those that were typed."""
    entries = [entry for own in declared(groups, without) for entry in own]

    def decorate(command: Command) -> Command:
        for entry in reversed(entries):
            command = _add_flags(entry, command)
        return command

    return decorate


def saves_result(command: Command) -> Command:
    """For a command that returns a result: add --out and its companions, then save and print it."""

    @click.option("--out", metavar="DIR", help="Folder for the results.  [default: COMMAND-results]")
    @click.option("--json", "as_json", is_flag=True, help="Print only summary.json on stdout.")
    @click.option("--no-figures", is_flag=True, help="Skip the figures and the report.")
    @formats_option
    @click.option("--quiet", is_flag=True, help="Print only warnings and errors.")
    @functools.wraps(command)
    def run(
        out: str | None, as_json: bool, no_figures: bool, formats: tuple[str, ...], quiet: bool, **given: Any
    ) -> None:
        folder = out_folder()
        check_folder(folder)
        inputs = [Path(given[name]) for name in INPUTS if given.get(name) and Path(given[name]).exists()]
        if (folder / "summary.json").exists() and any(map(folder.samefile, inputs)):
            raise InputError(f"{folder} is an input, and its results would be replaced. Choose another --out.")
        refusal = None
        try:
            result: Result | None = command(**given)
        except NotConvergedError as error:
            result, refusal = error.result, error
        if result is not None:
            result._save(
                folder, not no_figures, formats, inputs, Sampling.checked({"jobs": given.get("jobs")}).get("jobs")
            )
            if as_json:
                click.echo(to_json(result.summary()))
            elif not quiet:
                click.echo(f"{result}\nResults are in {folder}" + ("." if no_figures else ": open report.html."))
        if refusal:
            raise refusal
        if result is not None and result.failed:
            raise SystemExit(1)

    return run


def out_folder() -> Path:
    context = click.get_current_context()
    return Path(context.params["out"] or f"{context.command.name}-results")


def show_progress() -> bool:
    """Whether the running command should show a progress bar."""
    return not click.get_current_context().params.get("quiet")


se_option = click.option("--se", metavar="FILE", help="A table of the observations' log standard errors.")

formats_option = click.option(
    "--formats",
    default="png",
    metavar="LIST",
    callback=lambda context, parameter, value: checked_formats(value),
    help="Figure formats besides PNG: pdf, svg.",
)


def _add_flags(entry: Declaration, command: Command) -> Command:
    def keep(name: str) -> dict[str, Any]:
        def callback(context: click.Context, parameter: click.Parameter, value: Any) -> None:
            if value not in (None, ()):
                context.params[name] = value

        return {"callback": callback, "expose_value": False, "default": None}

    details = keep(entry.name)
    remarks = [f"default: {entry.default_text}"] if entry.default_text else []
    if entry.r_name and entry.r_name != entry.name:
        remarks.append(f"R: {entry.r_name}")
        command = click.option(f"--{entry.r_name}", "r_" + entry.name, hidden=True, **keep(entry.r_name))(command)
    details["help"] = entry.help + (f"  [{'; '.join(remarks)}]" if remarks else "")
    if entry.is_switch:
        # Off by default, it still needs a negative to overrule a preset or a TOML file.
        off: dict[str, Any] = keep(entry.name) | {"hidden": not entry.default, "help": f"Switch {entry.flag} off."}
        command = click.option(flag(f"no_{entry.name}"), "not_" + entry.name, flag_value="FALSE", **off)(command)
        if entry.r_name == entry.name:
            # One flag serves both --speedup and R's --speedup FALSE.
            details.update(is_flag=False, metavar="[TRUE|FALSE]")
        return click.option(entry.flag, entry.name, flag_value="TRUE", **details)(command)
    return click.option(entry.flag, entry.name, metavar=entry.metavar, multiple=entry.repeatable, **details)(command)
