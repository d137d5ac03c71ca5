"""`rank investigations`."""

from typing import Annotated

import typer

from damrisk.cli.decisions import Scope
from damrisk.cli.opening import opened
from damrisk.cli.options import (
    DEFAULT_STORE,
    SeedOption,
    StoreOption,
    TopOption,
    WorkersOption,
    grouped,
    trial_count,
)
from damrisk.cli.output import Delivery, say

commands = typer.Typer()
rankings = typer.Typer()


@rankings.command()
@grouped
def investigations(
    scope: Scope,
    delivery: Delivery,
    by: Annotated[
        str,
        typer.Option(
            "--by",
            metavar="FIGURE",
            help="value_per_year, net_value, chance_crosses_guideline or share_of_variance.",
        ),
    ] = "value_per_year",
    top: TopOption = None,
    trials: Annotated[int, trial_count("Trials a dam.")] = 10_000,
    seed: SeedOption = 0,
    workers: WorkersOption = None,
    store: StoreOption = DEFAULT_STORE,
) -> None:
    """What could be studied, by its value to the decision. Best first.

    Values always come from trials. --estimate only decides which dams --above keeps.
    """
    with opened(store, workers=workers) as portfolio:
        table = portfolio.rank_investigations(
            by=by, top=top, trials=trials, seed=seed, **scope.keywords()
        )
    shown = {
        "rank": "#",
        "dam": "Dam",
        "name": "Study",
        "value_per_year": "Yearly value",
        "value_per_year_se": "Error",
        "present_value": "",
        "cost": "",
        "chance_decision_changes": "Changes choice",
        "chance_crosses_guideline": "Crosses line",
    }
    if table["value_per_year"].isna().all():  # beside values, it would not fit 80 columns
        shown["share_of_variance"] = "Of variance"
    shown = {name: heading for name, heading in shown.items() if table[name].notna().any()}
    if any(table["standing_uncertain"]):
        shown["standing_uncertain"] = ""
    if any(table["not_given"]):
        shown["not_given"] = ""
    delivery.table("Investigations", table, shown)
    if len(table) and not (delivery.as_json or delivery.output):
        say()
        for rank, reason in zip(table["rank"], table["reason"], strict=True):
            say(f"{rank}. {reason}")
