import click

from jara.cli.file_names import FILE_NAME
from jara.examples import EXAMPLES, example, first_command


@click.command("example")
@click.argument("name", required=False)
@click.argument("folder", type=FILE_NAME, required=False)
def command(name: str | None, folder: str | None) -> None:
    """Copy the example NAME into FOLDER (a folder of that name by default). Without a name, list them."""
    if name is None:
        click.echo("\n".join(f"{key:<16} {entry.summary}" for key, entry in EXAMPLES.items()))
        return
    written = example(name, folder or name)
    click.echo(f"Wrote {written}; its README.md says more. Try:\n  {first_command(name, written)}")
