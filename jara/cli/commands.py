"""The commands that do more, or less, than save a result."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from importlib import import_module
from typing import Any

import click

import jara
from jara.cli.flags import FILE_NAME, click_command
from jara.cli.help import Flag, SectionedCommand
from jara.cli.saving import FORMATS, QUIET, jobs_in, run_and_save, saving_command
from jara.core.files import to_json
from jara.engines.options import FAST_ENGINE
from jara.examples import EXAMPLES, example, first_command
from jara.redlist.life_history import LIFE_HISTORY, life_history
from jara.trend.options import COMMAND, FIT_PAGE


@click.command("app", cls=SectionedCommand)
@click.option("--port", type=click.IntRange(0, 65535), metavar="N", help="8765 by default, or else any that is free.")
@click.option("--no-browser", is_flag=True, help="Only print the page's address.")
def app(port: int | None, no_browser: bool) -> None:
    """Open a page on which to assess a table, and to try other settings. It works offline.

    Only this computer can reach it. Uploaded files are deleted when it stops.
    """
    from jara.app.server import serve

    serve(port, not no_browser, click.echo)


@click.command("example", cls=SectionedCommand)
@click.argument("name", required=False)
@click.argument("folder", type=FILE_NAME, required=False)
def write_example(name: str | None, folder: str | None) -> None:
    """Copy the example NAME into FOLDER (a folder of that name by default). Without a name, list them."""
    if name is None:
        click.echo("\n".join(f"{key:<16} {entry.summary}" for key, entry in EXAMPLES.items()))
        return
    written = example(name, folder or name)
    click.echo(f"Wrote {written}; its README.md says more. Try:\n  {first_command(name, written)}")


def _fit(**given: Any) -> None:
    with _preloading(given):
        run_and_save(COMMAND, **given)


@contextmanager
def _preloading(given: dict[str, Any]) -> Iterator[None]:
    """Load the engine and Matplotlib in workers. Each is forked once this process has loaded what the two share."""
    from jara.core.preloading import preload_in_worker

    jobs = jobs_in(given)
    with ExitStack() as stack:
        import_module("numpy")
        if given.get("engine") == "fast":
            stack.enter_context(preload_in_worker(FAST_ENGINE, "compile_kernels", given["quiet"], jobs=jobs))
        if not given["no_figures"]:
            import_module("pandas")
            stack.enter_context(preload_in_worker(FIT_PAGE, "warm_up", jobs=jobs))
        if not given["no_draws"]:
            # Needed only at the end, but now there is time to spare.
            import_module("h5py")
        yield


fit = saving_command(COMMAND, _fit)


def _show_life_history(as_json: bool, **traits: Any) -> None:
    result = life_history(**traits)
    click.echo(to_json(result.summary()) if as_json else result)


life_history_command = click_command(
    LIFE_HISTORY, _show_life_history, [Flag("--json", "as_json", is_flag=True, help="Print the result as JSON.")]
)


@click.command("report", cls=SectionedCommand, params=[FORMATS, QUIET])
@click.argument("folder", type=FILE_NAME)
@click.option("--out", type=FILE_NAME, metavar="DIR", help="Folder for the report; FOLDER by default.")
def report(folder: str, out: str | None, formats: tuple[str, ...], quiet: bool) -> None:
    """Redraw figures/ and report.html from FOLDER/fit.nc, without refitting."""
    page = jara.report(folder, out=out, formats=formats)
    if not quiet:
        click.echo(f"Wrote {page}")


SPECIAL = {str(command.name): command for command in (app, write_example, fit, life_history_command, report)}
