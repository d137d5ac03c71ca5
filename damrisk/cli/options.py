"""Options that several commands share, singly or in groups."""

import dataclasses
import functools
import inspect
import math
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from damrisk.pairs import pairs
from engine.combining import COMBINES, Combine
from engine.settings import Estimate

if TYPE_CHECKING:
    from loaders.tables.numbers import Quantity

DEFAULT_STORE = "portfolio.db"


def flag(name: str, explanation: str) -> Any:
    """An option that takes no value, and whose help does not suggest one."""
    return typer.Option(name, metavar="", help=explanation)


def filtering(name: str, explanation: str, metavar: str = "") -> Any:
    return typer.Option(name, metavar=metavar, help=explanation, rich_help_panel="Filters")


def trial_count(explanation: str) -> Any:
    return typer.Option("--trials", metavar="N", parser=_count, help=explanation)


def _count(typed: str) -> int:
    if not (value := _number(typed, "amount", "10000, 10,000 or 1e4")).is_integer():
        raise typer.BadParameter(f"{typed} is not a whole number.")
    return int(value)


def _rate(typed: str) -> float:
    return _number(typed, "number", "0.03 or 3%")


def _money(typed: str) -> float:
    return _number(typed, "money", "13.2e6, 13,200,000 or 13.2M")


def _number(typed: str, quantity: "Quantity", examples: str) -> float:
    """Written in any way that a sheet's cell may be."""
    with suppress(ValueError):  # plain numbers need no import
        if math.isfinite(plain := float(typed)):
            return plain
    from loaders.tables.grid import CellError
    from loaders.tables.numbers import Notation

    with suppress(CellError):
        if (value := Notation(quantity).number(typed)) is not None:
            return value
    raise typer.BadParameter(f"write a number such as {examples}.")


StoreOption = Annotated[
    str,
    typer.Option(
        "--store",
        envvar="DAMRISK_STORE",
        metavar="STORE",
        help="The portfolio: a file, or an address such as neo4j://host:7687.",
    ),
]
JsonOption = Annotated[bool, flag("--json", "Print JSON, for programs.")]
OutputOption = Annotated[
    Path | None,
    typer.Option("--output", "-o", metavar="FILE", help="Save all columns as .csv or .xlsx."),
]
CombineOption = Annotated[
    Combine | None,
    typer.Option(
        "--combine",
        case_sensitive=False,
        metavar="WAY",
        help=f"One of {', '.join(COMBINES)}. Default: the dam's own choice.",
    ),
]
EstimateOption = Annotated[
    Estimate | None,
    typer.Option(
        "--estimate",
        case_sensitive=False,
        metavar="point|mean",
        help="The point estimate, or the Monte Carlo mean. Default: the portfolio's setting.",
    ),
]
GuidelinesOption = Annotated[
    str | None,
    typer.Option(
        "--guidelines",
        metavar="SET",
        help="reclamation, usace, ancold-existing, ancold-new, or your own file.",
    ),
]
DiscountRateOption = Annotated[
    float | None,
    typer.Option("--discount-rate", metavar="R", parser=_rate, help="Such as 0.03 or 3%."),
]
CorrelationOption = Annotated[
    float,
    typer.Option(
        "--correlation", metavar="R", parser=_rate, help="Of the loads, 0 to 1. 1: one AEP for all."
    ),
]
VslOption = Annotated[
    float | None,
    typer.Option("--vsl", metavar="V", parser=_money, help="The value of a statistical life."),
]
DisproportionOption = Annotated[
    float | None,
    typer.Option(
        "--disproportion",
        metavar="D",
        help="In valuing investigations, ALL above the guideline counts D times.",
    ),
]
AsOfOption = Annotated[
    str | None,
    typer.Option("--as-of", metavar="DAY", help="Each dam's latest assessment by then."),
]
TailOption = Annotated[
    str | None,
    typer.Option(
        "--tail", metavar="A", help="Add the value at risk at this annual probability, such as 1%."
    ),
]
ScenarioOption = Annotated[
    str | None,
    typer.Option("--scenario", metavar="ID", help="In this scenario: one of a model's what-ifs."),
]
SeedOption = Annotated[int, typer.Option("--seed", metavar="S", help="Of the trials.")]
WhereOption = Annotated[
    list[str] | None, filtering("--where", "An attribute, such as state=CA.", "NAME=VALUE")
]
DamsOption = Annotated[list[str] | None, filtering("--dam", "Only this dam.", "ID")]
TopOption = Annotated[
    int | None, typer.Option("--top", min=1, metavar="N", help="Only the first N rows.")
]
WorkersOption = Annotated[
    int | None,
    typer.Option("--workers", min=1, metavar="N", help="Processes to use. Default: one a core."),
]
AuthorOption = Annotated[
    str | None, typer.Option("--author", help="Who made the change. Default: your user name.")
]
NoteOption = Annotated[str, typer.Option("--note", "-m", help="Why, for the history.")]
DamArgument = Annotated[str, typer.Argument(metavar="DAM", help="The dam's id.")]
SubjectArgument = Annotated[
    str, typer.Argument(metavar="MODEL|DAM", help="A model file, or a dam's id in the portfolio.")
]


def is_file(subject: str) -> bool:
    """Whether MODEL|DAM names a file. A table counts, so that the reader can say what to do."""
    from loaders.models.reading import TABLE_SUFFIXES

    path = Path(subject)
    suffix = path.suffix.lower()
    return suffix in (".yaml", ".yml", ".json") or (suffix in TABLE_SUFFIXES and path.is_file())


def attributes(typed: list[str] | None) -> dict[str, list[str]]:
    """The values that `--where` allows for each attribute."""
    where: dict[str, list[str]] = {}
    for name, value in pairs(typed, "--where", "state=CA"):
        where.setdefault(name, []).append(value)
    return where


def grouped(command: Callable[..., None]) -> Callable[..., None]:
    """Let a command take a dataclass, each of whose fields is an option with a default."""
    groups: dict[str, Any] = {}
    parameters: list[inspect.Parameter] = []
    for name, parameter in inspect.signature(command).parameters.items():
        if dataclasses.is_dataclass(parameter.annotation):
            groups[name] = parameter.annotation
            parameters += inspect.signature(groups[name]).parameters.values()
        else:
            parameters.append(parameter)

    @functools.wraps(command)
    def gathering(**given: Any) -> None:
        gathered = {
            name: group(**{each.name: given.pop(each.name) for each in dataclasses.fields(group)})
            for name, group in groups.items()
        }
        command(**given, **gathered)

    flat = [parameter.replace(kind=parameter.KEYWORD_ONLY) for parameter in parameters]
    gathering.__dict__["__signature__"] = inspect.Signature(flat)
    gathering.__annotations__ = {parameter.name: parameter.annotation for parameter in flat}
    return gathering
