"""What an action names in its dam's model: PFMs, by numbers that may be out of date, and more."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

from engine.errors import Problem
from engine.model.dam import Dam
from graphstore import Entry, Revision, Store, timeline
from graphstore.datatypes import Relink
from graphstore.encoding.entries import read_snapshot
from graphstore.record import Record
from graphstore.records.following import Successors, followed
from graphstore.records.kinds.action import Action
from loaders.register import pfm_successors
from loaders.register.references import References
from loaders.sheets.naming import item_number
from loaders.sheets.rows import Named, RecordRow
from loaders.tables.headers import listed, words

_WHOLE_DAM = ("general", "dam wide", "damwide", "whole dam", "not applicable")


@dataclass
class Findings:
    """What there is to tell of the rows of actions and reviews."""

    problems: list[Problem] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    relinked: list[Relink] = field(default_factory=list)

    def problem(self, origin: str, message: str) -> None:
        self.problems.append(Problem(message, origin=origin))


class _Model:
    def __init__(self, dam: Dam) -> None:
        self.dam = dam
        self.document = dam.to_document()
        self.pfms = References(self.document, "pfms")

    def titles(self, pfms: Sequence[str]) -> str:
        return listed(self.dam.pfms[key].name or key for key in pfms if key in self.dam.pfms)

    def by_number(self, typed: str, pfms: Sequence[str]) -> list[str]:
        """Those of a cell's PFMs that it gives by a number alone."""
        names = {key: self.dam.pfms[key].name for key in pfms}
        return [
            key
            for key, name in names.items()
            if words(typed) != "all"
            and item_number(Named(key.partition(" (")[0])) is not None
            and not (name and words(name) in words(typed))
        ]


class Laying(NamedTuple):
    """An action that has all of its row but the PFMs."""

    record: Record[Action]
    row: RecordRow
    earlier: set[tuple[str, ...]]
    """Each set of PFMs that it has had."""

    @property
    def typed(self) -> str:
        return str(self.row.given.get("pfms") or "")


class _Numbering(NamedTuple):
    """An earlier model, with what has become of its PFMs."""

    model: _Model
    successors: Successors

    def now(self, pfms: Sequence[str]) -> set[str]:
        return {key for each in pfms for key in self.successors[each]}

    def differs(self, then: Sequence[str], keys: Sequence[str]) -> bool:
        """Whether a cell that named `then`, and now names `keys`, has lost any of them."""
        return any(not set(self.successors[each]) & set(keys) for each in then)


class Links:
    """Of one dam. `entry` is what this import saves of it, and `history` what is stored.

    `day` is the import's date, if it has one.
    """

    def __init__(
        self,
        dam: str,
        entry: Entry | None,
        history: Sequence[Revision],
        store: Store | None,
        findings: Findings,
        day: datetime.date | None,
    ) -> None:
        self._dam, self._history, self._store, self._findings = dam, history, store, findings
        latest = timeline.last_model(history)
        is_past = bool(entry and entry.date and latest and entry.date < latest.date)
        self._new = None if is_past else entry
        self._past = entry if is_past else None
        self._day = (entry and entry.date) or day
        self._was_assessed = bool(entry and entry.date) or bool(
            day and timeline.last_model(history, day)
        )
        self._loaded: dict[int, _Model] = {}

    @cached_property
    def _stored(self) -> list[Revision]:
        """Those that have been in force, the last first."""
        found: list[Revision] = []
        for revision in self._history:
            if not revision.removal and (not found or revision.date >= found[-1].date):
                found.append(revision)
        return found[::-1]

    def _load(self, revision: Revision) -> _Model:
        assert self._store is not None
        if revision.number not in self._loaded:
            dam = self._store.load_revision(revision.dam, revision.number)
            self._loaded[revision.number] = _Model(dam)
        return self._loaded[revision.number]

    @cached_property
    def _present(self) -> _Model | None:
        """As it will be after this import."""
        if self._new:
            return _Model(read_snapshot(self._new.snapshot))
        return self._load(self._stored[0]) if self._stored else None

    def followed(self, record: Record[Action]) -> Record[Action]:
        """A stored action, as it reads beside this import's model of its dam."""
        if not (self._new and self._stored and (record.pfms or record.body.pfms_gone)):
            return record
        if self._new.fingerprint == self._stored[0].fingerprint:
            return record
        assert self._present is not None
        return self._follow(record, [self._load(self._stored[0]), self._present])

    def _follow(self, record: Record[Action], models: Sequence[_Model]) -> Record[Action]:
        for old, new in pairwise(model.dam for model in models):
            record, relinks = followed(record, old, new, pfm_successors(old, new))
            self._findings.relinked += relinks
        return record

    @cached_property
    def _since_the_day(self) -> list[_Model]:
        """The model of the import's date and each later one. None if that is the present one."""
        models = timeline.in_order(each for each in self._history if not each.removal)
        later = [each for each in models if self._day and each.date > self._day]
        if not later or (self._new and self._new.date):
            return []
        if self._past:
            first = [_Model(read_snapshot(self._past.snapshot))]
        else:  # before its first assessment, a dam has no other numbers than that one's
            first = [self._load(each) for each in models[: -len(later)][-1:]]
        last = [self._present] if self._new and self._present else []
        return [*first, *map(self._load, later), *last]

    def with_pfms(self, actions: Sequence[Laying]) -> list[Record[Action]]:
        """With the PFMs that their rows name. One row with old numbers casts doubt on the rest."""
        outdated = [self._outdated(each) for each in actions]
        shown = [each for each in outdated if each]
        return [
            self._with_pfms(action, [own] if own else shown, is_outdated=bool(own))
            for action, own in zip(actions, outdated, strict=True)
        ]

    def _with_pfms(
        self, action: Laying, numberings: Sequence[_Numbering], *, is_outdated: bool
    ) -> Record[Action]:
        record, typed, origin = action.record, action.typed, action.row.origin_of("pfms")
        if "pfms" not in action.row.given or not (typed or record.pfms):
            return record
        unlinked = replace(record, body=record.body.model_copy(update={"pfms_gone": ()}))
        if then := self._on_the_day(typed):
            if not self._was_assessed:
                self._question_numbers(action, self._since_the_day[0], then)
            return self._follow(replace(unlinked, pfms=tuple(then)), self._since_the_day)
        present, (keys, unknown) = self._present, self._now(typed)
        if not unknown and set(keys) == set(record.pfms):
            return record
        for old in numberings if is_outdated or (not unknown and words(typed) != "all") else ():
            then = old.model.pfms.find(typed)[0]
            if present and (is_outdated or old.differs(then, keys)):
                self._pass_over(action, present, old.model.titles(then), unknown)
                return record
        for name in unknown:
            lacks = (
                present.pfms.lacks("PFM", name)
                if present
                else "it has no PFMs yet. Leave this cell blank."
            )
            self._findings.problem(origin, f'dam "{self._dam}": {lacks}')
        if self._since_the_day:
            self._question_numbers(action, present, keys)
        return replace(unlinked, pfms=tuple(sorted(keys)))

    def _now(self, typed: str) -> tuple[list[str], list[str]]:
        """The present PFMs that a cell names, and the names that are unknown."""
        keys, unknown = self._present.pfms.find(typed) if self._present else ([], [typed])
        return keys, [] if words(typed) in (*_WHOLE_DAM, "", "all") and not keys else unknown

    def _on_the_day(self, typed: str) -> list[str]:
        """The PFMs that a cell names, if the import is of a past day on which the dam had them."""
        if not (typed and self._since_the_day):
            return []
        keys, unknown = self._since_the_day[0].pfms.find(typed)
        return [] if unknown else sorted(keys)

    def _question_numbers(self, action: Laying, model: _Model | None, keys: Sequence[str]) -> None:
        """Of a dated sheet's cell that is read by `model`, which is not the dam of that day."""
        if model is None or not (numbered := model.by_number(action.typed, keys)):
            return
        cause = (
            f"had no such PFMs on {self._day}"
            if self._was_assessed
            else f"has no assessment by {self._day}"
        )
        self._findings.warnings.append(
            f'{action.row.origin_of("pfms")}: dam "{self._dam}" {cause}, so "{action.typed}" is '
            f"read by a later assessment's numbers, as {model.titles(numbered)}. If that is wrong, "
            "write the PFMs' names, or import the register that the sheet follows with its own "
            "--date, and then the sheet again with that date."
        )

    def _pass_over(self, action: Laying, present: _Model, meant: str, unknown: list[str]) -> None:
        pfms = action.record.pfms
        now = f"stays with {present.titles(pfms)}" if pfms else "has no PFM"
        cause = (
            f'dam "{self._dam}" no longer has a PFM {listed(unknown)}'
            if unknown
            else f'"{action.typed}" stood for {meant} before dam "{self._dam}" was renumbered'
        )
        self._findings.warnings.append(
            f"{action.row.origin_of('pfms')}: {cause}, so this cell is not used, and the action "
            f"{now}. Bring all the dam's rows up to date. To link the action to another PFM, "
            "write that one's name."
        )

    def _outdated(self, action: Laying) -> _Numbering | None:
        """The numbering by which a cell names a PFM that its action had, and no longer does."""
        typed, linked = action.typed, set(action.record.pfms)
        if not action.earlier or words(typed) in ("", "all") or self._on_the_day(typed):
            return None
        keys, unknown = self._now(typed)
        if not unknown and set(keys) == linked:
            return None
        had = {key for pfms in action.earlier for key in pfms}
        for old in self._numberings:
            then, never = old.model.pfms.find(typed)
            if set(never) & set(unknown):
                continue
            if not never and tuple(sorted(then)) in action.earlier and then:  # the cell as it was
                return old if unknown or old.now(then) != set(keys) else None
            for key in had.intersection(then):  # or edited since
                now = old.now([key])
                if (now & linked) - set(keys) or (not now and action.record.body.pfms_gone):
                    return old
        return None

    @cached_property
    def _numberings(self) -> list[_Numbering]:
        """The last first, from where a PFM moved or went."""
        if self._present is None:
            return []
        found, later = [], self._present.dam
        now = {key: [key] for key in later.pfms}
        for revision in self._stored:
            model = self._load(revision)
            step = pfm_successors(model.dam, later)
            moved = any(step[key] != [key] for key in step)
            now = {key: [last for each in step[key] for last in now[each]] for key in step}
            later = model.dam
            if moved or any(now[key] != [key] for key in now):
                found.append(_Numbering(model, now))
        return found

    def carried_out(self, row: RecordRow, name: str, stored: str | None) -> str | None:
        """The id of the row's `alternative` or `investigation`."""
        typed = str(row.given[name] or "")
        if not typed or typed == stored:
            return typed or None
        known = References(self._present.document if self._present else {}, f"{name}s")
        keys, unknown = known.find(typed)
        if unknown or len(keys) != 1:
            lacks = known.lacks(name, typed) if unknown else f"an action carries out one {name}."
            remedy = f"Name one that the dam has, or import its {name}s with this sheet."
            self._findings.problem(row.origin_of(name), f'dam "{self._dam}": {lacks} {remedy}')
        return keys[0] if keys else None
