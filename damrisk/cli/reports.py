"""`report`."""

from pathlib import Path
from typing import Annotated

import typer

from damrisk.cli.decisions import Scope
from damrisk.cli.opening import opened
from damrisk.cli.options import (
    DEFAULT_STORE,
    JsonOption,
    ScenarioOption,
    SeedOption,
    StoreOption,
    TailOption,
    WorkersOption,
    grouped,
    trial_count,
)
from damrisk.cli.output import check_output, print_json, say
from damrisk.files import write_whole
from engine.errors import DamriskError

commands = typer.Typer()


@commands.command(rich_help_panel="Questions")
@grouped
def report(
    scope: Scope,
    dam: Annotated[
        str | None,
        typer.Argument(metavar="DAM", help="A dam's id. Leave it out for the whole portfolio."),
    ] = None,
    output: Annotated[
        Path | None,
        typer.Option(
            "--output", "-o", metavar="FILE", help="Default: report.html, or report-DAM.html."
        ),
    ] = None,
    trials: Annotated[
        int | None, trial_count("Default: 10,000 a dam. 0 leaves out uncertainty.")
    ] = None,
    seed: SeedOption = 0,
    top: Annotated[
        int, typer.Option("--top", min=1, metavar="N", help="Rows of a portfolio's longer tables.")
    ] = 25,
    details: Annotated[
        int,
        typer.Option(
            "--details", min=0, metavar="N", help="The worst N dams get their trees and inputs."
        ),
    ] = 3,
    scenario: ScenarioOption = None,
    tail: TailOption = None,
    as_json: JsonOption = False,
    workers: WorkersOption = None,
    store: StoreOption = DEFAULT_STORE,
) -> None:
    """Write a report on a dam or the portfolio: one HTML file that opens offline and prints."""
    from engine.uncertainty.sampling import DEFAULT_TRIALS
    from loaders.models import file_names

    deciding = scope.keywords()
    if dam is None and len(scope.dams or ()) == 1 and not (scope.where or scope.above):
        (dam,) = deciding.pop("dams")
    named = [each for each in (dam, scenario) if each is not None]
    suffix = "".join(f"-{Path(file_names([each])[each]).stem}" for each in named)
    file = output or Path(f"report{suffix}.html")
    if file.suffix.lower() not in (".html", ".htm"):
        raise DamriskError(
            f'--output takes a name that ends in .html, not "{file}". '
            "For a PDF, print that file from a browser."
        )
    check_output(file)
    count = DEFAULT_TRIALS if trials is None else trials
    with opened(store, workers=workers) as portfolio:
        text = portfolio.report(
            dam,
            trials=count,
            seed=seed,
            top=top,
            details=details,
            scenario=scenario,
            tail=tail,
            **deciding,
        )
    write_whole({file: text.encode("utf-8")})
    if as_json:
        print_json({"file": str(file)})
    else:
        say(f"Saved {file}")
