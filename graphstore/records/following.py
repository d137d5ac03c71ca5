"""Records follow their PFMs from one revision of a dam to the next, and each move is told.

A link is never left on an id whose PFM has gone, because another PFM could take that id later.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from engine.model.dam import Dam
from graphstore.datatypes import Relink
from graphstore.record import AboutPfms, Record

Successors = Mapping[str, Sequence[str]]
"""The present ids of each earlier PFM: none if it is gone, and several if it has been split."""
Matcher = Callable[[Dam, Dam], Successors]


class Followed(NamedTuple):
    record: Record[Any]
    relinks: list[Relink]


def by_id(old: Dam, new: Dam) -> Successors:
    return {pfm: [pfm] if pfm in new.pfms else [] for pfm in old.pfms}


def followed(record: Record[Any], old: Dam, new: Dam, successors: Successors) -> Followed:
    """The record as it reads beside the new model."""
    body: AboutPfms = record.body
    pfms: list[str] = []
    gone, relinks = list(body.pfms_gone), []

    def tell(what: str, *, doubtful: bool) -> None:
        relinks.append(Relink(record.key, what, doubtful))

    for pfm in record.pfms:
        was, now = _title(old, pfm), successors.get(pfm, ())
        pfms += now
        if not now:
            gone.append(was)
            tell(f'Its PFM "{was}" is gone. It stays, without that PFM.', doubtful=True)
        elif list(now) != [pfm]:
            titles = " and ".join(f'"{_title(new, each)}"' for each in now)
            tell(f'Its PFM "{was}" is now {titles}, and it follows.', doubtful=False)
        elif old.pfms[pfm].name and (title := _title(new, pfm)) != was:
            tell(f'Its PFM "{was}" is now "{title}". Check that it is the same.', doubtful=True)
    for pfm in new.pfms:
        if (title := _title(new, pfm)) in body.pfms_gone:
            gone.remove(title)
            pfms.append(pfm)
            tell(f'Its PFM "{title}" is back, and it is linked again.', doubtful=False)
    body = body.model_copy(update={"pfms_gone": tuple(dict.fromkeys(gone))})
    return Followed(replace(record, body=body, pfms=tuple(sorted(set(pfms)))), relinks)


def _title(dam: Dam, pfm: str) -> str:
    name = dam.pfms[pfm].name if pfm in dam.pfms else None
    return f"{pfm}: {name}" if name and name != pfm else pfm
