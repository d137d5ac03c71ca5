"""`scenarios`: a dam and its what-ifs, side by side."""

from typing import TYPE_CHECKING, Annotated

import typer

from damrisk.cli.opening import opened
from damrisk.cli.options import (
    DEFAULT_STORE,
    StoreOption,
    SubjectArgument,
    grouped,
    trial_count,
)
from damrisk.cli.output import Delivery, print_table, say
from damrisk.cli.running import Depth, RevisionOption, RunOptions, is_stored
from damrisk.present.display.frames import records
from damrisk.present.display.scenarios import FIGURES_SHOWN, SHARES_SHOWN, spread_shown

if TYPE_CHECKING:
    import pandas as pd

commands = typer.Typer()


@commands.command(rich_help_panel="One dam")
@grouped
def scenarios(
    subject: SubjectArgument,
    choices: RunOptions,
    delivery: Delivery,
    trials: Annotated[int | None, trial_count("Add a Monte Carlo run of each.")] = None,
    seed: Annotated[int | None, typer.Option("--seed", metavar="S", help="Of the trials.")] = None,
    revision: RevisionOption = None,
    store: StoreOption = DEFAULT_STORE,
) -> None:
    """A dam as it is and in each of its scenarios, with the share of risk that each removes."""
    Depth(trials, seed)  # refuses a seed without trials
    asked = choices.keywords()
    asked |= {"trials": trials} if seed is None else {"trials": trials, "seed": seed}
    if is_stored(subject, revision):
        with opened(store) as portfolio:
            table = portfolio.scenarios(subject, revision=revision, **asked)
    else:
        from damrisk.one_dam.scenarios import scenarios as of_model

        table = of_model(subject, **asked)
    *earlier, last = _tables(table, by_trials=trials is not None)
    for shown in () if delivery.as_json or delivery.output else earlier:
        print_table(records(table), shown)
        say()
    delivery.table("Scenarios", table, last)


def _tables(table: "pd.DataFrame", by_trials: bool) -> list[dict[str, str]]:
    """The columns that people see, in tables that fit a terminal."""
    tables = [FIGURES_SHOWN, SHARES_SHOWN] if len(table) > 1 else [FIGURES_SHOWN]
    if by_trials:
        tables.append(
            spread_shown("annual_life_loss" if table["annual_life_loss"].any() else "afp")
        )
    return tables
