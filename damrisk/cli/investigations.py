"""`rank investigations` and `plan-investigations`."""

from typing import Annotated, Any

import typer

from damrisk.cli.decisions import Scope
from damrisk.cli.opening import opened
from damrisk.cli.options import (
    DEFAULT_STORE,
    AsOfOption,
    DisproportionOption,
    SeedOption,
    StoreOption,
    TopOption,
    WorkersOption,
    grouped,
    trial_count,
)
from damrisk.cli.output import Delivery, say
from damrisk.cli.plans import IgnoreActionsOption, Saving, print_plan

commands = typer.Typer()
rankings = typer.Typer()

TrialsOption = Annotated[int, trial_count("Trials a dam. More also refine the values further.")]


def _force(name: str, explanation: str) -> Any:
    return typer.Option(name, metavar="DAM:INVESTIGATION", help=explanation)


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
            help="value_per_year, net_value, chance_crosses_guideline, share_of_variance or "
            "life_loss_at_stake.",
        ),
    ] = "value_per_year",
    top: TopOption = None,
    disproportion: DisproportionOption = None,
    trials: TrialsOption = 10_000,
    seed: SeedOption = 0,
    as_of: AsOfOption = None,
    workers: WorkersOption = None,
    store: StoreOption = DEFAULT_STORE,
) -> None:
    """What could be studied, by its value to the decision. Best first.

    Values always come from trials. --estimate only decides which dams --above keeps.
    """
    with opened(store, workers=workers) as portfolio:
        table = portfolio.rank_investigations(
            by=by,
            top=top,
            trials=trials,
            seed=seed,
            disproportion=disproportion,
            as_of=as_of,
            **scope.keywords(),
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
        shown |= {"share_of_variance": "Of variance", "life_loss_at_stake": ""}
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


@commands.command("plan-investigations", rich_help_panel="Questions")
@grouped
def plan_investigations(
    budget: Annotated[
        str, typer.Option("--budget", metavar="B", help="For studies: 1e6, 1,000,000 or 1M.")
    ],
    scope: Scope,
    delivery: Delivery,
    saving: Saving,
    disproportion: DisproportionOption = None,
    force_in: Annotated[list[str] | None, _force("--force-in", "Pay for this.")] = None,
    force_out: Annotated[list[str] | None, _force("--force-out", "Do not pay for this.")] = None,
    ignore_actions: IgnoreActionsOption = False,
    trials: TrialsOption = 10_000,
    seed: SeedOption = 0,
    workers: WorkersOption = None,
    store: StoreOption = DEFAULT_STORE,
) -> None:
    """The investigations with most value over their cost for a budget.

    Those at one dam are valued together, so no finding is paid for twice.
    """
    with opened(store, workers=workers) as portfolio:
        planned = portfolio.plan_investigations(
            budget,
            disproportion=disproportion,
            force_in=force_in or (),
            force_out=force_out or (),
            ignore_actions=ignore_actions,
            trials=trials,
            seed=seed,
            **scope.keywords(),
        )
        saving.keep(portfolio, planned)
    sheets = {"Selected": planned.table()} if delivery.output else {}
    print_plan(delivery, planned.to_dict(), sheets, (*planned.summary(), *planned.notes))
