"""`serve`: the dashboard."""

from pathlib import Path
from typing import Annotated

import typer

from damrisk.cli.options import DEFAULT_STORE, StoreOption, flag

commands = typer.Typer()


@commands.command(rich_help_panel="Getting started")
def serve(
    store: StoreOption = DEFAULT_STORE,
    port: Annotated[
        int, typer.Option("--port", min=1, max=65535, metavar="P", help="The port to listen on.")
    ] = 8501,
    host: Annotated[
        str,
        typer.Option(
            "--host", metavar="ADDRESS", help="Any but loopback needs --sign-in or --behind-proxy."
        ),
    ] = "127.0.0.1",
    create: Annotated[bool, flag("--create", "Start an empty portfolio if there is none.")] = False,
    read_only: Annotated[bool, flag("--read-only", "Let nobody change the portfolio.")] = False,
    sign_in: Annotated[
        Path | None,
        typer.Option("--sign-in", metavar="FILE", help="A provider, viewers and editors, in TOML."),
    ] = None,
    behind_proxy: Annotated[
        bool, flag("--behind-proxy", "A proxy lets only your own users reach this server.")
    ] = False,
    user_header: Annotated[
        str | None,
        typer.Option("--user-header", metavar="NAME", help="Where the proxy names the user."),
    ] = None,
    no_browser: Annotated[bool, flag("--no-browser", "Do not open a browser.")] = False,
) -> None:
    """Open the dashboard of a portfolio."""
    from dashboard import serving

    serving.serve(
        store,
        port=port,
        host=host,
        create=create,
        read_only=read_only,
        sign_in=sign_in,
        behind_proxy=behind_proxy,
        user_header=user_header,
        browser=not no_browser,
    )
