"""Turns of phrase that both reports use."""

from damrisk.present.display.numbers import rate
from engine.model.dam import Record

ESTIMATE_NAMES: dict[str, str] = {"point": "Point estimate", "mean": "Monte Carlo mean"}


def yearly_chance(afp: float) -> str:
    odds = f", or about 1 in {float(f'{1 / afp:.3g}'):,.0f}" if 1e-9 <= afp <= 0.5 else ""
    return f"{rate(afp)} a year{odds}"


def provenance(record: Record) -> str:
    """What a model says about one of its parts."""
    parts = (record.description, record.source and f"Source: {record.source}")
    return " ".join(part if part.endswith(".") else f"{part}." for part in parts if part)
