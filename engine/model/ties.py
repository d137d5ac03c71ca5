"""What a model's `correlations` say about its inputs, checked to be possible."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from engine.errors import InputError, KeyPath, Problem
from engine.model.dam import Dam
from engine.model.inputs import matching, with_record_parts


@dataclass(frozen=True)
class Source:
    """The input whose percentile another takes: as it is (sign 1), or 1 minus it (sign -1)."""

    name: str
    sign: int = 1


@dataclass(frozen=True)
class Ties:
    shared: dict[str, Source]
    """The inputs that take another's percentile."""
    ranked: tuple[str, ...]
    """The inputs that have a rank correlation."""
    factor: NDArray[np.float64]
    """The Cholesky factor of the correlation matrix of `ranked`'s normal scores."""

    def source(self, name: str) -> Source:
        return self.shared.get(name) or Source(name)


def ties_between(dam: Dam, inputs: Mapping[str, KeyPath]) -> Ties:
    """Read a model's correlations. Pairs that they leave out are uncorrelated.

    An input follows only those before it in `inputs`.
    """
    order = {name: position for position, name in enumerate(inputs)}
    pairs = [
        # Between two fitted tables, tilt goes with tilt and bend with bend.
        (one, other, correlation.rank, ("correlations", position))
        for position, correlation in enumerate(dam.correlations)
        for first, second in combinations(
            sorted({i for name in correlation.inputs for i in matching(dam, name, inputs)}), 2
        )
        for one, other in zip(
            with_record_parts(first, inputs), with_record_parts(second, inputs), strict=False
        )
    ]
    sources = {name: Source(name) for name in inputs}
    for first, second, rank, _ in pairs:
        if abs(rank) == 1:
            leader, follower = sorted(
                (sources[first], sources[second]), key=lambda s: order[s.name]
            )
            if leader.name != follower.name:
                turn = int(rank) * leader.sign * follower.sign
                for name, source in sources.items():
                    if source.name == follower.name:
                        sources[name] = Source(leader.name, source.sign * turn)

    ranks: dict[frozenset[str], float] = {}
    for first, second, rank, path in pairs:
        one, other = sources[first], sources[second]
        between = rank * one.sign * other.sign
        implied = 1.0 if one.name == other.name else between
        if ranks.setdefault(frozenset((one.name, other.name)), implied) != between:
            raise _contradiction(dam, first, second, rank, path)
    ranks = {pair: rank for pair, rank in ranks.items() if len(pair) == 2 and rank}
    ranked = tuple(sorted({name for pair in ranks for name in pair}, key=order.__getitem__))
    shared = {name: source for name, source in sources.items() if source.name != name}
    return Ties(shared, ranked, _factor(dam, ranked, ranks))


def _factor(
    dam: Dam, ranked: tuple[str, ...], ranks: Mapping[frozenset[str], float]
) -> NDArray[np.float64]:
    matrix = np.eye(len(ranked))
    for (i, first), (j, second) in combinations(enumerate(ranked), 2):
        # Normal scores with this correlation have the rank correlation asked for.
        rank = ranks.get(frozenset((first, second)), 0.0)
        matrix[i, j] = matrix[j, i] = 2 * np.sin(np.pi * rank / 6)
    try:
        return np.linalg.cholesky(matrix).astype(np.float64)
    except np.linalg.LinAlgError:
        direction = np.linalg.eigh(matrix).eigenvectors[:, 0]
        names = ", ".join(
            f'"{n}"' for n, part in zip(ranked, direction, strict=True) if abs(part) > 1e-6
        )
        message = (
            f'dam "{dam.id}": the rank correlations among {names} cannot all hold at once. '
            "A pair that is not listed counts as 0: list it too, or weaken the others."
        )
        raise InputError([Problem(message, ("correlations",))]) from None


def _contradiction(dam: Dam, first: str, second: str, rank: float, path: KeyPath) -> InputError:
    message = (
        f'dam "{dam.id}", correlation {int(path[1]) + 1}: a rank correlation of {rank:g} between '
        f'"{first}" and "{second}" contradicts what the correlations say of other pairs, or of '
        "this one elsewhere. Change or remove one of them."
    )
    return InputError([Problem(message, path)])
