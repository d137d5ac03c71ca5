"""The ways of combining PFMs that compete under one load.

Each is a module, named as users name it, whose `WAY` follows the contract in `way.py`. To add one,
write its module and add its name to `COMBINES`. Model files, commands, stores and pages follow.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Literal

from engine.combining.dependence import PER_STEP, Dependence, PerStep
from engine.combining.way import Joint, Way
from engine.errors import DamriskError, did_you_mean

COMBINES: tuple[str, ...] = ("cca", "union", "enumeration", "sum", "competing")
DEFAULT_COMBINE = "cca"

WAYS: dict[str, type[Way]] = {name: import_module(f"{__name__}.{name}").WAY for name in COMBINES}

SETTING = "the setting"
"""In the name of a dam's own way, it stands for the portfolio's way."""


def per_step(otherwise: str | None) -> str:
    """The name of a dam's way where its steps differ, given the way of those that name none."""
    return f"{PER_STEP}, else {otherwise}" if otherwise else PER_STEP


PER_STEP_NAMES = {per_step(otherwise): otherwise for otherwise in (None, *COMBINES)}
COMBININGS = (*COMBINES, *PER_STEP_NAMES)
"""All that a result may name as its way."""

if TYPE_CHECKING:
    Combine = str
    Combining = str
else:
    Combine = Literal[COMBINES]  # so that models, settings and options refuse any other word
    Combining = Literal[COMBININGS]


def by_way(name: Combining) -> str:
    """What follows "combined"."""
    return name.replace("else", "else by") if name in PER_STEP_NAMES else f"by {name}"


def way_named(name: str, joint: Joint, dependence: Dependence | PerStep) -> Way:
    if name not in WAYS:
        raise DamriskError(
            f'"{name}" is not a way of combining. Choose from: {", ".join(COMBINES)}.'
            + did_you_mean(name, COMBINES)
        )
    return WAYS[name](joint, dependence)
