"""How the PFMs of one failure step depend on each other: by one of three words, or by a number."""

from numbers import Real
from typing import Annotated, Final, Literal, get_args

import numpy as np
from pydantic import Field, PlainValidator

from engine.combining import copula
from engine.errors import DamriskError, did_you_mean
from engine.terms import Array

Kind = Literal["independent", "positive", "negative"]
KINDS: tuple[Kind, ...] = get_args(Kind)

PerStep = Literal["per step"]
PER_STEP: Final = "per step"
"""Stands for a dependence, or a way of combining, where a dam's failure steps differ in it."""


def read_dependence(written: object) -> Kind | float:
    """A ValueError says what is wrong, in words that follow the name of the key."""
    text = str(written).strip().casefold()
    for kind in KINDS:
        if text == kind:
            return kind
    rule = 'must be "independent", "positive", "negative" or a correlation from 0 to 1, such as 0.5'
    try:
        if not isinstance(written, str | Real) or "_" in text:
            raise ValueError
        number = float(f"{text[:-1].strip()}e-2" if text.endswith("%") else text)
    except ValueError:
        raise ValueError(f'{rule}, not "{written!s:.60}".{did_you_mean(text, KINDS)}') from None
    if not 0 <= number <= 1:
        hint = ' For PFMs that exclude each other, write "negative".' if number < 0 else ""
        raise ValueError(f"{rule}, not {text:.60}.{hint}")
    return number + 0.0  # no negative zero


Dependence = Annotated[
    Kind | float,
    PlainValidator(
        read_dependence, json_schema_input_type=Kind | Annotated[float, Field(ge=0, le=1)]
    ),
]
"""A number is the correlation of the PFMs' capacities."""


def chosen_dependence(typed: object) -> Dependence | None:
    """That of an option or a keyword. None is no choice, but 0 is one."""
    try:
        return None if typed is None or typed == "" else read_dependence(typed)
    except ValueError as error:
        raise DamriskError(f"The dependence {error}") from None


def simplest(dependence: Dependence | PerStep) -> Dependence:
    """That of one failure step, with a correlation of 0 or 1 as the word that means the same."""
    if dependence == PER_STEP:
        raise TypeError("This dependence differs between failure steps: ask `Way.at` for one.")
    if isinstance(dependence, str) or 0 < dependence < 1:
        return dependence
    return "positive" if dependence else "independent"


def in_words(dependence: Dependence | PerStep) -> str:
    """What follows "their dependence is"."""
    return dependence if isinstance(dependence, str) else f"a correlation of {dependence:.15g}"


def any_fails(srp: Array, dependence: Dependence | PerStep) -> Array:
    """The chance U that at least one PFM fails.

        independent   U = 1 - (1 - p_1) ... (1 - p_n)
        positive      U = max(p)
        negative      U = min(1, sum(p))

    The first is that of the Best Practices slides "Combining and Portraying Risks". The other two
    are the least and the most that any dependence allows. A correlation lies between the first two.
    """
    chance: Array = srp[0]
    dependence = simplest(dependence)
    if len(srp) == 1:
        return chance
    if dependence == "positive":
        chance = srp.max(axis=0)
    elif dependence == "negative":
        chance = np.minimum(1, srp.sum(axis=0))
    elif dependence == "independent":
        # 1 - prod(1 - p) would lose tiny probabilities. Here each PFM adds what the others left.
        for p in srp[1:]:
            chance = np.add(chance, p * (1 - chance))
    else:
        chance = copula.any_fails(srp, dependence)
    return chance


def in_turn(srp: Array, rank: Array, dependence: Dependence | PerStep) -> Array:
    """Each PFM's share of U, if it takes only what those of a greater `rank` have left."""
    srp, rank = np.broadcast_arrays(srp, rank)
    order = np.argsort(-rank, axis=0, kind="stable")
    so_far = [np.zeros(srp.shape[1:])]
    for each in np.take_along_axis(srp, order, axis=0):
        so_far.append(any_fails(np.stack([so_far[-1], each]), dependence))
    taken = np.empty(srp.shape)
    np.put_along_axis(taken, order, np.diff(so_far, axis=0), axis=0)
    return taken
