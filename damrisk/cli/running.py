"""`run` and `explain`: one dam's risk, from a file or from the portfolio."""

from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from damrisk.cli.opening import opened
from damrisk.cli.options import (
    DEFAULT_STORE,
    CombineOption,
    DamArgument,
    GuidelinesOption,
    ScenarioOption,
    StoreOption,
    TailOption,
    flag,
    grouped,
    is_file,
    trial_count,
)
from damrisk.cli.output import Delivery, print_json, save_tables, warn
from damrisk.cli.progress import shown_progress
from engine.combining.way import Joint
from engine.errors import DamriskError

if TYPE_CHECKING:
    from damrisk.present.results.assessment import Assessment
    from damrisk.present.results.monte_carlo import MonteCarlo

commands = typer.Typer()

_PANEL = "One dam"

RevisionOption = Annotated[
    int | None, typer.Option("--revision", metavar="N", help="Default: the present one.")
]


@dataclass(frozen=True)
class RiskOptions:
    """The options that change a dam's figures."""

    combine: CombineOption = None
    joint: Annotated[
        Joint | None,
        typer.Option("--joint", case_sensitive=False, help="The loss when PFMs fail together."),
    ] = None
    dependence: Annotated[
        str | None,
        typer.Option(
            "--dependence",
            metavar="KIND",
            help="Of PFMs under one load: independent, positive, negative, or a correlation "
            "from 0 to 1.",
        ),
    ] = None
    no_intervention: Annotated[
        bool, flag("--no-intervention", "Take every intervention to fail.")
    ] = False
    alternatives: Annotated[
        list[str] | None,
        typer.Option("--alternative", metavar="ID", help="With this alternative. Repeatable."),
    ] = None
    scenario: ScenarioOption = None

    def keywords(self) -> dict[str, Any]:
        keywords = vars(self) | {"alternatives": self.alternatives or ()}
        return {"intervention": not keywords.pop("no_intervention")} | keywords


@dataclass(frozen=True)
class RunOptions(RiskOptions):
    """Those, and the guidelines that the figures are judged by."""

    guidelines: GuidelinesOption = None


@dataclass(frozen=True)
class Depth:
    """How much to compute and to show."""

    trials: Annotated[int | None, trial_count("Add a Monte Carlo run.")] = None
    seed: Annotated[int | None, typer.Option("--seed", metavar="S", help="Of the trials.")] = None
    tail: TailOption = None
    details: Annotated[
        bool, flag("--details", "Also trees, centers, load ranges and pathways.")
    ] = False

    def __post_init__(self) -> None:
        if self.seed is not None and self.trials is None:
            raise DamriskError("A point estimate draws nothing, so --seed needs --trials.")
        if self.trials is not None:
            from engine.uncertainty.sampling import check_sample

            check_sample(self.trials, self.seed or 0)


@commands.command(rich_help_panel=_PANEL)
@grouped
def run(
    model: Annotated[Path, typer.Argument(metavar="MODEL", help="A dam's YAML or JSON file.")],
    choices: RunOptions,
    depth: Depth,
    delivery: Delivery,
) -> None:
    """Evaluate a model file. No portfolio is needed."""
    from damrisk.one_dam.running import run as run_model

    _deliver(run_model(model, tail=depth.tail, **choices.keywords()), depth, delivery)


@commands.command(rich_help_panel=_PANEL)
@grouped
def explain(
    dam: DamArgument,
    choices: RunOptions,
    depth: Depth,
    delivery: Delivery,
    revision: RevisionOption = None,
    store: StoreOption = DEFAULT_STORE,
) -> None:
    """Like run, for a dam in the portfolio and with the portfolio's settings."""
    with opened(store) as portfolio:
        assessment = portfolio.explain(
            dam, revision=revision, tail=depth.tail, **choices.keywords()
        )
    _deliver(assessment, depth, delivery)


def is_stored(subject: str, revision: int | None) -> bool:
    """Whether a command's subject is a dam in the portfolio. A file has no revisions to choose."""
    if not is_file(subject):
        return True
    if revision is not None:
        raise DamriskError(f'--revision is for a dam in the portfolio, and "{subject}" is a file.')
    return False


def _deliver(assessment: "Assessment", depth: Depth, delivery: Delivery) -> None:
    trials = _trials(assessment, depth)
    warnings = list(dict.fromkeys((*assessment.warnings, *(trials.warnings if trials else ()))))
    if delivery.output:
        _save(delivery.output, assessment, trials)
    if delivery.as_json:
        uncertainty = {"uncertainty": trials.to_dict()} if trials else {}
        print_json(assessment.to_dict() | {"warnings": warnings} | uncertainty)
    elif not delivery.output:
        from damrisk.cli.summary import print_summary

        print_summary(assessment, trials, details=depth.details)
    warn(*warnings)


def _trials(assessment: "Assessment", depth: Depth) -> "MonteCarlo | None":
    if depth.trials is None:
        return None
    from damrisk.one_dam.monte_carlo import monte_carlo

    seed = {} if depth.seed is None else {"seed": depth.seed}
    with shown_progress() as progress:
        return monte_carlo(assessment, depth.trials, progress=partial(progress, "Trials"), **seed)


def _save(file: Path, assessment: "Assessment", trials: "MonteCarlo | None") -> None:
    """A CSV file takes only the first table: the trials, or else the tail, or else the PFMs."""
    from damrisk.present.display.frames import frame
    from damrisk.present.results.assessment import TABLES
    from damrisk.present.results.tail import TAIL_TABLES

    summary = assessment.summary()
    sheets = {"pfms": assessment.table("pfms"), "dam": frame([summary], list(summary))}
    sheets |= {name: assessment.table(name) for name in TABLES}
    tails = {name: assessment.table(name) for name in TAIL_TABLES} if assessment._tail else {}
    sheets = tails | sheets if file.suffix.lower() == ".csv" else sheets | tails
    sheets["pathways"]["states"] = [
        [f"{step}: {state}" for step, state in row["states"].items()]
        for row in assessment.rows("pathways")
    ]
    notes = (*assessment.notes, *assessment.warnings)
    if trials:
        if file.suffix.lower() == ".csv":
            sheets.clear()
        sheets["uncertainty"] = trials.table("spread")
        sheets |= {name: trials.table(name) for name in ("cloud", "fn_bands")}
        sheets["uncertainty_kinds"] = trials.table("kinds")
        sheets |= {"uncertainty_tail": trials.table("tail")} if tails else {}
        notes += (*trials.notes, *trials.warnings)
    save_tables(file, sheets, notes)
