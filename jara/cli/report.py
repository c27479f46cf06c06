import click

import jara
from jara.cli.common import formats_option


@click.command("report", short_help="Redraw the figures and report of a saved fit.")
@click.argument("folder")
@click.option("--out", metavar="DIR", help="Folder for the report; FOLDER by default.")
@formats_option
@click.option("--quiet", is_flag=True, help="Print only warnings and errors.")
def command(folder: str, out: str | None, formats: tuple[str, ...], quiet: bool) -> None:
    """Redraw figures/ and report.html from FOLDER/fit.nc, without refitting."""
    page = jara.report(folder, out=out, formats=formats)
    if not quiet:
        click.echo(f"Wrote {page}")
