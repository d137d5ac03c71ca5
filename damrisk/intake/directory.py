"""Which dam a row of records names. It may have a model, or only be listed."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from functools import cached_property

from engine.errors import did_you_mean
from engine.wording import fold
from graphstore import Store
from loaders.sheets.dam_names import likeness
from loaders.sheets.rows import Named
from loaders.tables.headers import listed

_MOST_HINTS = 5
"""Looking for a near name among thousands is slow."""


class _Names:
    def __init__(self, names: Mapping[str, str]) -> None:
        self.names = names
        self.by_id = self._index(lambda key, _: fold(key))
        self.by_name = self._index(lambda _, name: fold(name))

    @cached_property
    def alike(self) -> dict[str, list[str]]:
        return self._index(lambda key, name: likeness(name or key))

    def _index(self, sign: Callable[[str, str], str]) -> dict[str, list[str]]:
        index = defaultdict(list)
        for key, name in self.names.items():
            index[sign(key, name)].append(key)
        return dict(index)


class Directory:
    """`assessed` and `inventory` have names by id: of all dams with models, and of new rows."""

    def __init__(
        self,
        store: Store | None,
        assessed: Mapping[str, str],
        inventory: Mapping[str, str],
        *,
        of_sheets: bool = True,
    ) -> None:
        self._store, self._assessed, self._inventory = store, _Names(assessed), inventory
        self._unknown, self._of_sheets = 0, of_sheets

    @cached_property
    def _others(self) -> _Names:
        """Those of the inventory and those that were removed, which are seldom needed."""
        stored = self._store.listed() if self._store else {}
        removed = {each.dam: each.name for each in self._store.removed()} if self._store else {}
        ids = {fold(key): key for key in (*self._inventory, *removed, *self._assessed.names)}
        names = (*removed.items(), *stored.items(), *self._inventory.items())
        known = {ids.get(fold(key), key): "" for key, _ in names}
        return _Names(known | {ids.get(fold(key), key): name for key, name in names if name})

    def id_of(self, dam: Named) -> str:
        """Raises `LookupError`, with what to tell the user."""
        key = dam.id if dam.id in self._assessed.names else self._search(dam)
        if dam.name and (others := self._other_bearers(key, dam.name)):
            raise LookupError(
                f'The id is that of dam "{key}", but "{dam.name}" is the name of {listed(others)}. '
                "Mend the id or the name."
            )
        return key

    def _other_bearers(self, key: str, name: str) -> list[str]:
        """None if it is this dam's name too. One with no name may be in the inventory by any id."""
        sign, own = likeness(name), self._assessed.names.get(key)
        if sign in (likeness(key), likeness(own or key)):
            return []
        listed_ones = self._others.alike.get(sign, [])
        if key in listed_ones:
            return []
        return self._assessed.alike.get(sign, [] if own == key else listed_ones)

    def _search(self, dam: Named) -> str:
        match next(filter(None, self._candidates(dam)), None):
            case [key]:
                return key
            case [_, *_] as keys:
                raise LookupError(
                    f'"{dam.id}" could be any of the dams {listed(keys)}. Give its id.'
                )
        self._unknown += 1
        names = self._assessed.names if self._unknown <= _MOST_HINTS else {}
        hint = did_you_mean(dam.id, (*names, *names.values()))
        if not self._of_sheets:
            raise LookupError(f'The portfolio has no dam "{dam.id}".{hint}')
        raise LookupError(
            f'There is no dam "{dam.id}", here or in the portfolio.'
            f"{hint} Mend it, or import the dam's "
            "register, model or inventory with this sheet or before it."
        )

    def _candidates(self, dam: Named) -> Iterator[list[str] | None]:
        """The surest first."""
        typed = fold(dam.id)
        yield self._assessed.by_id.get(typed)
        if dam.name:
            yield self._others.by_id.get(typed)
            # A dam that has no id of its own yet goes by its name.
            name = likeness(dam.name)
            yield [key for key in self._assessed.alike.get(name, ()) if likeness(key) == name]
            return
        yield self._assessed.by_name.get(typed)
        yield self._others.by_id.get(typed)
        yield self._assessed.alike.get(likeness(dam.id))
        yield self._others.by_name.get(typed)
        yield self._others.alike.get(likeness(dam.id))
