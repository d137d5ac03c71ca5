"""`rank alternatives`, `sequence` and `plan`."""

from dataclasses import dataclass
from typing import Annotated, Any

import typer

from damrisk.cli.choosing import Chosen
from damrisk.cli.opening import opened
from damrisk.cli.options import (
    DEFAULT_STORE,
    AsOfOption,
    DiscountRateOption,
    SeedOption,
    StoreOption,
    TopOption,
    VslOption,
    WorkersOption,
    flag,
    grouped,
    trial_count,
)
from damrisk.cli.output import Delivery, print_json, save_tables, say, warn
from damrisk.cli.plans import IgnoreActionsOption, Saving, print_plan

commands = typer.Typer()
rankings = typer.Typer()

IndicatorOption = Annotated[
    str,
    typer.Option(
        "--by",
        metavar="INDICATOR",
        help="csls, acsls, ewacsls, benefit_cost or disproportionality.",
    ),
]


def _force(name: str, explanation: str) -> Any:
    return typer.Option(name, metavar="DAM:ALTERNATIVE", help=explanation)


@dataclass(frozen=True)
class Scope(Chosen):
    """With the prices of a decision, for this call alone."""

    discount_rate: DiscountRateOption = None
    vsl: VslOption = None


@rankings.command()
@grouped
def alternatives(
    scope: Scope,
    delivery: Delivery,
    by: IndicatorOption = "csls",
    top: TopOption = None,
    trials: Annotated[
        int | None, trial_count("Add the chance of ending below the guidelines.")
    ] = None,
    seed: SeedOption = 0,
    as_of: AsOfOption = None,
    workers: WorkersOption = None,
    store: StoreOption = DEFAULT_STORE,
) -> None:
    """What could be built, by what it costs to save a life. Best first."""
    with opened(store, workers=workers) as portfolio:
        table = portfolio.rank_alternatives(
            by=by, top=top, trials=trials, seed=seed, as_of=as_of, **scope.keywords()
        )
    shown = {"rank": "#", "dam": "Dam", "alternative": "Alternative"}
    if any(table["includes"]):
        shown["includes"] = ""
    shown |= {"cost": "", "annual_life_loss_before": "", "annual_life_loss_after": ""}
    if any(table["background_life_loss_rise"]):
        shown["gain"] = ""
    shown |= dict.fromkeys(("csls", "acsls", by.strip().lower().replace("-", "_")), "")
    shown["above_guideline_after"] = "Ends above"
    if trials is not None:
        shown["chance_below_after"] = "Chance below"
    if any(table["raises"]):
        shown["raises"] = ""
    delivery.table("Alternatives", table, shown)
    if len(table) and not (delivery.as_json or delivery.output):
        say("--output and --json add EWACSLS, the benefit-cost ratio and every other figure.")


@commands.command()
@grouped
def sequence(
    scope: Scope,
    delivery: Delivery,
    by: IndicatorOption = "csls",
    workers: WorkersOption = None,
    store: StoreOption = DEFAULT_STORE,
) -> None:
    """Alternatives in the order to build them, with the risk that remains as money is spent."""
    with opened(store, workers=workers) as portfolio:
        steps = portfolio.sequence(by=by, **scope.keywords())
    table = steps.table()
    if not delivery.as_json:
        shown = {"rank": "#", "dam": "Dam", "alternative": "Alternative"}
        shown |= {name: "" for name in ("includes", "replaces") if any(table[name])}
        shown |= dict.fromkeys(("cost", steps.result.indicator, "cumulative_cost"), "")
        shown |= {"annual_life_loss": "ALL left", "dams_above": ""}
        if any(table["dams_uncertain"]):
            shown["dams_uncertain"] = "In doubt"
        delivery.table("Sequence", table, shown)
        return
    if delivery.output:
        save_tables(delivery.output, {"Sequence": table}, (*steps.notes, *steps.warnings))
    print_json(steps.to_dict())
    warn(*steps.warnings)


@commands.command()
@grouped
def plan(
    budget: Annotated[
        str, typer.Option("--budget", metavar="B", help="Capital: 12e6, 12,000,000 or 12M.")
    ],
    scope: Scope,
    delivery: Delivery,
    saving: Saving,
    annual_budget: Annotated[
        str | None, typer.Option("--annual-budget", metavar="A", help="For the annual costs.")
    ] = None,
    max_csls: Annotated[
        str | None,
        typer.Option(
            "--max-csls", metavar="X", help="Buy nothing dearer for each life, given the rest."
        ),
    ] = None,
    by: Annotated[
        str, typer.Option("--by", metavar="FIGURE", help="annual_life_loss, afp or annual_damage.")
    ] = "annual_life_loss",
    force_in: Annotated[list[str] | None, _force("--force-in", "Build this.")] = None,
    force_out: Annotated[list[str] | None, _force("--force-out", "Do not build this.")] = None,
    guidelines_first: Annotated[
        bool, flag("--guidelines-first", "Put dams above a guideline first.")
    ] = False,
    ignore_actions: IgnoreActionsOption = False,
    time_limit: Annotated[
        float, typer.Option("--time-limit", metavar="SECONDS", help="How long to seek a proof.")
    ] = 60.0,
    workers: WorkersOption = None,
    store: StoreOption = DEFAULT_STORE,
) -> None:
    """The alternatives that leave the least risk for a budget."""
    with opened(store, workers=workers) as portfolio:
        planned = portfolio.plan(
            budget,
            annual_budget=annual_budget,
            max_csls=max_csls,
            by=by,
            force_in=force_in or (),
            force_out=force_out or (),
            guidelines_first=guidelines_first,
            ignore_actions=ignore_actions,
            time_limit=time_limit,
            **scope.keywords(),
        )
        saving.keep(portfolio, planned)
    sheets = {name.title(): planned.table(name) for name in ("selected", "dams") if delivery.output}
    print_plan(delivery, planned.to_dict(), sheets, (*planned.summary(), *planned.notes))
