"""Past assessments, evaluated as a ranking evaluates the present ones.

A revision keeps the figures that it had when it was saved. Those cannot be compared across the
years: the way of combining, the estimate and the engine may all have changed.
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cache

from pydantic import TypeAdapter

from damrisk.portfolio.connection import Connection, way_of_combining
from damrisk.workers import in_parallel
from engine.combining import Combine
from engine.errors import InputError
from engine.evaluation import evaluate
from engine.figures import Risk
from engine.model.dam import Dam
from engine.options import Options
from engine.settings import Estimate
from engine.uncertainty.mean import mean_result
from graphstore import Analysis, DamRow, Question, Revision
from graphstore.encoding.result_rows import KEEP_INFINITIES

_KIND = "past"


@dataclass(frozen=True)
class Assessed:
    row: DamRow
    pfms: dict[str, Risk]


def assessed(
    connection: Connection, revisions: Iterable[Revision], question: Question
) -> dict[Revision, Assessed]:
    """They are cached beside the dam's present model, until that changes."""
    store = connection.store
    settings = store.settings()
    basis = f"{question.combine} {settings.combine} {question.estimate}"
    keys = {revision: (revision.dam, f"{revision.fingerprint} {basis}") for revision in revisions}
    kept = {(each.dam, each.key): each.payload for each in store.analyses(_KIND, keys.values())}
    missing = list({key: revision for revision, key in keys.items() if key not in kept}.values())
    models = (store.load_revision(revision.dam, revision.number) for revision in missing)
    work = ((m, way_of_combining(question.combine, m, settings), question.estimate) for m in models)
    progress = connection.reporter("Evaluating past assessments")
    done = in_parallel(
        _evaluated, work, len(missing), workers=connection.workers, progress=progress
    )
    new = {keys[missing[position]]: payload for position, payload in done}
    present = {dam.id: dam.fingerprint for dam in store.dams()} if new else {}
    store.keep_analyses(
        Analysis(dam, present[dam], _KIND, key, payload)
        for (dam, key), payload in new.items()
        if dam in present
    )
    kept |= new
    return {revision: _read(kept[key], revision) for revision, key in keys.items()}


def _evaluated(work: tuple[Dam, Combine, Estimate]) -> str:
    dam, way, estimate = work
    row = DamRow(dam.id, "", {}, combine=way)
    try:
        result = (mean_result if estimate == "mean" else evaluate)(dam, Options(way))
    except InputError as error:
        return _json().dump_json(Assessed(replace(row, unavailable=str(error)), {})).decode()
    row = replace(
        row,
        risk=result.risk,
        fn_corners=result.fn_corners,
        cautions=result.cautions,
        from_categories=result.from_categories,
        whole=result.whole,
    )
    return _json().dump_json(Assessed(row, {pfm.id: pfm.risk for pfm in result.pfms})).decode()


def _read(payload: str, revision: Revision) -> Assessed:
    found = _json().validate_json(payload)
    assert found is not None
    return replace(found, row=replace(found.row, name=revision.name, revision=revision.number))


@cache
def _json() -> TypeAdapter[Assessed | None]:
    # A dataclass takes no configuration of its own, but a union that holds it does.
    return TypeAdapter(Assessed | None, config=KEEP_INFINITIES)
