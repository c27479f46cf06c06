"""Run a command's function, then save and print its result."""

import inspect
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import Any

import click

import jara
from jara.cli.flags import FILE_NAME, click_command
from jara.cli.help import Flag
from jara.core.commands import FIRST, Command
from jara.core.errors import NotConvergedError
from jara.core.files import to_json
from jara.core.staging import check_folder
from jara.engines.options import Sampling
from jara.results.saving import checked_formats, output_of, save_output, spare_results

FORMATS = Flag(
    "--formats",
    default="png",
    metavar="LIST",
    callback=lambda context, parameter, value: checked_formats(value),
    help="Figure formats besides PNG: pdf, svg.",
)
QUIET = Flag("--quiet", is_flag=True, help="Print only warnings and errors.")
CHECK = Flag("--check", is_flag=True, help="Show how the table was understood, without fitting.", heading=FIRST)
SAVING = (
    Flag(
        "--out",
        type=FILE_NAME,
        metavar="DIR",
        help="Folder for the results. By default, the command's name with -results.",
        heading=FIRST,
    ),
    Flag("--json", "as_json", is_flag=True, help="Print only summary.json on stdout."),
    Flag("--no-figures", is_flag=True, help="Skip the figures and the report."),
    Flag("--no-draws", is_flag=True, help="Skip fit.nc or lpi.nc, which jara report and jara rfp need."),
    FORMATS,
    QUIET,
)


def saving_command(command: Command, run: Callable[..., None] | None = None) -> click.Command:
    """Return the click command that runs ``command`` and saves its result. ``run`` may stand in for `run_and_save`."""

    def check_or_run(check: bool = False, **given: Any) -> None:
        if not check:
            (run or partial(run_and_save, command))(**given)
            return
        output = {flag.name: given.pop(str(flag.name)) for flag in SAVING}
        if output["out"]:
            check_folder(output["out"])
        description, text = import_module(command.preview).check_input(given.pop(command.arguments[0]), **given)
        click.echo(to_json(description) if output["as_json"] else text)

    return click_command(command, check_or_run, [CHECK, *SAVING] if command.preview else SAVING)


def run_and_save(
    command: Command,
    /,
    *,
    out: str | None,
    as_json: bool,
    no_figures: bool,
    no_draws: bool,
    formats: Sequence[str],
    quiet: bool,
    **given: Any,
) -> None:
    """Call the command's function with ``given``, then save and print the result, even one that strict refuses."""
    folder = Path(out or f"{command.name}-results")
    arguments = [given.pop(name) for name in command.arguments]
    check_folder(folder)
    spare_results(folder, [Path(each) for each in arguments if each is not None])
    function = getattr(jara, command.name)
    supplied = {"progress": not quiet, "journal": folder / "journal.jsonl"}
    taken = {name: value for name, value in supplied.items() if name in inspect.signature(function).parameters}
    refusal = None
    try:
        result = function(*arguments, **taken, **given)
    except NotConvergedError as error:
        result, refusal = error.result, error
    output = output_of(result)
    jobs = jobs_in(given)
    save_output(output, folder, figures=not no_figures, formats=formats, draws=not no_draws, jobs=jobs)
    if as_json:
        click.echo(to_json(result.summary()))
    elif not quiet:
        click.echo(f"{output.text()}\nResults are in {folder}" + ("." if no_figures else ": open report.html."))
    if refusal:
        raise refusal
    if result.failed:
        raise SystemExit(1)


def jobs_in(given: Mapping[str, Any]) -> int | None:
    """Return the number that was typed after --jobs, or None."""
    return Sampling.checked({"jobs": given.get("jobs")}).get("jobs")
