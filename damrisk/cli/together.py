"""`together`: several dams in one flood or earthquake."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Any

import typer

from damrisk.cli.opening import opened
from damrisk.cli.options import (
    DEFAULT_STORE,
    AsOfOption,
    CombineOption,
    CorrelationOption,
    DamsOption,
    GuidelinesOption,
    ScenarioOption,
    StoreOption,
    WhereOption,
    WorkersOption,
    attributes,
    filtering,
    grouped,
)
from damrisk.cli.output import Delivery, print_json, print_table, save_tables, say, warn
from engine.errors import DamriskError

if TYPE_CHECKING:
    from damrisk.present.results.together import Together

commands = typer.Typer()


@dataclass(frozen=True)
class Reached:
    """Those options of a ranking that choose whole dams, and say how they are worked out."""

    combine: CombineOption = None
    guidelines: GuidelinesOption = None
    where: WhereOption = None
    dams: DamsOption = None
    status: Annotated[
        list[str] | None, filtering("--status", "Only dams with a PFM of this status.", "STATUS")
    ] = None
    category: Annotated[
        list[str] | None, filtering("--category", "Only dams with a PFM of this category.", "TEXT")
    ] = None
    above: Annotated[bool, filtering("--above", "Only dams above a guideline.")] = False
    as_of: AsOfOption = None
    scenario: ScenarioOption = None


@commands.command(rich_help_panel="Questions")
@grouped
def together(
    asked: Reached,
    delivery: Delivery,
    loading: Annotated[
        list[str] | None,
        typer.Option("--loading", metavar="TEXT", help="Required: such as flood or earthquake."),
    ] = None,
    correlation: CorrelationOption = 1.0,
    load: Annotated[
        list[str] | None,
        typer.Option("--load", metavar="STEP", help="The event's load, in a tree with several."),
    ] = None,
    workers: WorkersOption = None,
    store: StoreOption = DEFAULT_STORE,
) -> None:
    """The chance that several dams fail in one flood or earthquake, and their joint F-N curve."""
    from damrisk.present.results.together import SHEETS

    if not loading or loading[1:]:
        raise DamriskError("Give the event's one loading, as in --loading flood.")
    keywords: dict[str, Any] = vars(asked) | {"where": attributes(asked.where)}
    with opened(store, workers=workers) as portfolio:
        found = portfolio.together(loading[0], correlation=correlation, load=load, **keywords)
    if delivery.output:
        sheets = {title: found.table(name) for title, name in SHEETS.items()}
        save_tables(delivery.output, sheets, (*found.notes, *found.warnings))
    if delivery.as_json:
        print_json(found.to_dict())
    elif not delivery.output:
        _print(found)
    warn(*found.warnings)


def _print(found: "Together") -> None:
    print_table(found.rows(), ["case", "correlation", "any", "two_or_more", "annual_life_loss"])
    if levels := found.rows("fn_levels"):
        say()
        say("The annual chance of N or more deaths")
        print_table(levels, {"life_loss": "N", "aep_together": "", "aep_independent": ""})
    say()
    say(f"Each dam alone, under {found.loading}")
    print_table(found.rows("dams"), ["dam", "name", "event_load", "afp", "annual_life_loss"])
    for note in ("", *found.notes):
        say(note)
