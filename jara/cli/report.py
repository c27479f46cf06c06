import click

import jara
from jara.cli.file_names import FILE_NAME
from jara.cli.saving import FORMATS, QUIET


@click.command("report", params=[FORMATS, QUIET])
@click.argument("folder", type=FILE_NAME)
@click.option("--out", type=FILE_NAME, metavar="DIR", help="Folder for the report; FOLDER by default.")
def command(folder: str, out: str | None, formats: tuple[str, ...], quiet: bool) -> None:
    """Redraw figures/ and report.html from FOLDER/fit.nc, without refitting."""
    page = jara.report(folder, out=out, formats=formats)
    if not quiet:
        click.echo(f"Wrote {page}")
