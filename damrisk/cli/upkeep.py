"""`copy`, `verify`, `salvage` and `upgrade`."""

from typing import Annotated

import typer

from damrisk.cli.opening import opened
from damrisk.cli.options import DEFAULT_STORE, JsonOption, StoreOption, grouped
from damrisk.cli.output import Delivery, print_json, save_tables, say, warn
from damrisk.present.display.frames import records
from damrisk.present.display.numbers import counted
from engine.errors import DamriskError

commands = typer.Typer()

_PANEL = "The portfolio"

Target = Annotated[str, typer.Option("--to", metavar="STORE", help="A new or empty store.")]


@commands.command(rich_help_panel=_PANEL)
def copy(
    to: Target,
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
@grouped
def verify(delivery: Delivery, store: StoreOption = DEFAULT_STORE) -> None:
    """Check the whole portfolio for damage. The exit status is 1 if there is any."""
    with opened(store) as portfolio:
        found, address = portfolio.verify(), portfolio.address
    if delivery.output:
        save_tables(delivery.output, {"Damage": found})
    if delivery.as_json:
        print_json(records(found))
    elif found.empty:
        say(f"No damage was found in {address}.")
    elif not delivery.output:
        for row in records(found):
            say(_told(row["dam"], row["problem"]))
    if not found.empty:
        raise DamriskError(
            f"{address} is damaged. Restore a backup, or copy out what is sound with "
            "`damrisk salvage`."
        )


@commands.command(rich_help_panel=_PANEL)
@grouped
def salvage(to: Target, delivery: Delivery, store: StoreOption = DEFAULT_STORE) -> None:
    """Copy what is sound out of a damaged portfolio, and name what is left behind."""
    with opened(store) as portfolio:
        salvaged = portfolio.salvage(to)
    dams, listed = len(salvaged.copied.dams.added), len(salvaged.copied.inventory.added)
    lost = records(salvaged.left_behind)
    if delivery.output:
        save_tables(delivery.output, {"Left behind": salvaged.left_behind})
    if delivery.as_json:
        print_json({"dams": dams, "inventory": listed, "left_behind": lost})
    else:
        whole = "" if lost else " Nothing was left behind."
        say(f"Copied {counted(dams, 'dam')} and {counted(listed, 'inventory row')}.{whole}")
    warn(*(_told(row["dam"], f"{row['problem']} {row['loss']}") for row in lost))


def _told(dam: str | None, problem: str) -> str:
    return problem if dam is None else f'Dam "{dam}": {problem}'


@commands.command(rich_help_panel=_PANEL)
def upgrade(as_json: JsonOption = False, store: StoreOption = DEFAULT_STORE) -> None:
    """Bring an older portfolio to this version. Older releases of damrisk then refuse it."""
    with opened(store) as portfolio:
        upgraded = portfolio.upgrade()
    if as_json:
        print_json({"upgraded": upgraded})
    else:
        say("The portfolio is upgraded." if upgraded else "The portfolio is up to date.")
