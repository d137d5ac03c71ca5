"""Reading models, results and history out of a store."""

import json
import operator
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from datetime import date

from pydantic import ValidationError

from engine.combining import COMBINES, COMBININGS, DEFAULT_COMBINE, Combine
from engine.errors import did_you_mean
from engine.model.dam import Dam
from engine.model.graph import to_dam
from engine.model.ways import with_setting
from engine.results import Result, Unavailable
from engine.settings import Settings
from graphstore import timeline
from graphstore.backend import ROWS_AT_ONCE, DamHead, RevisionRow, Transaction, batches
from graphstore.datatypes import DamSummary, Revision, SavedDam
from graphstore.encoding.entries import read_results, read_snapshot
from graphstore.encoding.flat_graph import FlatGraph, inflate
from graphstore.encoding.ids import with_id
from graphstore.encoding.stamp import STAMP
from graphstore.errors import DamagedError, NotFoundError, StaleResultsError, raise_if_cut_short
from graphstore.ranking_rows import COPIED_FROM_RESULT


def settings(tx: Transaction) -> Settings:
    stored, whose = json.loads(tx.state().settings), "The portfolio"
    _require_known_way(whose, stored.get("combine"))
    with readable(f"{whose}'s settings"):
        return Settings.model_validate(stored)


def _require_known_way(whose: str, way: str | None) -> None:
    if with_setting(way, DEFAULT_COMBINE) not in COMBININGS:
        raise DamagedError(
            f'{whose} combines PFMs by "{way}", a way that this damrisk does not have. It has '
            f"{', '.join(COMBINES)}. Upgrade damrisk. If none newer has used it, it is damaged."
        )


@contextmanager
def readable(what: str) -> Iterator[None]:
    """What was valid when it was stored, and is not for us, is a later release's or is damaged."""
    try:
        yield
    except ValidationError as error:
        raise DamagedError(
            f"{what} cannot be read ({first_fault(error)}). If a newer damrisk saved that, upgrade "
            "damrisk. If not, the portfolio is damaged: run `damrisk verify`."
        ) from None


def first_fault(error: ValidationError) -> str:
    first = error.errors()[0]
    return f"{'.'.join(map(str, first['loc']))}: {first['msg']}"


def summaries(tx: Transaction) -> list[DamSummary]:
    return sorted(tx.summaries(), key=lambda summary: summary.id)


def heads(tx: Transaction, dams: Sequence[str]) -> list[DamHead]:
    """In the order given. All must be there."""
    found = tx.heads(dams)
    for dam in dams:
        if dam not in found:
            raise no_such_dam(tx, dam)
    return [found[dam] for dam in dams]


def no_such_dam(tx: Transaction, dam: str) -> NotFoundError | DamagedError:
    if last := timeline.in_force(_revisions(tx.revisions([dam]))):
        if not last.removal:
            return _vanished(last)
        return NotFoundError(
            f'Dam "{dam}" was removed in its revision {last.number}. Restore it first.'
        )
    if tx.listings([dam]):
        return NotFoundError(f'Dam "{dam}" is in the inventory but has no model. Import one first.')
    ids = {summary.name: summary.id for summary in summaries(tx)}
    if tx.heads([dam]):
        return DamagedError(f'Dam "{dam}" is damaged: its history is gone. Run `damrisk verify`.')
    if dam in ids:
        return NotFoundError(f'"{dam}" is the name of a dam. Give its id, "{ids[dam]}".')
    return NotFoundError(f'The portfolio has no dam "{dam}".{did_you_mean(dam, ids.values())}')


def _vanished(last: Revision) -> DamagedError:
    return DamagedError(
        f'Dam "{last.dam}" is damaged: its model is gone, though nobody removed it. Run '
        "`damrisk verify`."
    )


def load(tx: Transaction, dams: Sequence[str]) -> list[SavedDam]:
    wanted, graphs = heads(tx, dams), tx.graphs(dams)
    return [
        SavedDam(model(tx, head, graphs[head.id]), head.revision, json.loads(head.all_attributes))
        for head in wanted
    ]


def model(tx: Transaction, head: DamHead, graph: FlatGraph) -> Dam:
    """The dam in a graph, provided that it is still the one whose results are stored."""
    _require_known_way(f'Dam "{head.id}"', head.combine)
    try:
        dam = to_dam(inflate(graph))
        # The snapshot settles it where another version of damrisk took the fingerprint.
        if dam.fingerprint() == head.fingerprint or dam == snapshot(tx, head.id, head.revision):
            return dam
    except (ValueError, LookupError, TypeError) as error:
        raise_if_cut_short(error)
    raise DamagedError(
        f'Dam "{head.id}" is damaged, or was changed in the database by another program: it no '
        "longer matches its results. `damrisk verify` lists the damage, and `damrisk salvage` "
        "rebuilds each such dam from its history, in a new store."
    )


def results(tx: Transaction, dam: str) -> dict[Combine, Result | Unavailable]:
    [head] = heads(tx, [dam])
    if head.engine_version != STAMP:
        raise stale([dam])
    return whole_results(tx, dam, tx.results([dam])[dam])


def whole_results(tx: Transaction, dam: str, stored: bytes) -> dict[Combine, Result | Unavailable]:
    """A dam's details, with the fields that only its rows keep."""
    found = read_results(stored)
    for row, _ in tx.rankings.dam_results([(dam, way) for way in found], "afp", "point"):
        if row.combine and isinstance(result := found[row.combine], Result):
            copied = {name: getattr(row, name) for name in COPIED_FROM_RESULT}
            found[row.combine] = replace(result, **copied)
    return found


def stale(dams: Sequence[str]) -> StaleResultsError:
    whose = f'dam "{dams[0]}"' if len(dams) == 1 else f"{len(dams):,} dams"
    return StaleResultsError(
        f"The results of {whose} were computed by another version of damrisk. Run a ranking "
        "with the right to write, and they are computed again."
    )


def all_histories(tx: Transaction) -> dict[str, list[Revision]]:
    return histories(tx, sorted([*(each.id for each in tx.summaries()), *tx.removed_dams()]))


def history(tx: Transaction, dam: str) -> list[Revision]:
    if rows := tx.revisions([dam]):
        return _revisions(rows)
    raise no_such_dam(tx, dam)


def histories(tx: Transaction, dams: Sequence[str]) -> dict[str, list[Revision]]:
    found: dict[str, list[Revision]] = {}
    for batch in batches(list(dict.fromkeys(dams)), ROWS_AT_ONCE):
        for revision in _revisions(tx.revisions(batch)):
            found.setdefault(revision.dam, []).append(revision)
    return found


def removals(tx: Transaction) -> list[Revision]:
    revisions = timeline.in_order(_revisions(tx.revisions(tx.removed_dams())))
    latest = {revision.dam: revision for revision in revisions}
    for last in latest.values():
        if not last.removal:
            raise _vanished(last)
    return [latest[dam] for dam in sorted(latest)]


def snapshot(tx: Transaction, dam: str, revision: int | None) -> Dam:
    revisions = history(tx, dam)
    saved = [each.number for each in timeline.in_order(revisions) if not each.removal]
    number = saved[-1] if revision is None else operator.index(revision)
    if number in saved:
        return saved_model(tx, dam, number)
    if 1 <= number <= len(revisions):
        raise NotFoundError(
            f'Revision {number} removed dam "{dam}", so it holds no model. Take {number - 1}.'
        )
    raise NotFoundError(
        f'Dam "{dam}" has no revision {number}. They run from 1 to {len(revisions)}.'
    )


def saved_model(tx: Transaction, dam: str, revision: int) -> Dam:
    """Of a revision that is known to hold one."""
    with readable(f'Revision {revision} of dam "{dam}"'):
        return with_id(read_snapshot(tx.snapshot(dam, revision)), dam)


def model_as_of(tx: Transaction, dam: str, day: date) -> tuple[Dam, Revision] | None:
    then = timeline.in_force(history(tx, dam), day)
    return (saved_model(tx, dam, then.number), then) if then and not then.removal else None


def _revisions(rows: Iterable[RevisionRow]) -> list[Revision]:
    return [row.revision() for row in sorted(rows, key=lambda row: (row.dam, row.number))]
