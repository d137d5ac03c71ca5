"""`plans`: the saved plans of either kind. Also the options by which a plan is saved."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Any

import typer

from damrisk.cli.opening import opened
from damrisk.cli.options import (
    DEFAULT_STORE,
    AuthorOption,
    JsonOption,
    NoteOption,
    StoreOption,
    WorkersOption,
    flag,
    grouped,
)
from damrisk.cli.output import Delivery, print_json, print_table, save_tables, say, tell, warn
from damrisk.present.display.frames import Row, records
from damrisk.present.results.plan_tables import LISTED, about, compared_columns, gain_columns

if TYPE_CHECKING:
    import pandas as pd

    from damrisk.portfolio import Portfolio
    from damrisk.present.results.origin import Planned

commands = typer.Typer(
    help="Saved plans: list, show, compare, and turn into actions.", no_args_is_help=True
)

NameArgument = Annotated[str, typer.Argument(metavar="NAME", help="A saved plan's name.")]
IgnoreActionsOption = Annotated[
    bool, flag("--ignore-actions", "Do not force in what actions have funded, begun or done.")
]


@dataclass(frozen=True)
class Saving:
    """A `grouped` command that makes a plan takes this as four options."""

    save: Annotated[
        str | None, typer.Option("--save", metavar="NAME", help="Keep the plan under this name.")
    ] = None
    replace: Annotated[bool, flag("--replace", "Even if a plan has that name.")] = False
    author: AuthorOption = None
    note: NoteOption = ""

    def keep(self, portfolio: "Portfolio", plan: "Planned") -> None:
        if self.save is not None:
            saved = portfolio.save_plan(
                plan, self.save, replace=self.replace, author=self.author, note=self.note
            )
            tell(f'Saved the plan as "{saved.name}".')


def print_plan(
    delivery: Delivery,
    answer: dict[str, Any],
    sheets: "Mapping[str, pd.DataFrame]",
    notes: Sequence[str],
) -> None:
    """`answer` is the plan's JSON, and the first of the `sheets` holds what it chooses."""
    rows, warnings = answer["selected"], answer["warnings"]
    if delivery.output:
        save_tables(delivery.output, sheets, (*notes, *warnings))
    if delivery.as_json:
        print_json(answer)
    else:
        if rows and not delivery.output:
            print_table(rows, _shown(rows, answer.get("by")))
            say()
        for note in filter(None, notes):
            say(note)
    warn(*warnings)


def _shown(rows: Sequence[Row], objective: str | None) -> dict[str, str]:
    if "investigation" in rows[0]:
        shown = {"dam": "Dam", "investigation": "Id", "name": "Study", "cost": ""}
        shown |= {"present_value": "", "cumulative_cost": ""}
    else:
        shown = {"dam": "Dam", "alternative": "Alternative", "name": "", "cost": ""}
        shown |= {"annual_cost": "", **dict.fromkeys(gain_columns(objective), ""), "csls": ""}
    if all(row["name"] == row.get("alternative", row.get("investigation")) for row in rows):
        del shown["name"]
    extras = ("required_by", "forced")
    return shown | {name: "" for name in extras if any(row.get(name) for row in rows)}


@commands.command("list")
@grouped
def list_plans(delivery: Delivery, store: StoreOption = DEFAULT_STORE) -> None:
    """Each saved plan, the latest first, and whether its dams have changed since."""
    with opened(store) as portfolio:
        table = portfolio.plans()
    delivery.table("Saved plans", table, LISTED)


@commands.command()
@grouped
def show(name: NameArgument, delivery: Delivery, store: StoreOption = DEFAULT_STORE) -> None:
    """A plan as it was saved."""
    with opened(store) as portfolio:
        saved = portfolio.saved_plan(name)
    notes = (*saved.findings, *about(saved), *saved.notes)
    print_plan(delivery, saved.to_dict(), {"Selected": saved.table()}, notes)


@commands.command()
@grouped
def again(
    name: NameArgument,
    saving: Saving,
    delivery: Delivery,
    workers: WorkersOption = None,
    store: StoreOption = DEFAULT_STORE,
) -> None:
    """Ask a saved plan's question again, of the dams and actions as they are now."""
    with opened(store, workers=workers) as portfolio:
        plan = portfolio.plan_again(name)
        saving.keep(portfolio, plan)
    print_plan(delivery, plan.to_dict(), {"Selected": plan.table()}, (*plan.summary(), *plan.notes))


@commands.command()
@grouped
def compare(
    first: Annotated[str, typer.Argument(metavar="FIRST", help="A saved plan's name.")],
    second: Annotated[str, typer.Argument(metavar="SECOND", help="Another of the same kind.")],
    delivery: Delivery,
    store: StoreOption = DEFAULT_STORE,
) -> None:
    """What two plans choose, spend and leave, and how their questions differ."""
    with opened(store) as portfolio:
        both = portfolio.compare_plans(first, second)
    if delivery.output:
        sheets = {name.title(): both.table(name) for name in ("selected", "figures", "questions")}
        save_tables(delivery.output, sheets, (*both.summary(), *both.warnings))
    if delivery.as_json:
        print_json(both.to_dict())
    elif not delivery.output:
        for name, shown in compared_columns(both).items():
            if rows := records(both.table(name)):
                print_table(rows, shown)
                say()
        for sentence in both.summary():
            say(sentence)
    warn(*both.warnings)


@commands.command("to-actions")
@grouped
def to_actions(
    name: NameArgument,
    delivery: Delivery,
    status: Annotated[
        str, typer.Option("--status", metavar="STATUS", help='proposed, funded or "under way".')
    ] = "proposed",
    owner: Annotated[
        str | None, typer.Option("--owner", metavar="WHO", help="Who owes them.")
    ] = None,
    due: Annotated[str | None, typer.Option("--due", metavar="DATE", help="As 2030-01-31.")] = None,
    author: AuthorOption = None,
    note: NoteOption = "",
    store: StoreOption = DEFAULT_STORE,
) -> None:
    """Add an action for each of a plan's measures or studies that has none yet."""
    with opened(store) as portfolio:
        table = portfolio.actions_from_plan(
            name, status=status, owner=owner, due=due, author=author, note=note
        )
    delivery.table("Actions", table, ("dam", "action", "cost", "status", "owner", "outcome"))


@commands.command()
def delete(
    name: NameArgument,
    author: AuthorOption = None,
    note: NoteOption = "",
    as_json: JsonOption = False,
    store: StoreOption = DEFAULT_STORE,
) -> None:
    """Delete a saved plan. The actions that were made from it stay."""
    with opened(store) as portfolio:
        portfolio.delete_plan(name, author=author, note=note)
    if as_json:
        print_json({"deleted": name})
    else:
        say(f'Deleted the plan "{name}".')
