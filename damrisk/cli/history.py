"""`history`, `diff`, `restore`, `redate`, `rename` and `remove`."""

from typing import Annotated

import typer

from damrisk.cli.opening import opened
from damrisk.cli.options import (
    DEFAULT_STORE,
    AuthorOption,
    CombineOption,
    DamArgument,
    DamsOption,
    JsonOption,
    NoteOption,
    StoreOption,
    flag,
    grouped,
)
from damrisk.cli.output import Delivery, print_json, print_table, say, warn
from damrisk.present.display.frames import records
from damrisk.present.display.numbers import counted
from damrisk.present.standings import standing_words
from engine.errors import DamriskError
from engine.wording import quoted

commands = typer.Typer()

_PANEL = "History"


@commands.command(rich_help_panel=_PANEL)
@grouped
def history(dam: DamArgument, delivery: Delivery, store: StoreOption = DEFAULT_STORE) -> None:
    """A dam's revisions: who changed it, when and why, and how its risk moved."""
    with opened(store) as portfolio:
        table = portfolio.history(dam)
    shown = {"revision": "#", "date": "Assessed", "time": "Saved"}
    shown |= dict.fromkeys(("author", "change", "afp", "annual_life_loss", "note"), "")
    if not table["in_force"].iloc[-1]:
        shown["in_force"] = ""
    delivery.table("History", table, shown)


@commands.command(rich_help_panel=_PANEL)
def diff(
    dam: DamArgument,
    before: Annotated[
        int | None,
        typer.Argument(metavar="BEFORE", help="A revision. Default: the one before AFTER."),
    ] = None,
    after: Annotated[
        int | None, typer.Argument(metavar="AFTER", help="A revision. Default: the latest.")
    ] = None,
    combine: CombineOption = None,
    as_json: JsonOption = False,
    store: StoreOption = DEFAULT_STORE,
) -> None:
    """Which inputs differ between two revisions, and what that does to the risk."""
    with opened(store) as portfolio:
        found = portfolio.diff(dam, before, after, combine=combine)
    tables = {"inputs": found.inputs, "risk": found.risk, "pfms": found.pfms}
    rows = {name: records(table) for name, table in tables.items()}
    warn(*found.risk.attrs["warnings"])
    if as_json:
        print_json({"dam": found.dam, "before": found.before, "after": found.after} | rows)
        return
    say(f"{found.dam}, from revision {found.before} to revision {found.after}")
    say()
    if not rows["inputs"]:
        say("The two are the same.")
        return
    print_table(rows["inputs"], ("input", "before", "after"))
    say()
    figures = [
        f"{name}_{side}" for name in ("afp", "annual_life_loss") for side in ("before", "after")
    ]
    moved = [pfm for pfm in rows["pfms"] if pfm["changed"]]
    print_table(
        [*rows["risk"], *moved], ("name", *figures, "annual_damage_before", "annual_damage_after")
    )
    say()
    sides = [standing_words(rows["risk"][0], side) for side in ("_before", "_after")]
    if all(sides):
        say(f"Against the guidelines, before: {sides[0]}. After: {sides[1]}.")
    for note in found.risk.attrs["notes"]:
        say(note)


@commands.command(rich_help_panel=_PANEL)
def restore(
    dam: DamArgument,
    revision: Annotated[
        int | None,
        typer.Argument(metavar="REVISION", help="Leave it out to bring a removed dam back."),
    ] = None,
    author: AuthorOption = None,
    note: NoteOption = "",
    as_json: JsonOption = False,
    store: StoreOption = DEFAULT_STORE,
) -> None:
    """Make an earlier revision the present one, or bring a removed dam back."""
    with opened(store) as portfolio:
        latest = portfolio.history(dam)["revision"].max()
        saved = portfolio.restore(dam, revision, author=author, note=note)
    if as_json:
        print_json({"dam": dam, "revision": saved})
    elif saved <= latest:
        say(f"{dam} is already so. Nothing was changed.")
    else:
        say(f"Restored {dam}. It is now at revision {saved}.")


@commands.command(rich_help_panel=_PANEL)
@grouped
def redate(
    old: Annotated[str, typer.Argument(metavar="OLD", help="The date that they have.")],
    new: Annotated[str, typer.Argument(metavar="NEW", help="The date that they should have.")],
    delivery: Delivery,
    dams: DamsOption = None,
    revision: Annotated[
        int | None, typer.Option("--revision", metavar="N", help="Only this one, of one dam.")
    ] = None,
    author: AuthorOption = None,
    store: StoreOption = DEFAULT_STORE,
) -> None:
    """Correct the date of assessments, as after an import without --date."""
    with opened(store) as portfolio:
        table = portfolio.redate(old, new, dams=dams, revision=revision, author=author)
    delivery.table("Redated", table, ("dam", "name", "revision", "date", "in_force"))


@commands.command(rich_help_panel=_PANEL)
def rename(
    old: Annotated[str, typer.Argument(metavar="OLD", help="The dam's id.")],
    new: Annotated[str, typer.Argument(metavar="NEW", help="The id that it is to have.")],
    author: AuthorOption = None,
    note: NoteOption = "",
    as_json: JsonOption = False,
    store: StoreOption = DEFAULT_STORE,
) -> None:
    """Give a dam another id. It keeps its history, and joins the inventory's row with that id."""
    new = new.strip()
    with opened(store) as portfolio:
        revision = portfolio.rename(old, new, author=author, note=note)
    if as_json:
        print_json({"dam": new, "renamed_from": old, "revision": revision})
    elif old == new:
        say(f"{old} has that id already. Nothing was changed.")
    else:
        say(f"Renamed {old} to {new}. It is now at revision {revision}.")
        say("Give it the new id in its model file or register too, before you import that again.")


@commands.command(rich_help_panel=_PANEL)
def remove(
    dams: Annotated[
        list[str] | None, typer.Argument(metavar="DAM...", help="The dams' ids.")
    ] = None,
    unassessed: Annotated[
        bool, flag("--unassessed", "Every dam of the inventory that has no model.")
    ] = False,
    date: Annotated[
        str | None, typer.Option("--date", metavar="DAY", help="When they left. Default: today.")
    ] = None,
    author: AuthorOption = None,
    note: NoteOption = "",
    as_json: JsonOption = False,
    store: StoreOption = DEFAULT_STORE,
) -> None:
    """Take dams out of the portfolio. A model's history stays, so it can be restored."""
    if not (dams or unassessed):
        raise DamriskError("Name the dams to remove, or give --unassessed.")
    with opened(store) as portfolio:
        modelled = set(portfolio.dams()["dam"])
        listed = portfolio.inventory()["dam"] if unassessed else ()
        chosen = list(dict.fromkeys((*(dams or ()), *(d for d in listed if d not in modelled))))
        portfolio.remove(chosen, date=date, author=author, note=note)
        links = portfolio.links()
    ends = links[["dam", "downstream_dam"]]
    if uppers := list(links["dam"][ends.isin(chosen).any(axis=1)]):
        warn(
            f"The links from {quoted('dam', uppers)} stay, and a removed dam's loss counts as "
            "unknown in cascades. Change them with `damrisk link` or `damrisk unlink`."
        )
    if as_json:
        print_json({"removed": chosen})
        return
    if models := [dam for dam in chosen if dam in modelled]:
        say(f"Removed {', '.join(models)}. `damrisk restore DAM` brings a dam back.")
    if (rows := len(chosen) - len(models)) or unassessed:
        say(f"Removed {counted(rows, 'inventory row')}. Import the inventory again to undo that.")


@commands.command(rich_help_panel=_PANEL)
@grouped
def removed(delivery: Delivery, store: StoreOption = DEFAULT_STORE) -> None:
    """The dams that were removed, and can be restored."""
    with opened(store) as portfolio:
        table = portfolio.removed()
    delivery.table("Removed dams", table, ("dam", "name", "date", "author", "note"))
