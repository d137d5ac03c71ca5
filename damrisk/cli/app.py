"""The tree of commands. A module offers `commands`, or `rankings` to stand under `rank`."""

from typing import Annotated

import typer

from damrisk.cli import (
    decisions,
    getting_started,
    history,
    import_export,
    investigations,
    pathways,
    plans,
    program,
    rankings,
    reports,
    rivers,
    running,
    scenarios,
    serve,
    settings,
    together,
    uncertainty,
    upkeep,
)
from damrisk.cli.output import say

app = typer.Typer(
    help="Rank the failure modes of a portfolio of dams, and decide what to fix first.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["--help", "-h"]},
)
rank = typer.Typer(help="Rank the portfolio, worst first.", no_args_is_help=True)


def _show_version(asked: bool) -> None:
    if asked:
        import damrisk

        say(f"damrisk {damrisk.__version__}")
        raise typer.Exit


@app.callback()
def _before_any_command(
    version: Annotated[
        bool,
        typer.Option(
            "--version", metavar="", help="Show the version.", callback=_show_version, is_eager=True
        ),
    ] = False,
) -> None:
    """Declares the options that stand before a command."""


app.add_typer(getting_started.commands)
app.add_typer(serve.commands)
app.add_typer(running.commands)
app.add_typer(pathways.commands)
app.add_typer(scenarios.commands)
app.add_typer(import_export.commands)
app.add_typer(upkeep.commands)
app.add_typer(settings.commands)
app.add_typer(rank, name="rank", rich_help_panel="Questions")
rank.add_typer(rankings.rankings)
rank.add_typer(decisions.rankings)
rank.add_typer(investigations.rankings)
app.add_typer(rankings.commands)
app.add_typer(decisions.commands)
app.add_typer(investigations.commands)
app.add_typer(plans.commands, name="plans")
app.add_typer(together.commands)
app.add_typer(uncertainty.commands)
app.add_typer(reports.commands)
app.add_typer(rivers.commands)
app.add_typer(program.commands)
app.add_typer(history.commands)
