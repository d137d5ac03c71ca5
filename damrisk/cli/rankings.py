"""`rank dams`, `rank pfms` and the other questions about where the risk lies."""

from dataclasses import dataclass
from typing import Annotated, Any, Literal

import typer

from damrisk.cli.opening import opened
from damrisk.cli.options import (
    DEFAULT_STORE,
    AsOfOption,
    CombineOption,
    DamsOption,
    EstimateOption,
    GuidelinesOption,
    ScenarioOption,
    StoreOption,
    TopOption,
    WhereOption,
    attributes,
    filtering,
    flag,
    grouped,
)
from damrisk.cli.output import Delivery
from engine.combining import COMBINES
from engine.figures import FIGURES

commands = typer.Typer()
rankings = typer.Typer()


@dataclass(frozen=True)
class Asked:
    """The options that every ranking takes."""

    by: Annotated[
        str, typer.Option("--by", metavar="FIGURE", help="annual_life_loss, afp or annual_damage.")
    ] = "annual_life_loss"
    top: TopOption = None
    combine: CombineOption = None
    guidelines: GuidelinesOption = None
    where: WhereOption = None
    dams: DamsOption = None
    status: Annotated[
        list[str] | None, filtering("--status", "active, excluded or mitigated.", "STATUS")
    ] = None
    category: Annotated[list[str] | None, filtering("--category", "A PFM category.", "TEXT")] = None
    loading: Annotated[list[str] | None, filtering("--loading", "Such as flood.", "TEXT")] = None
    above: Annotated[bool, filtering("--above", "Only what lies above a guideline.")] = False
    as_of: AsOfOption = None
    scenario: ScenarioOption = None

    def keywords(self) -> dict[str, Any]:
        return vars(self) | {"where": attributes(self.where)}

    def figure(self) -> str:
        from damrisk.portfolio.questions import figure_named

        return figure_named(self.by)

    def figures(self) -> list[str]:
        """AFP and ALL, with damage if that is what is ranked."""
        return list(dict.fromkeys(("afp", "annual_life_loss", self.figure())))


@dataclass(frozen=True)
class Ranked(Asked):
    """With the choice of estimate, which a Monte Carlo run does not have."""

    estimate: EstimateOption = None


def _shown(*columns: str, **headings: str) -> dict[str, str]:
    """Short headings, so that a table fits 80 columns. An empty one is the usual."""
    return {"rank": "#"} | dict.fromkeys(columns, "") | headings


@rankings.command()
@grouped
def dams(
    asked: Ranked,
    delivery: Delivery,
    show: Annotated[
        list[str] | None,
        typer.Option("--show", metavar="ATTRIBUTE", help="Add an attribute as a column."),
    ] = None,
    assessed: Annotated[bool, filtering("--assessed", "Leave out dams with no model.")] = False,
    store: StoreOption = DEFAULT_STORE,
) -> None:
    """Dams, with their standing against the guidelines. Those not assessed come last."""
    with opened(store) as portfolio:
        table = portfolio.rank_dams(unassessed=not assessed, show=show or (), **asked.keywords())
    extra = table.columns[table.columns.get_loc("warnings") + 1 :]  # type: ignore[operator]
    shown = _shown("dam", "name", *FIGURES, "n", "above_guideline", *extra)
    delivery.table("Dams", table, shown)


@rankings.command()
@grouped
def pfms(
    asked: Ranked,
    delivery: Delivery,
    dominant: Annotated[bool, filtering("--dominant", "Only the few that make up 80%.")] = False,
    confidence: Annotated[
        list[str] | None, filtering("--confidence", "low, moderate or high.", "LEVEL")
    ] = None,
    store: StoreOption = DEFAULT_STORE,
) -> None:
    """Failure modes, with each one's share of its dam and of the portfolio."""
    with opened(store) as portfolio:
        table = portfolio.rank_pfms(dominant=dominant, confidence=confidence, **asked.keywords())
    shown = _shown(
        *("dam_name", "name", *asked.figures()),
        name="Failure mode",
        share_of_dam="Of dam",
        share_of_portfolio="Of all",
        cumulative_share="Cumul.",
    )
    judged = ("likelihood_category", "life_loss_category", "confidence", "standing_uncertain")
    shown |= {name: "" for name in judged if table[name].any()}
    delivery.table("Failure modes", table, shown)


@rankings.command()
@grouped
def centers(asked: Ranked, delivery: Delivery, store: StoreOption = DEFAULT_STORE) -> None:
    """The places downstream, by the risk that each bears from all dams."""
    with opened(store) as portfolio:
        table = portfolio.rank_centers(**asked.keywords())
    shown = _shown("center", "dams", *FIGURES, "share_of_portfolio", "cumulative_share")
    delivery.table("Centers", table, shown)


@rankings.command()
@grouped
def groups(
    asked: Ranked,
    delivery: Delivery,
    group: Annotated[
        Literal["category", "loading", "both"],
        typer.Option("--group", case_sensitive=False, help="What to add the PFMs up by."),
    ] = "category",
    store: StoreOption = DEFAULT_STORE,
) -> None:
    """Failure modes added up by category, by loading, or by both."""
    with opened(store) as portfolio:
        table = portfolio.rank_groups(group, **asked.keywords())
    keys = [key for key in ("category", "loading") if key in table]
    shown = _shown(
        *(*keys, "dams", "pfms", *asked.figures()),
        share_of_portfolio="Of all",
        cumulative_share="Cumul.",
    )
    delivery.table("Groups", table, shown)


@commands.command(rich_help_panel="Questions")
@grouped
def threats(
    center: Annotated[str, typer.Argument(metavar="CENTER", help="A place downstream.")],
    asked: Ranked,
    delivery: Delivery,
    by_pfm: Annotated[bool, flag("--pfms", "A row for each failure mode.")] = False,
    upstream: Annotated[bool, flag("--upstream", "Add the linked dams farther up.")] = False,
    store: StoreOption = DEFAULT_STORE,
) -> None:
    """Which dams and failure modes threaten a center, and how much."""
    with opened(store) as portfolio:
        table = portfolio.threats(center, pfms=by_pfm, upstream=upstream, **asked.keywords())
    shown = _shown("dam_name" if by_pfm else "dam", "name", *FIGURES, "share_of_center")
    delivery.table("Threats", table, shown | ({"through": ""} if upstream else {}))


@commands.command(rich_help_panel="Questions")
@grouped
def ways(asked: Ranked, delivery: Delivery, store: StoreOption = DEFAULT_STORE) -> None:
    """The ways of combining side by side, with changes of rank or standing flagged."""
    with opened(store) as portfolio:
        table = portfolio.compare_ways(**asked.keywords())
    each_way = {f"{asked.figure()}_{way}": way for way in COMBINES}
    if not table["combine"].isin(COMBINES).all():  # some dam's steps have ways of their own
        each_way[asked.figure()] = "in use"
    shown = _shown("name", *each_way, "rank_changes", "standing_changes", **each_way)
    if table["standing_uncertain"].any():
        shown["above_guideline"] = ""
    delivery.table("Ways of combining", table, shown)


@commands.command(rich_help_panel="Questions")
@grouped
def query(
    text: Annotated[str, typer.Argument(metavar="TEXT", help="Cypher on Neo4j, SQL on a file.")],
    delivery: Delivery,
    seconds: Annotated[float, typer.Option("--seconds", help="The time limit.")] = 30.0,
    store: StoreOption = DEFAULT_STORE,
) -> None:
    """Run your own read-only query."""
    with opened(store) as portfolio:
        table = portfolio.query(text, seconds=seconds)
    delivery.table("Rows", table, {name: name for name in table.columns})
