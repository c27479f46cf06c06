"""The ``jara`` command."""

import atexit
import gc
import io
import os
import signal
import sys
import warnings
from importlib import import_module
from typing import Any

import click

from jara import features
from jara.cli.saving import saving_command
from jara.core.errors import JaraError, JaraWarning
from jara.core.version import __version__

DECLARED = {name: feature.home.rpartition(".")[0] + ".options" for name, feature in features.COMMANDS.items()}
# Each command, with its line in the list.
COMMANDS = {
    "app": "Assess a table on a page in your browser.",
    **{name: feature.summary for name, feature in features.COMMANDS.items()},
    "life-history": "Work out a generation length and r-max from traits.",
    "report": "Redraw the figures and report of a saved fit.",
    "example": "Write out a packaged example to try.",
}


class Commands(click.Group):
    def main(self, *arguments: Any, **keywords: Any) -> Any:
        """On Windows click would expand every word, even the * of --missing "*". `FileName` expands only names."""
        keywords["windows_expand_args"] = False
        return super().main(*arguments, **keywords)

    def list_commands(self, context: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, context: click.Context, name: str) -> click.Command | None:
        from jara.cli.commands import SPECIAL

        if name in SPECIAL:
            return SPECIAL[name]
        return saving_command(import_module(DECLARED[name]).COMMAND) if name in DECLARED else None

    def format_commands(self, context: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Commands"):
            formatter.write_dl(COMMANDS.items())

    def invoke(self, context: click.Context) -> Any:
        """Turn warnings and errors into plain lines on stderr, and errors into exit codes."""
        with warnings.catch_warnings():
            warnings.simplefilter("always", JaraWarning)
            warnings.showwarning = lambda message, *_: click.echo(f"Warning: {message}", err=True)
            # A scheduler's polite stop gets the same clean-up as Ctrl-C.
            previous = signal.signal(signal.SIGTERM, signal.default_int_handler)
            try:
                return super().invoke(context)
            except JaraError as error:
                click.echo(f"Error: {error}", err=True)
                context.exit(error.exit_code)
            except MemoryError:
                click.echo(
                    "Error: memory ran out. Keep fewer draws with a larger --thin, or use fewer --jobs.", err=True
                )
                context.exit(1)
            except BrokenPipeError:
                raise
            except OSError as error:
                click.echo(f"Error: {error}", err=True)
                context.exit(1)
            except KeyboardInterrupt:
                click.echo("Interrupted.", err=True)
                context.exit(130)
            finally:
                signal.signal(signal.SIGTERM, previous)


@click.group(cls=Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110})
@click.version_option(__version__, prog_name="jara")
def main() -> None:
    """Trend assessments for the IUCN Red List.

    \b
    On a page in your browser:  jara app
    A new assessment:           jara assess TABLE --generation-length YEARS
    R-JARA's numbers:           jara fit TABLE --generation-length YEARS
    A command's options:        jara COMMAND --help, or jara COMMAND --help-all
    """


def start() -> None:
    """Set up a process that exists only to run one command, and run it."""
    # Our matrices are small, so threads only cost time. Cores go to chains and populations.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Redirected on Windows, output would use a code page that lacks our minus signs and users' letters.
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    # Searching the libraries' objects for garbage, while they load and at exit, is a fifth of a short command.
    gc.set_threshold(1_000_000)
    atexit.register(gc.freeze)
    main(prog_name="jara")
