"""The kinds of record. Each is a module here, whose `KIND` is a `Kind` of the module's name.

To add one, write its module and add its name to `NAMES`. Both stores follow, with no migration.
"""

from importlib import import_module
from typing import Any

from graphstore.record import Kind

NAMES: tuple[str, ...] = ("action", "link", "plan", "review")

KINDS: dict[str, Kind[Any]] = {name: import_module(f"{__name__}.{name}").KIND for name in NAMES}
