"""Errors that a user can mend, each with its place in the input."""

from collections.abc import Iterable
from dataclasses import dataclass
from difflib import get_close_matches

KeyPath = tuple[str | int, ...]
"""The keys that lead to a value in a model document: `("trees", "flood", "steps", 0)`."""


class DamriskError(Exception):
    """A fault whose message is complete and meant for the user, who needs no traceback."""


@dataclass(frozen=True)
class Problem:
    """One thing wrong with an input.

    Attributes
    ----------
    message
        What is wrong, in the user's own terms, and how to mend it.
    path
        The keys that lead to it in the model.
    origin
        The file with its line or cell, such as `cedar.yaml:41`. Whoever read the file sets it.
    """

    message: str
    path: KeyPath = ()
    origin: str = ""

    def __str__(self) -> str:
        return f"{self.origin}  {self.message}" if self.origin else self.message


class InputError(DamriskError):
    """A model or a sheet is wrong.

    Attributes
    ----------
    problems
        Each `Problem` that was found in it.
    """

    problems: tuple[Problem, ...]

    def __init__(self, problems: Iterable[Problem]) -> None:
        self.problems = tuple(dict.fromkeys(problems))
        super().__init__(self.problems)

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))


def refusal(origin: str, message: str) -> InputError:
    """The one problem that stops a file from being read."""
    return InputError([Problem(message, origin=origin)])


def did_you_mean(typed: str, known: Iterable[str]) -> str:
    """A sentence to append that suggests the nearest known word; empty if none is near."""
    by_folded = {word.casefold(): word for word in known}
    nearest = get_close_matches(typed.casefold(), by_folded, n=1)
    return f' Did you mean "{by_folded[nearest[0]]}"?' if nearest else ""
