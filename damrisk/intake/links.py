"""What an action names in its dam's model: PFMs, by numbers that may be out of date, and more."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

from engine.errors import Problem
from engine.model.dam import Dam
from graphstore import Entry, Revision, Store, timeline
from graphstore.datatypes import Relink
from graphstore.encoding.entries import read_snapshot
from graphstore.record import Record
from graphstore.records.following import followed
from graphstore.records.kinds.action import Action
from loaders.register import pfm_successors
from loaders.register.references import References
from loaders.sheets.rows import RecordRow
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


class Links:
    """Of one dam. `entry` is what this import saves of it, and `history` what is stored."""

    def __init__(
        self,
        dam: str,
        entry: Entry | None,
        history: Sequence[Revision],
        store: Store | None,
        findings: Findings,
    ) -> None:
        self._dam, self._history, self._store, self._findings = dam, history, store, findings
        latest = timeline.in_force(history)
        is_past = bool(entry and entry.date and latest and entry.date < latest.date)
        self._new = None if is_past else entry
        self._past = entry if is_past else None
        self._removed = bool(latest and latest.removal and not self._new)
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
        return self._follow(record, self._load(self._stored[0]).dam)

    def _follow(self, record: Record[Action], old: Dam) -> Record[Action]:
        assert self._present is not None
        new = self._present.dam
        now, relinks = followed(record, old, new, pfm_successors(old, new))
        self._findings.relinked += relinks
        return now

    def with_pfms(
        self, record: Record[Action], row: RecordRow, earlier: set[tuple[str, ...]]
    ) -> Record[Action]:
        """With the PFMs that the row names. `earlier` has each set that the action has had."""
        typed, origin = str(row.given["pfms"] or ""), row.origin_of("pfms")
        if not typed and not record.pfms:
            return record
        present = self._present
        keys, unknown = present.pfms.find(typed) if present else ([], [typed])
        if words(typed) in (*_WHOLE_DAM, "", "all") and not keys:
            unknown = []
        if not unknown and set(keys) == set(record.pfms):
            return record
        if present and (meant := self._once_meant(typed, earlier, None if unknown else keys)):
            now = f"stays with {present.titles(record.pfms)}" if record.pfms else "has no PFM"
            cause = (
                f'dam "{self._dam}" no longer has a PFM {listed(unknown)}'
                if unknown
                else f'"{typed}" stood for {meant} before dam "{self._dam}" was renumbered'
            )
            self._findings.warnings.append(
                f"{origin}: {cause}, so this cell is not used, and the action {now}. Bring all the "
                "dam's rows up to date. To link the action to another PFM, write that one's name."
            )
            return record
        unlinked = replace(record, body=record.body.model_copy(update={"pfms_gone": ()}))
        if self._past and present:  # the sheet goes with an older assessment
            then = _Model(read_snapshot(self._past.snapshot))
            old_keys, old_unknown = then.pfms.find(typed)
            if not old_unknown:
                return self._follow(replace(unlinked, pfms=tuple(old_keys)), then.dam)
        for name in unknown:
            lacks = (
                present.pfms.lacks("PFM", name)
                if present
                else "it has no PFMs yet. Leave this cell blank."
            )
            self._findings.problem(origin, f'dam "{self._dam}": {lacks}')
        if self._removed and set(keys) - set(record.pfms):
            message = "has been removed, so it has no PFMs. Restore it, or leave this cell blank."
            self._findings.problem(origin, f'dam "{self._dam}" {message}')
        return replace(unlinked, pfms=tuple(sorted(keys)))

    def _once_meant(
        self, typed: str, earlier: set[tuple[str, ...]], keys: Sequence[str] | None
    ) -> str | None:
        """The PFMs that this action had by these very words, if those now mean others or none."""
        for model, successors in self._going_back() if earlier and words(typed) != "all" else ():
            then, unknown = model.pfms.find(typed)
            if then and not unknown and tuple(sorted(then)) in earlier:
                now = {key for each in then for key in successors[each]}
                return model.titles(then) if keys is None or now != set(keys) else None
        return None

    def _going_back(self) -> Iterator[tuple[_Model, dict[str, list[str]]]]:
        """Each earlier model, with what has become of its PFMs."""
        assert self._present is not None
        later = self._present.dam
        now = {key: [key] for key in later.pfms}
        for revision in self._stored:
            model = self._load(revision)
            step = pfm_successors(model.dam, later)
            moved = any(step[key] != [key] for key in step)
            now = {key: [last for each in step[key] for last in now[each]] for key in step}
            later = model.dam
            if moved or any(now[key] != [key] for key in now):
                yield model, now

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
