"""`copy` and `upgrade`."""

from typing import Annotated

import typer

from damrisk.cli.opening import opened
from damrisk.cli.options import DEFAULT_STORE, JsonOption, StoreOption
from damrisk.cli.output import print_json, say
from damrisk.present.display.numbers import counted

commands = typer.Typer()

_PANEL = "The portfolio"


@commands.command(rich_help_panel=_PANEL)
def copy(
    to: Annotated[str, typer.Option("--to", metavar="STORE", help="A new or empty store.")],
    as_json: JsonOption = False,
    store: StoreOption = DEFAULT_STORE,
) -> None:
    """Copy the whole portfolio, with its settings and history. This is also the backup."""
    with opened(store) as portfolio:
        copied = portfolio.copy_to(to)
    dams, listed = len(copied.dams.added), len(copied.inventory.added)
    if as_json:
        print_json({"dams": dams, "inventory": listed})
    else:
        inventory = f" and {counted(listed, 'inventory row')}" if listed else ""
        say(f"Copied {counted(dams, 'dam')}{inventory}, with settings and history.")


@commands.command(rich_help_panel=_PANEL)
def upgrade(as_json: JsonOption = False, store: StoreOption = DEFAULT_STORE) -> None:
    """Bring an older portfolio to this version. Older releases of damrisk then refuse it."""
    with opened(store) as portfolio:
        upgraded = portfolio.upgrade()
    if as_json:
        print_json({"upgraded": upgraded})
    else:
        say("The portfolio is upgraded." if upgraded else "The portfolio is up to date.")
