"""A model that gives no damage has an annual damage of 0, which is not an estimate."""

from collections.abc import Mapping
from typing import Any

from damrisk.present.display.numbers import counted, money
from engine.figures import Risk

NO_DAMAGE = "A dash for damage: the model gives none."


def lacks_damage(afp: Any, annual_damage: Any) -> Any:
    """Whether a failure can happen and yet costs nothing. Takes numbers, or columns of them."""
    return (afp > 0) & (annual_damage == 0)


def damage_or_dash(risk: Risk) -> str:
    return money(None if lacks_damage(risk.afp, risk.annual_damage) else risk.annual_damage)


def without_false_zero(row: Mapping[str, Any]) -> Mapping[str, Any]:
    """The row as it is to be shown: damage that is not given is missing."""
    if "annual_damage" in row and lacks_damage(row.get("afp") or 0, row["annual_damage"]):
        return {**row, "annual_damage": None}
    return row


def damage_caution(lacking: int) -> str:
    """For a total over dams, of which so many give no damage."""
    if not lacking:
        return ""
    return (
        f"No damage is given for {counted(lacking, 'dam')}, so annual damage, ACSLS and the "
        "benefit-cost ratio count none there."
    )
