import click


@click.command("app")
@click.option("--port", type=click.IntRange(0, 65535), metavar="N", help="8765 by default, or else any that is free.")
@click.option("--no-browser", is_flag=True, help="Only print the page's address.")
def command(port: int | None, no_browser: bool) -> None:
    """Open a page on which to assess a table, and to try other settings. It works offline.

    Only this computer can reach it. Uploaded files are deleted when it stops.
    """
    from jara.app.server import serve

    serve(port, not no_browser, click.echo)
