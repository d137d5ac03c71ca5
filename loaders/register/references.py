"""The parts of a dam that a cell names: PFMs, alternatives, investigations or inputs."""

import re
from collections.abc import Iterator, Sequence

from engine.errors import did_you_mean
from loaders.register.draft import Document
from loaders.sheets.naming import is_part
from loaders.sheets.rows import Named
from loaders.tables.headers import listed

_NUMBERS = re.compile(r"(?:pfms?[ #-]*)?(\d{1,3}[a-z]?)(?: ?(?:-|\u2013|to) ?(\d{1,3}))?", re.I)
_MOST_COMMAS = 8
"""In one name."""


class References:
    """An entry goes by its id or its name, and a PFM also by its id without the loading.

    `3` stands for `3a` and `3b`, where it is no PFM itself.
    """

    def __init__(self, document: Document, *sections: str) -> None:
        entries = [item for section in sections for item in document.get(section, {}).items()]
        known: dict[str, list[str]] = {}
        for key, entry in entries:
            if isinstance(entry, dict) and "name" in entry:
                known.setdefault(entry["name"].casefold(), []).append(key)
        if "pfms" in sections:
            pfms = document.get("pfms", {})
            known["all"] = [k for k, pfm in pfms.items() if pfm.get("status", "active") == "active"]
            for loading in document.get("trees", {}):
                for key in pfms:
                    if key.endswith(suffix := f" ({loading})"):
                        known.setdefault(key.removesuffix(suffix).casefold(), []).append(key)
            wholes: dict[str, list[str]] = {}
            for key in pfms:
                whole = re.match(r"\D*\d+", key)
                if whole and is_part(Named(key), Named(whole[0])):
                    wholes.setdefault(whole[0].casefold(), []).append(key)
            known = wholes | known
        self._known = known | {key.casefold(): [key] for key, _ in entries}
        """The ids that each name stands for, by the name in folded case."""

    def find(self, typed: str | None) -> tuple[list[str], list[str]]:
        """The ids in a list parted by semicolons or commas, and the names that are unknown."""
        names = [each for piece in self._split(typed or "") for each in self._numbers(piece)]
        keys = (key for name in names for key in self._known.get(name.casefold(), ()))
        return list(dict.fromkeys(keys)), [n for n in names if n.casefold() not in self._known]

    def lacks(self, noun: str, name: str) -> str:
        """What to say of a name that is unknown."""
        ids = sorted({key for same in self._known.values() for key in same})
        hint = did_you_mean(name, ids) or f" It has: {listed(ids) or 'none'}."
        return f'there is no {noun} "{name}".{hint}'

    def _numbers(self, name: str) -> list[str]:
        """`PFM 3` stands for `3`, and `1-3` for `1`, `2` and `3`, where the dam has all of them."""
        found = _NUMBERS.fullmatch(name)
        if name.casefold() in self._known or not found or (found[2] and not found[1].isdigit()):
            return [name]
        each = list(map(str, range(int(found[1]), int(found[2]) + 1))) if found[2] else [found[1]]
        return each if each and all(n.casefold() in self._known for n in each) else [name]

    def _split(self, typed: str, separators: Sequence[str] = (";", ",", r"&|\band\b")) -> list[str]:
        name = " ".join(typed.split())
        if not name or name.casefold() in self._known or not separators:
            return [name] if name else []
        pieces = re.split(separators[0], name)
        pieces = list(self._rejoined(pieces)) if separators[0] == "," else pieces
        names = [part for piece in pieces for part in self._split(piece, separators[1:])]
        found = all(n.casefold() in self._known for part in names for n in self._numbers(part))
        return names if separators[1:] or found else [name]

    def _rejoined(self, pieces: Sequence[str]) -> Iterator[str]:
        """A name may hold commas itself."""
        start = 0
        while start < len(pieces):
            ends = range(min(len(pieces), start + _MOST_COMMAS), start, -1)
            whole = (e for e in ends if ",".join(pieces[start:e]).strip().casefold() in self._known)
            end = next(whole, start + 1)
            yield ",".join(pieces[start:end])
            start = end
