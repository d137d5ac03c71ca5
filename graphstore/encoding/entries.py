"""A dam made ready to save. All the costly work is done here, before any transaction begins."""

import datetime
import json
import pickle
import zlib
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache

from pydantic import TypeAdapter

from engine.combining import Combining
from engine.figures import Risk
from engine.model.dam import Dam
from engine.model.graph import to_dam, to_graph
from engine.model.ways import own_combine, possible_combines
from engine.results import Result, Unavailable
from graphstore.encoding.flat_graph import FlatGraph, flatten
from graphstore.encoding.result_rows import KEEP_INFINITIES, DamResultRows, tabulate
from graphstore.encoding.stamp import STAMP
from graphstore.ranking_rows import COPIED_FROM_RESULT

Results = Mapping[Combining, Result | Unavailable]
_IN_ROWS = {"__all__": set(COPIED_FROM_RESULT)}


@dataclass(frozen=True)
class Entry:
    """Made by `prepare`. Small and picklable, so that thousands can wait for one transaction."""

    id: str
    name: str | None
    fingerprint: str
    based_on: int | None
    """The revision that this model was made from; 0 if the dam must be new; None for any."""
    combine: Combining | None
    attributes: str
    risks: dict[Combining, Risk | None]
    engine_version: int
    """The `STAMP` of its results."""
    snapshot: bytes
    results: bytes
    packed: bytes
    from_sheets: bool = False
    """Whether an import of spreadsheets made it. Its revision records that."""
    date: datetime.date | None = None
    """The day of its assessment, if that is given: see `timeline.py`."""
    note: str = ""
    """For its revision, where the save has no note."""


def prepare(
    dam: Dam,
    evaluate: Callable[[Dam], Results],
    *,
    based_on: int | None = None,
    from_sheets: bool = False,
    date: datetime.date | None = None,
) -> Entry:
    """Turn a dam into its graph, read it back, and evaluate what was read in every way."""
    graph = to_graph(dam)
    dam = to_dam(graph)
    results = evaluate(dam)
    ordered = {way: results[way] for way in possible_combines(dam)}
    figures = tabulate(dam, ordered)
    return Entry(
        id=dam.id,
        name=dam.name,
        fingerprint=dam.fingerprint(),
        based_on=based_on,
        combine=own_combine(dam),
        attributes=json.dumps(dam.attributes),
        risks={way.combine: way.risk for way in figures},
        engine_version=STAMP,
        snapshot=snapshot_of(dam),
        results=zlib.compress(_results_json().dump_json(ordered, exclude=_IN_ROWS), 1),
        packed=pack(flatten(graph), figures),
        from_sheets=from_sheets,
        date=date,
    )


def pack(graph: FlatGraph, figures: list[DamResultRows]) -> bytes:
    return zlib.compress(pickle.dumps((graph, figures)), 1)


def unpack(packed: bytes) -> tuple[FlatGraph, list[DamResultRows]]:
    # Pickles only pass between our own processes. None is ever stored.
    graph, figures = pickle.loads(zlib.decompress(packed))
    return graph, figures


def snapshot_of(dam: Dam) -> bytes:
    """The very text that its fingerprint is taken of, compressed."""
    return zlib.compress(json.dumps(dam.to_document()).encode())


def read_snapshot(snapshot: bytes) -> Dam:
    return Dam.model_validate(json.loads(zlib.decompress(snapshot)))


def read_results(results: bytes) -> dict[Combining, Result | Unavailable]:
    """Without the fields of `COPIED_FROM_RESULT`, which `loading.whole_results` adds."""
    return _results_json().validate_json(zlib.decompress(results))


@cache
def _results_json() -> TypeAdapter[dict[Combining, Result | Unavailable]]:
    return TypeAdapter(dict[Combining, Result | Unavailable], config=KEEP_INFINITIES)
