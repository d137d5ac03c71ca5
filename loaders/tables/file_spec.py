"""The keys with which a model says what to take from a file."""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

from engine.errors import InputError, Problem, did_you_mean, refusal
from loaders.tables.grid import Grid, text
from loaders.tables.headers import key, listed


@dataclass(frozen=True)
class FileSpec:
    """A map from a model, in which a scalar may be text or a number."""

    entries: Mapping[str, object]

    def has(self, name: str) -> bool:
        return self.entries.get(name) is not None

    def words(self, name: str) -> list[str]:
        """A list, or a single value as a list of one."""
        value = self.entries.get(name)
        items = value if isinstance(value, list | tuple) else [] if value is None else [value]
        if not all(isinstance(item, str | int | float) for item in items):
            raise fault(name, f"`{name}` holds a map or a nested list. Write plain words in it.")
        return [text(item if isinstance(item, float) else str(item)) for item in items]

    def word(self, name: str) -> str | None:
        words = self.words(name)
        if words[1:]:
            raise fault(name, f"`{name}` takes one value, not a list.")
        return words[0] if words else None

    def choice(self, name: str, known: Collection[str]) -> str | None:
        word = self.word(name)
        return None if word is None else list(known)[self.pick(name, list(known), name, word)]

    def numbers(self, name: str) -> list[float]:
        try:
            numbers = [float(word) for word in self.words(name)]
        except ValueError:
            numbers = [math.nan]
        if not all(map(math.isfinite, numbers)):
            raise fault(name, f"`{name}` must hold plain numbers.")
        return numbers

    def pick(self, name: str, known: Sequence[str], noun: str, word: str | None = None) -> int:
        """Which of `known` the key names. It may be left out where there is only one."""
        word = self.word(name) if word is None else word
        if word is None:
            if len(known) == 1:
                return 0
            raise fault("file", f"the file has {listed(known)}. Choose one with `{name}`.")
        found = [at for at, item in enumerate(known) if item.casefold() == word.casefold()]
        found = found or [at for at, item in enumerate(known) if item and key(item) == key(word)]
        if len(found) > 1:
            raise fault(name, f'more than one {noun} is named "{word}". Rename one in the file.')
        if not found:
            hint = did_you_mean(word, known) or f" There are: {listed(filter(None, known), 20)}."
            raise fault(name, f'there is no {noun} "{word}".{hint}')
        return found[0]

    def grid(self, grids: Sequence[Grid], file: str) -> Grid:
        """The sheet that `sheet` names, or the only one that holds anything."""
        filled = [grid for grid in grids if next(grid.filled_rows(), None) is not None]
        if not filled:
            raise refusal(file, "The file is empty, or all its sheets are hidden.")
        if filled[0].sheet is None:
            return filled[0]
        return filled[self.pick("sheet", [grid.sheet or "" for grid in filled], "visible sheet")]


def fault(name: str, message: str) -> InputError:
    """A problem in the model's key, and not in the file."""
    return InputError([Problem(message, (name,))])
