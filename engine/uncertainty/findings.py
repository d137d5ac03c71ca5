"""What investigations find out about a dam's inputs, in terms of the inputs' normal scores.

For each input that it informs, an investigation that `resolves` r finds

    y = sqrt(r) z + sqrt(1 - r) e

where z is the input's normal score, and e an error that is independent of all else.
"""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from engine.model.dam import Dam
from engine.terms import Array
from engine.uncertainty.sampling import ties

_ROUNDING = 1e-12


@dataclass(frozen=True)
class Finding:
    resolved: tuple[tuple[str, float], ...] = ()
    """Inputs in the order of their names, each with the share of its score's variance that goes."""

    def __bool__(self) -> bool:
        return bool(self.resolved)

    def __add__(self, other: "Finding") -> "Finding":
        """Of both investigations. Their errors are independent, so r / (1 - r) adds up."""
        shares = dict(self.resolved)
        for name, new in other.resolved:
            old = shares.get(name, 0.0)
            both = 1.0 if 1 in (old, new) else (old + new - 2 * old * new) / (1 - old * new)
            shares[name] = both
        return Finding(tuple(sorted(shares.items())))

    def covers(self, other: "Finding") -> bool:
        """Whether it tells all that the other does."""
        shares = dict(self.resolved)
        return all(shares.get(name, 0.0) >= share for name, share in other.resolved)


@dataclass(frozen=True)
class Split:
    """The scores as `found` @ u + `left` @ e, for independent standard normal u and e.

    An investigation reveals u, and e is the doubt that it leaves.
    """

    found: Array
    left: Array
    axes: tuple[int, ...]
    """For each e, the score that it chiefly moves."""


class Scores:
    """The jointly normal scores behind some inputs. Inputs that share a percentile share one."""

    def __init__(self, dam: Dam, inputs: Iterable[str]) -> None:
        read = tuple(inputs)
        self._ties = ties(dam, read)
        self._sources = {name: self._ties.source(name) for name in read}
        ranked = self._ties.ranked
        self.names = tuple(dict.fromkeys((*ranked, *(s.name for s in self._sources.values()))))
        self._places = {name: place for place, name in enumerate(self.names)}
        self._correlations = np.eye(len(self.names))
        self._correlations[: len(ranked), : len(ranked)] = self._ties.factor @ self._ties.factor.T

    def finding(self, inputs: Iterable[str], resolves: float = 1.0) -> Finding:
        """Of one investigation, without the inputs that tell nothing about ours."""
        sources = {self._ties.source(name).name for name in inputs}
        return Finding(tuple((name, resolves) for name in sorted(sources & self._places.keys())))

    def split(self, finding: Finding) -> Split:
        """By the rules for conditional normal distributions."""
        places = [self._places[name] for name, _ in finding.resolved]
        roots = np.sqrt([share for _, share in finding.resolved])
        with_scores = roots[:, np.newaxis] * self._correlations[places]
        between = with_scores[:, places] * roots
        np.fill_diagonal(between, 1.0)
        found = np.linalg.solve(np.linalg.cholesky(between), with_scores).T
        rest = self._correlations - found @ found.T
        axes = np.flatnonzero(rest.diagonal() > _ROUNDING)
        left = np.zeros((len(self.names), len(axes)))
        left[axes] = np.linalg.cholesky(rest[np.ix_(axes, axes)])
        return Split(np.asarray(found, float), left, tuple(axes.tolist()))

    def percentiles(self, scores: Array) -> dict[str, Array]:
        """Each input's, from the scores (names, trials)."""
        from scipy.special import ndtr

        return {
            name: ndtr(source.sign * scores[self._places[source.name]])
            for name, source in self._sources.items()
        }
