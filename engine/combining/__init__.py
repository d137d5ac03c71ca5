"""The ways of combining PFMs that compete under one load.

Each is a module, named as users name it, whose `WAY` follows the contract in `way.py`. To add one,
write its module and add its name to `COMBINES`. Model files, commands, stores and pages follow.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Literal

from engine.combining.way import Dependence, Joint, Way
from engine.errors import DamriskError, did_you_mean

COMBINES: tuple[str, ...] = ("cca", "union", "enumeration", "sum")
DEFAULT_COMBINE = "cca"

WAYS: dict[str, type[Way]] = {name: import_module(f"{__name__}.{name}").WAY for name in COMBINES}

if TYPE_CHECKING:
    Combine = str
else:
    Combine = Literal[COMBINES]  # so that models, settings and options refuse any other word


def way_named(name: str, joint: Joint, dependence: Dependence) -> Way:
    if name not in WAYS:
        raise DamriskError(
            f'"{name}" is not a way of combining. Choose from: {", ".join(COMBINES)}.'
            + did_you_mean(name, COMBINES)
        )
    return WAYS[name](joint, dependence)
