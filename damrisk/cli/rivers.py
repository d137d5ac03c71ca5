"""`cascades`, and the commands that list, add and delete the links between dams."""

from typing import Annotated

import typer

from damrisk.cli.opening import opened
from damrisk.cli.options import (
    DEFAULT_STORE,
    AuthorOption,
    DamsOption,
    JsonOption,
    NoteOption,
    StoreOption,
    filtering,
    flag,
    grouped,
)
from damrisk.cli.output import Delivery, print_json, say, tell
from damrisk.cli.rankings import Ranked
from damrisk.present.results.rivers import SCREENING
from engine.errors import DamriskError

commands = typer.Typer()

_PANEL = "Rivers"
UpperDam = Annotated[str, typer.Argument(metavar="DAM", help="The upper dam's id or name.")]


@commands.command(rich_help_panel=_PANEL)
@grouped
def cascades(
    asked: Ranked,
    delivery: Delivery,
    linked: Annotated[bool, filtering("--linked", "Only dams with a link above or below.")] = False,
    store: StoreOption = DEFAULT_STORE,
) -> None:
    """Rank the dams with the failures that they could cause downstream: a screening estimate."""
    with opened(store) as portfolio:
        table = portfolio.cascades(linked=linked, **asked.keywords())
    by = asked.figure()
    shown = {"rank_with_cascade": "#", "rank": "Alone", "dam": "", "name": "", "afp": ""}
    shown |= {"afp_induced": "Induced", by: "", f"{by}_with_cascade": "With cascade"}
    delivery.table("Cascades", table, shown | ({} if by == "afp" else {"through": ""}))
    if delivery.as_json or delivery.output:  # which print no notes
        tell(f"Note: {SCREENING}")


@commands.command(rich_help_panel=_PANEL)
@grouped
def links(delivery: Delivery, dams: DamsOption = None, store: StoreOption = DEFAULT_STORE) -> None:
    """Each dam's link to the next one downstream. What --output saves can be imported again."""
    with opened(store) as portfolio:
        table = portfolio.links(dams=dams)
    shown = dict.fromkeys(("dam", "name", "downstream_dam", "chance", "included"), "")
    if (table["downstream_state"] != "assessed").any():
        shown["downstream_state"] = ""
    delivery.table("Links", table, shown)


@commands.command(rich_help_panel=_PANEL)
def link(
    dam: UpperDam,
    downstream_dam: Annotated[str, typer.Argument(metavar="DOWNSTREAM", help="The next below.")],
    chance: Annotated[
        str,
        typer.Argument(metavar="CHANCE", help="That it fails, given the breach above: 0.5 or 50%."),
    ],
    included: Annotated[
        bool, flag("--included", "The upper dam's losses count that failure already.")
    ] = False,
    notes: Annotated[
        str | None, typer.Option("--notes", metavar="TEXT", help="Kept with the link.")
    ] = None,
    note: NoteOption = "",
    author: AuthorOption = None,
    as_json: JsonOption = False,
    store: StoreOption = DEFAULT_STORE,
) -> None:
    """Link a dam to the next one downstream, in place of any link that it has."""
    value = _chance(chance)
    with opened(store) as portfolio:
        change = portfolio.save_link(
            dam, downstream_dam, value, included=included, notes=notes, author=author, note=note
        )
    if as_json:
        print_json({"dam": dam, "downstream_dam": downstream_dam, "change": change})
    else:
        say(f'The link from "{dam}" to "{downstream_dam}" is {change}.')


@commands.command(rich_help_panel=_PANEL)
def unlink(
    dam: UpperDam,
    note: NoteOption = "",
    author: AuthorOption = None,
    as_json: JsonOption = False,
    store: StoreOption = DEFAULT_STORE,
) -> None:
    """Delete a dam's link downstream."""
    with opened(store) as portfolio:
        portfolio.delete_link(dam, author=author, note=note)
    if as_json:
        print_json({"dam": dam, "change": "deleted"})
    else:
        say(f'The link from "{dam}" is deleted.')


def _chance(typed: str) -> float:
    """Written in any way that a sheet's cell may be."""
    from loaders.tables.grid import CellError
    from loaders.tables.numbers import Notation

    try:
        value = Notation("probability").number(typed)
    except CellError as error:
        raise DamriskError(f"The chance {error}") from None
    if value is None:
        raise DamriskError("The chance is blank. Write it as 0.5 or 50%.")
    return value
