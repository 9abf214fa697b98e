"""The command serve."""

import webbrowser
from contextlib import suppress
from threading import Thread

import click

from latepower._web.server import Server


@click.command("serve")
@click.option(
    "--port",
    type=click.IntRange(0, 65535),
    default=8732,
    show_default=True,
    help="The port to listen on. Give 0 for any free port.",
)
@click.option("--no-browser", is_flag=True, help="Print the address without opening it.")
def serve_command(port: int, no_browser: bool) -> None:
    """Open the calculator in a browser. Only this machine can reach it."""
    with Server(port) as server, suppress(KeyboardInterrupt):
        click.echo(f"The calculator is at {server.url} (press Ctrl+C to stop).")
        if not no_browser:
            # Some browsers keep their caller waiting until they are closed.
            Thread(target=webbrowser.open, args=(server.url,), daemon=True).start()
        server.serve_forever()
