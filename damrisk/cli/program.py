"""`actions`, `reviews`, `trend` and the other questions about a program over the years."""

from typing import Annotated

import typer

from damrisk.cli.choosing import Chosen
from damrisk.cli.opening import opened
from damrisk.cli.options import (
    DEFAULT_STORE,
    StoreOption,
    filtering,
    flag,
    grouped,
)
from damrisk.cli.output import Delivery
from engine.errors import DamriskError
from engine.figures import FIGURES

commands = typer.Typer()

_PANEL = "The program over the years"
_CHANGES = {"time": "", "author": "", "change": "", "changed": "What", "note": ""}
ByOption = Annotated[
    str, typer.Option("--by", metavar="FIGURE", help="annual_life_loss, afp or annual_damage.")
]
HistoryOption = Annotated[bool, flag("--history", "Every change, with who made it and when.")]


def _dams_alone(chosen: Chosen, *others: object) -> list[str] | None:
    if chosen.where or chosen.above or any(others):
        raise DamriskError("--history takes no filter but --dam.")
    return chosen.dams


def _usual(*names: str) -> dict[str, str]:
    return dict.fromkeys(names, "")


@commands.command(rich_help_panel=_PANEL)
@grouped
def actions(
    chosen: Chosen,
    delivery: Delivery,
    overdue: Annotated[bool, filtering("--overdue", "Only open ones that are past due.")] = False,
    status: Annotated[
        list[str] | None,
        filtering("--status", "proposed, funded, under way, done or dropped.", "STATUS"),
    ] = None,
    owner: Annotated[list[str] | None, filtering("--owner", "Who owes it.", "TEXT")] = None,
    history: HistoryOption = False,
    store: StoreOption = DEFAULT_STORE,
) -> None:
    """What is to be done, who owes it and by when: the worst risk first."""
    with opened(store) as portfolio:
        if history:
            table = portfolio.action_history(_dams_alone(chosen, overdue, status, owner))
            shown = _usual("dam", "action") | _CHANGES
        else:
            asked = chosen.keywords()
            table = portfolio.actions(overdue=overdue, status=status, owner=owner, **asked)
            shown = _usual("dam_name", "action", "pfm_names", "owner", "due", "status")
            shown |= _usual("days_overdue", "annual_life_loss")
            if table["annual_life_loss"].isna().any():
                shown |= _usual("dam_annual_life_loss")
    delivery.table("Actions", table, shown)


@commands.command(rich_help_panel=_PANEL)
@grouped
def reviews(
    chosen: Chosen,
    delivery: Delivery,
    overdue: Annotated[bool, filtering("--overdue", "Only those whose next is past due.")] = False,
    earlier: Annotated[bool, flag("--earlier", "Add those that a later one has followed.")] = False,
    history: HistoryOption = False,
    store: StoreOption = DEFAULT_STORE,
) -> None:
    """Each dam's latest review of each kind, with its class and when the next is due."""
    with opened(store) as portfolio:
        if history:
            table = portfolio.review_history(_dams_alone(chosen, overdue))
            shown = _usual("dam", "date", "kind") | _CHANGES
        else:
            table = portfolio.reviews(overdue=overdue, earlier=earlier, **chosen.keywords())
            shown = _usual("dam_name", "kind", "date", "class", "next_due", "days_overdue")
            shown |= _usual("annual_life_loss")
    delivery.table("Reviews", table, shown)


@commands.command(rich_help_panel=_PANEL)
@grouped
def unaddressed(
    chosen: Chosen,
    delivery: Delivery,
    by: ByOption = "annual_life_loss",
    store: StoreOption = DEFAULT_STORE,
) -> None:
    """The dominant failure modes that have no open action."""
    with opened(store) as portfolio:
        table = portfolio.unaddressed_pfms(by=by, **chosen.keywords())
    shown = {"rank": "#", "dam_name": "", "name": "Failure mode"}
    shown |= _usual("afp", "annual_life_loss") | {"share_of_selection": "Share"}
    delivery.table("Dominant PFMs with no action", table, shown)


@commands.command(rich_help_panel=_PANEL)
@grouped
def reassess(chosen: Chosen, delivery: Delivery, store: StoreOption = DEFAULT_STORE) -> None:
    """The dams that need a new assessment, since an action was finished after their last."""
    with opened(store) as portfolio:
        table = portfolio.dams_to_reassess(**chosen.keywords())
    shown = _usual("dam_name", "assessed_on", "actions", "finished", "afp", "annual_life_loss")
    delivery.table("Dams to reassess", table, shown)


@commands.command(rich_help_panel=_PANEL)
@grouped
def trend(chosen: Chosen, delivery: Delivery, store: StoreOption = DEFAULT_STORE) -> None:
    """The portfolio's risk on each day on which a dam was assessed or removed."""
    with opened(store) as portfolio:
        table = portfolio.trend(**chosen.keywords())
    shown = _usual("date", "dams", "dams_above", *FIGURES)
    causes = {"new": "Newly assessed", "rise": "Rose", "fall": "Fell", "removed": "Removed"}
    for cause, heading in causes.items():
        if table[name := f"annual_life_loss_{cause}"].any():
            shown[name] = f"{heading}, ALL"
    delivery.table("Trend", table, shown)


@commands.command(rich_help_panel=_PANEL)
@grouped
def changes(
    since: Annotated[str, typer.Option("--since", metavar="DAY", help="Such as 2021-12-31.")],
    chosen: Chosen,
    delivery: Delivery,
    as_of: Annotated[
        str | None, typer.Option("--as-of", metavar="DAY", help="The later day. Default: today.")
    ] = None,
    by: ByOption = "annual_life_loss",
    store: StoreOption = DEFAULT_STORE,
) -> None:
    """The dams whose risk has moved since a day, and why."""
    from damrisk.portfolio.questions import figure_named

    with opened(store) as portfolio:
        table = portfolio.changes(since, as_of=as_of, by=by, **chosen.keywords())
    sides = (
        f"{name}_{side}" for name in ("rank", figure_named(by)) for side in ("before", "after")
    )
    delivery.table("Changes", table, _usual("dam_name", "change", *sides, "why"))
