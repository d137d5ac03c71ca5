"""A saved plan, under the ids that its dams have now."""

from collections.abc import Mapping, Sequence
from datetime import datetime
from functools import cached_property
from typing import Any

from engine.wording import first_few
from graphstore import Store
from graphstore.datatypes import Revision
from graphstore.encoding.ids import with_id
from graphstore.records.kinds.plan import Plan

_MOST_NAMED = 10
_OF_DAMS = ("dam", "dams", "out_of_reach", "least_budget_uncertain")
_FORCED = ("force_in", "force_out")


class DamsNow:
    """A model's fingerprint covers its id, and a dam's history moves with it to a new id. So the
    history that holds a plan's fingerprint is that dam's, whoever has the old id now."""

    def __init__(self, store: Store) -> None:
        self._store = store
        self.fingerprints = {dam.id: dam.fingerprint for dam in store.dams()}

    @cached_property
    def _revisions(self) -> dict[str | None, list[tuple[str, Revision]]]:
        found: dict[str | None, list[tuple[str, Revision]]] = {}
        for dam, history in self._store.histories().items():
            for revision in history:
                found.setdefault(revision.fingerprint, []).append((dam, revision))
        return found

    def followed(self, plan: Plan, saved: datetime) -> Plan:
        """A dam that has only a new id gets its present fingerprint, and so has not changed."""
        ids, models = {}, {}
        for old, fingerprint in plan.models.items():
            new = old
            if holders := self._revisions.get(fingerprint):
                new, revision = max(holders, key=lambda e: (e[1].time <= saved, e[1].time))
                if new != old and new in self.fingerprints and self._only_renamed(new, revision):
                    fingerprint = self.fingerprints[new]
            models[new] = fingerprint
            if new != old:
                ids[old] = new
        update = {"models": models}
        if not ids:
            return plan.model_copy(update=update)
        renames = first_few([f'"{old}" is now "{new}"' for old, new in ids.items()], _MOST_NAMED)
        texts = {
            "question": _renamed(plan.question, ids),
            "answer": _renamed(plan.answer, ids),
            "notes": (*plan.notes, f"Renamed since the plan was saved: dam {renames}."),
        }
        return plan.model_copy(update=update | texts)

    def _only_renamed(self, dam: str, revision: Revision) -> bool:
        then = self._store.load_revision(dam, revision.number)
        now = self._store.load(dam).dam
        # A dam that went by its id keeps that as its name.
        named = with_id(then, dam).model_copy(update={"name": then.name or now.name})
        return named.fingerprint() == now.fingerprint()


def _renamed(value: Any, ids: Mapping[str, str], key: str = "") -> Any:
    """Of JSON, in which `key` holds this value."""
    if key == "where":  # attributes, whatever they are called
        return value
    if isinstance(value, dict):
        return {name: _renamed(each, ids, name) for name, each in value.items()}
    if isinstance(value, str):
        return ids.get(value, value) if key in _OF_DAMS else value
    if isinstance(value, Sequence):
        if key in _FORCED:
            return [[ids.get(dam, dam), choice] for dam, choice in value]
        return [_renamed(each, ids, key) for each in value]
    return value
