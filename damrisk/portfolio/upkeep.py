"""Check a whole portfolio, and copy what is sound out of a damaged one."""

from __future__ import annotations

import os
from dataclasses import dataclass
from typing import TYPE_CHECKING

from damrisk.arguments import author_or_user
from damrisk.portfolio.connection import Connection
from damrisk.present.display.frames import frame
from graphstore import SaveReport, copy_store

if TYPE_CHECKING:
    import pandas as pd

_COLUMNS = ("dam", "part", "problem")


@dataclass(frozen=True)
class Salvage:
    """What was got out of a damaged portfolio: what `Portfolio.salvage` returns.

    Attributes
    ----------
    copied
        The `SaveReport` of the dams and inventory rows in the new store.
    left_behind
        A frame of what the new store lacks, or may have wrong: `dam`, `part`, `problem` and `loss`.
    """

    copied: SaveReport
    left_behind: pd.DataFrame


def verify(connection: Connection) -> pd.DataFrame:
    found = connection.store.verify(connection.reporter("Checking"))
    return frame((damage._asdict() for damage in found), _COLUMNS)


def salvage(connection: Connection, address: str | os.PathLike[str]) -> Salvage:
    sound, found = connection.store.sound_part(
        author_or_user(None), connection.reporter("Checking")
    )
    copied = copy_store(lambda: sound, address, connection.reporter("Copying"))
    lost = (damage._asdict() for damage in found if damage.loss)
    return Salvage(copied, frame(lost, (*_COLUMNS, "loss")))
