"""The ways of combining PFMs that compete under one load."""

from typing import Literal, get_args

Combine = Literal["cca", "union", "enumeration", "sum"]
COMBINES: tuple[Combine, ...] = get_args(Combine)
