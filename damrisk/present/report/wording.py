"""Turns of phrase that both reports use."""

from collections.abc import Iterable

from damrisk.present.display.numbers import number, rate, share
from engine.guidelines import LINE_NAMES
from engine.model.dam import Record


def joined(items: Iterable[str]) -> str:
    *first, last = items
    return f"{', '.join(first)} and {last}" if first else last


def yearly_chance(afp: float) -> str:
    odds = f", or about 1 in {float(f'{1 / afp:.3g}'):,.0f}" if 1e-9 <= afp <= 0.5 else ""
    return f"{rate(afp)} a year{odds}"


def standing(lines_above: Iterable[str], judged: bool | None) -> str:
    """A table's cell: the lines that a risk lies above."""
    names = [LINE_NAMES[line] for line in lines_above]
    return f"above {', '.join(names)}" if names else "" if judged is None else "below"


def times_limit(ratio: float) -> str:
    return f"{number(ratio)} times the limit" if ratio >= 1 else f"{share(ratio)} of the limit"


def provenance(record: Record) -> str:
    """What a model says about one of its parts."""
    parts = (record.description, record.source and f"Source: {record.source}")
    return " ".join(part if part.endswith(".") else f"{part}." for part in parts if part)
