"""`uncertainty`, `sensitivity`, `interventions` and `sweep`: how sure we are, and why."""

from typing import TYPE_CHECKING, Annotated, Literal

import typer

from damrisk.cli.layout import plain_figure
from damrisk.cli.opening import opened
from damrisk.cli.options import (
    DEFAULT_STORE,
    SeedOption,
    StoreOption,
    SubjectArgument,
    WorkersOption,
    flag,
    grouped,
    is_file,
    trial_count,
)
from damrisk.cli.output import Delivery, print_json, print_table, save_tables, say, tell, warn
from damrisk.cli.rankings import Asked
from damrisk.cli.running import RunOptions
from engine.errors import DamriskError
from engine.figures import FIGURES

if TYPE_CHECKING:
    from damrisk.present.results.assessment import Assessment
    from damrisk.present.results.portfolio_monte_carlo import PortfolioMonteCarlo

commands = typer.Typer()

_PANEL = "Uncertainty"

TrialsOption = Annotated[int | None, trial_count("For each dam. Default: 10,000.")]


@commands.command(rich_help_panel=_PANEL)
@grouped
def uncertainty(
    asked: Asked,
    delivery: Delivery,
    trials: TrialsOption = None,
    seed: SeedOption = 0,
    pfms: Annotated[bool, flag("--pfms", "A row for each failure mode.")] = False,
    workers: WorkersOption = None,
    scheduler: Annotated[
        str | None, typer.Option("--scheduler", metavar="ADDRESS", help="Run on a Dask cluster.")
    ] = None,
    store: StoreOption = DEFAULT_STORE,
) -> None:
    """Monte Carlo for the portfolio: each dam's spread and range of rank, and the total."""
    count = _checked(trials, seed)
    try:
        with opened(store, workers=workers) as portfolio:
            run = portfolio.uncertainty(
                trials=count, seed=seed, scheduler=scheduler, **asked.keywords()
            )
    except KeyboardInterrupt:
        tell("Stopped. The dams that finished are kept, and the same command goes on from there.")
        raise
    if delivery.output:
        names = ("pfms", "dams", "total") if pfms else ("dams", "pfms", "total")
        sheets = {name: run.table(name) for name in names}
        save_tables(delivery.output, sheets, (*run.notes, *run.warnings))
    if delivery.as_json:
        print_json(run.to_dict())
    elif not delivery.output:
        _print_portfolio(run, pfms)
    tell(f"Dams run now: {run.computed:,}. Already stored: {len(run.dams) - run.computed:,}.")
    warn(*run.warnings)


def _print_portfolio(run: "PortfolioMonteCarlo", pfms: bool) -> None:
    from damrisk.present.display.columns import column
    from damrisk.present.display.coverage import marked

    if not run.dams:
        say("Dams: none.")
        return
    by = run.result.by
    rows = run.rows("pfms" if pfms else "dams")
    shown = {"dam_name": "", "name": "Failure mode"} if pfms else {"rank": "#", "name": ""}
    shown |= {f"{by}_mean": "Mean", f"{by}_p5": "5%", f"{by}_p95": "95%"}
    if any(row.get(f"chance_above_{by}") is not None for row in rows):
        shown[f"chance_above_{by}"] = "Above guideline"
    if any(row["standing_uncertain"] for row in rows):
        shown["standing_uncertain"] = ""
    if not pfms:
        shown |= {"ranks": "Rank 5%-95%", "chance_top_ten": "In top ten"}
        rows = [row | {"ranks": f"{row['rank_p5']}-{row['rank_p95']}"} for row in rows]
    say(f"{column(by).title}, by Monte Carlo")
    print_table(rows, shown)
    say()
    total = marked(run.rows("total")[0])
    mean, error, low, high = (
        plain_figure(column(by).show(total[f"{by}_{each}"])) for each in ("mean", "se", "p5", "p95")
    )
    figures = f"mean {mean} (standard error {error}), 5% to 95% {low} to {high}"
    say(f"Total of {len(run.dams):,}: {'not known' if total[f'{by}_mean'] is None else figures}.")
    for note in run.notes:
        say(note)


@commands.command(rich_help_panel=_PANEL)
@grouped
def sensitivity(
    subject: SubjectArgument,
    choices: RunOptions,
    delivery: Delivery,
    trials: TrialsOption = None,
    seed: SeedOption = 0,
    by: Annotated[
        Literal["annual_life_loss", "afp"] | None,
        typer.Option("--by", case_sensitive=False, help="Default: ALL, if there is life loss."),
    ] = None,
    store: StoreOption = DEFAULT_STORE,
) -> None:
    """Which inputs a dam's risk rests on: a tornado, and shares of the variance."""
    from damrisk.one_dam import influences

    count = _checked(trials, seed)
    assessment = _assessed(subject, choices, store)
    figure = by or ("annual_life_loss" if assessment.annual_life_loss else "afp")
    table = influences.sensitivity(assessment, count, seed).table(figure)
    shown = ["input", f"{figure}_low", f"{figure}_high", f"variance_share_{figure}"]
    if any(table["shared_with"]):
        shown.insert(1, "shared_with")
    delivery.table("Uncertain inputs", table, shown)


@commands.command(rich_help_panel=_PANEL)
@grouped
def interventions(
    subject: SubjectArgument,
    choices: RunOptions,
    delivery: Delivery,
    only: Annotated[
        list[str] | None,
        typer.Option("--only", metavar="NAME", help="Vary this one. Repeatable. Default: all."),
    ] = None,
    store: StoreOption = DEFAULT_STORE,
) -> None:
    """A dam's risk for every with/without combination of its interventions."""
    from damrisk.one_dam import influences

    table = influences.interventions(_assessed(subject, choices, store), only or ())
    shown: dict[str, str] = dict.fromkeys(FIGURES, "")
    if not (delivery.as_json or delivery.output):  # the names are too long to repeat in each row
        names = dict(enumerate(table["with"][0], 1))
        for number, name in names.items():
            say(f"{number}  {name}")
            table[str(number)] = ["with" if name in kept else "without" for kept in table["with"]]
        say()
        shown = dict.fromkeys(map(str, names), "") | shown
    delivery.table("Interventions", table, shown)


@commands.command(rich_help_panel=_PANEL)
@grouped
def sweep(
    subject: SubjectArgument,
    parameter: Annotated[str, typer.Argument(metavar="PARAMETER", help="One of the model's.")],
    choices: RunOptions,
    delivery: Delivery,
    start: Annotated[float | None, typer.Option("--from", help="The first value.")] = None,
    stop: Annotated[float | None, typer.Option("--to", help="The last value.")] = None,
    points: Annotated[int, typer.Option("--points", min=2, max=1000, help="Evenly spaced.")] = 11,
    values: Annotated[
        list[float] | None,
        typer.Option("--value", help="In place of --from and --to. Repeatable."),
    ] = None,
    store: StoreOption = DEFAULT_STORE,
) -> None:
    """A dam's risk as one parameter goes through a range of values."""
    from damrisk.one_dam import influences

    if start is not None and stop is not None and not values:
        steps = (start + (stop - start) * point / (points - 1) for point in range(points))
        values = [float(f"{value:.14g}") for value in steps]  # 0.3, not 0.30000000000000004
    elif not values or start is not None or stop is not None:
        raise DamriskError("Give either --from and --to, or --value for each value.")
    table = influences.sweep(_assessed(subject, choices, store), parameter, values)
    shown = {"value": parameter} | dict.fromkeys(FIGURES, "")
    delivery.table("Sweep", table, shown)


def _checked(trials: int | None, seed: int) -> int:
    """The trial count, refused before any work if it cannot be used."""
    from engine.uncertainty.sampling import DEFAULT_TRIALS, check_sample

    count = DEFAULT_TRIALS if trials is None else trials
    check_sample(count, seed)
    return count


def _assessed(subject: str, choices: RunOptions, store: str) -> "Assessment":
    if is_file(subject):
        from damrisk.one_dam.running import run as run_model

        return run_model(subject, **choices.keywords())
    with opened(store) as portfolio:
        return portfolio.explain(subject, **choices.keywords())
