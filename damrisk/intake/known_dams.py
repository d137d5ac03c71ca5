"""The models that a register, or a sheet of alternatives or investigations, is laid over."""

import datetime
from collections import defaultdict
from collections.abc import Mapping

from engine.errors import InputError, Problem
from engine.model.dam import FORMAT, Dam
from engine.wording import fold
from graphstore import Entry, SavedDam, Store, timeline
from graphstore.encoding.entries import read_snapshot


class KnownDams:
    """The dams that a sheet can name: those of this import's models, and those in the store."""

    def __init__(self, given: Mapping[str, Entry], store: Store | None, *, dated: bool) -> None:
        """A register that is `dated` may also be of a dam that has been removed since."""
        self._given, self._store = given, store
        self.loaded: dict[str, SavedDam] = {}
        self.past: set[str] = set()
        """Those that have been assessed since the day of their register."""
        stored = store.dams() if store else []
        self.stored_names = {dam.id: dam.name for dam in stored if dam.id not in given}
        self._names = self.stored_names | {key: entry.name or key for key, entry in given.items()}
        self._by_id: dict[str, list[str]] = defaultdict(list)
        self._by_name: dict[str, list[str]] = defaultdict(list)
        for key, name in self._names.items():
            self._by_id[fold(key)].append(key)
            self._by_name[fold(name)].append(key)
        self._removed = store.removed() if store and dated else []

    def find(self, typed: str) -> Dam | None:
        near = self._by_id.get(fold(typed)) or self._by_name.get(fold(typed), [])
        match [typed] if typed in self._names else near:
            case [key] if key in self._given:
                return read_snapshot(self._given[key].snapshot)
            case [key] if self._store:
                if key not in self.loaded:
                    self.loaded[key] = self._store.load(key)
                return self.loaded[key].dam
            case [first, second, *_]:
                message = (
                    f'"{typed}" could be dam "{first}" or "{second}". Give its id in the sheet.'
                )
                raise InputError([Problem(message)])
        for sign in ("dam", "name"):
            match [each for each in self._removed if fold(getattr(each, sign)) == fold(typed)]:
                case [removal]:
                    name = None if removal.name == removal.dam else removal.name
                    return Dam(format=FORMAT, id=removal.dam, name=name)
        return None

    def as_of(self, dam: Dam, day: datetime.date) -> Dam:
        """The dam as it stood on that day. Before its first assessment, it had only its facts."""
        if self._store is None or dam.id in self._given or day == datetime.date.today():
            return dam
        history = self._store.history(dam.id)
        if timeline.in_force(history, day) == timeline.in_force(history):
            return dam
        self.past.add(dam.id)
        if then := self._store.load_as_of(dam.id, day):
            return then[0]
        return Dam(format=FORMAT, id=dam.id, name=dam.name, attributes=dam.attributes)

    def revision(self, dam: str) -> int | None:
        """What a dam made from the sheets rests on, so that nobody's save is lost meanwhile."""
        if dam in self._given:
            return None
        return self.loaded[dam].revision if dam in self.loaded else 0
