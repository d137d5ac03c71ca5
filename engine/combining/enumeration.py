"""Every combination of PFMs that fail together. Each is an integer, with one bit for each PFM."""

from collections.abc import Callable, Iterator

import numpy as np

from engine.combining import copula
from engine.combining.dependence import Dependence, simplest
from engine.combining.outcomes import Competition, Losses, Outcomes
from engine.combining.way import Joint, Way
from engine.terms import Array, Indices

MAX_PFMS = 20
PRUNE_ABOVE = 10
NEGLIGIBLE = 1e-12
"""Past PRUNE_ABOVE PFMs, a combination is left out if its probability is below this share of
that of its least likely member. All those left out then make under a millionth of any PFM's."""

MAX_HALF_TABLE = 60_000_000
MAX_CORRELATED = 8_000_000
"""Under a correlation: the combinations, times the numbers that describe each."""
_BLOCK = 500_000
_CACHED = 30_000


class Enumeration(Way):
    """Make an outcome of every set S of PFMs that can fail together. If they are independent,

        P(S) = product of p_i over S  *  product of (1 - p_j) over the others

    These exclude each other and add up to U. The loss of S is the `joint` of its members' losses.
    The Best Practices slides "Combining and Portraying Risks" call this enumerating the
    intersection events. The work doubles with each PFM, so it takes at most `MAX_PFMS`.
    """

    title = "Enumeration"
    description = "Every set of PFMs that can fail together is an outcome, with its own loss."
    fail_together = True

    @property
    def _correlated(self) -> bool:
        return not isinstance(simplest(self.dependence), str)

    def objection(self, pfms: int, width: int) -> str | None:
        if self.dependence == "negative" and pfms > 2:
            return (
                f"enumeration with negative dependence takes two PFMs at most, and {pfms} compete "
                "here. Choose another dependence or way of combining."
            )
        if pfms > MAX_PFMS:
            return (
                f"enumeration takes {MAX_PFMS} PFMs at most, and {pfms} compete here. "
                "Choose another way of combining."
            )
        most = MAX_CORRELATED if self._correlated and pfms > 4 else 100 * MAX_HALF_TABLE
        if _half_table(pfms, width) > MAX_HALF_TABLE or width << pfms > most:
            return (
                f"enumerating {pfms} PFMs on so many pathways would take too long. Use fewer load "
                "intervals, or another way of combining."
            )
        return None

    def numbers_held(self, pfms: int, width: int) -> int:
        return width << pfms if self._correlated else max(pfms * width, _half_table(pfms, width))

    def own_outcomes(self, step: Competition, reach: Array) -> Iterator[Outcomes]:
        if len(step.srp) == 1:
            yield from super().own_outcomes(step, reach)
            return
        dependence = simplest(self.dependence)
        probability = probabilities(step.srp, dependence)
        listed = worth_listing(step.srp, reach, dependence, probability)
        listed = listed if len(listed) else np.array([1])
        life_loss, damage = (_joint(losses, self.joint) for losses in (step.life_loss, step.damage))
        widest = max(
            step.carry(reach, step.srp[:1]).size,
            *(part[0].size for part in (step.srp, step.life_loss[2], step.damage[2])),
            len(step.srp),
        )
        size = max(1, _BLOCK // widest)
        for start in range(0, len(listed), size):
            found = listed[start : start + size]
            inside = members(found, len(step.srp))
            each = probability(found)
            (lives, own_lives), (money, own_money) = life_loss(found, inside), damage(found, inside)
            own = own_lives, own_money
            yield Outcomes(inside, each, step.carry(reach, each), lives, money, own)


WAY = Enumeration


def _half_table(pfms: int, width: int) -> int:
    return width << min(pfms, max(4, (pfms + 1) // 2))


def _joint(losses: Losses, joint: Joint) -> Callable[[Indices, Array], tuple[Losses, Array]]:
    """Gives the losses of combinations, and the sums of their members' own."""
    total = Fold(np.add, losses.failure, 0)
    extreme = None
    if joint == "max":
        extreme = Fold(np.maximum, losses.failure, 0)
    elif joint == "min":
        extreme = Fold(np.minimum, losses.failure, np.inf)

    def of(combinations: Indices, members: Array) -> tuple[Losses, Array]:
        own = total(combinations)
        whole = own if extreme is None else extreme(combinations)
        if joint == "mean":
            whole = own / members.sum(axis=1).reshape(-1, 1, 1, 1)
        return Losses.above(whole, losses.no_failure), own

    return of


class Fold:
    """Sums, products or extremes of the members' values, for any combination.

    Both halves of the PFMs are tabulated, so a combination costs one operation and not twenty.
    """

    def __init__(self, operation: np.ufunc, member: Array, other: Array | float) -> None:
        """A PFM brings its `member` value if it is in the combination, else `other`."""
        self._operation = operation
        self._split = len(member) if len(member) <= 4 else len(member) // 2
        other = np.broadcast_to(other, member.shape)
        self.low = self._table(member[: self._split], other[: self._split])
        self.high = None
        if self._split < len(member):
            self.high = self._table(member[self._split :], other[self._split :])

    def _table(self, member: Array, other: Array) -> Array:
        table = np.concatenate([other[:1], member[:1]])
        for inside, outside in zip(member[1:], other[1:], strict=True):
            table = np.concatenate(
                [self._operation(table, outside), self._operation(table, inside)]
            )
        return table

    def __call__(self, combinations: Indices) -> Array:
        if self.high is None:
            return self.low[combinations]
        high, low = np.divmod(combinations, 1 << self._split)
        folded: Array = self._operation(self.low[low], self.high[high])
        return folded


def members(combinations: Indices, count: int) -> Array:
    """For each combination, 1 for each PFM that is in it and 0 for the rest."""
    return ((combinations[:, np.newaxis] >> np.arange(count)) & 1).astype(float)


def probabilities(srp: Array, dependence: Dependence) -> Callable[[Indices], Array]:
    """Gives the chance that exactly the members of each combination fail."""
    if dependence == "independent":
        return Fold(np.multiply, srp, 1 - srp)
    if dependence == "positive":
        # One draw decides for all, so every member is likelier to fail than any other PFM.
        weakest, strongest_other = Fold(np.minimum, srp, 1), Fold(np.maximum, 0 * srp, srp)
        return lambda found: np.maximum(weakest(found) - strongest_other(found), 0)
    if dependence != "negative":
        return copula.once_each(_correlated_table, srp, dependence).__getitem__
    both = np.maximum(srp[0] + srp[1] - 1, 0)
    table = np.stack([both, np.maximum(srp[0] - both, 0), np.maximum(srp[1] - both, 0), both])
    return table.__getitem__


def _correlated_table(srp: Array, r: float) -> Array:
    """For every combination: the mean, over the common factor, of its chance given that factor."""
    count, half = len(srp), len(srp) // 2
    table = np.empty((1 << count, srp.shape[1]))
    size = max(1, _CACHED // (copula.node_count(count, r) << half))
    for start in range(0, srp.shape[1], size):
        weights, fails, holds = copula.given_common(srp[:, start : start + size], r)
        low, high = (
            Fold(np.multiply, fails[part], holds[part])(np.arange(1 << len(fails[part])))
            for part in (slice(half), slice(half, None))
        )
        joined = high.transpose(1, 0, 2) @ (low * weights).transpose(1, 2, 0)
        table[:, start : start + size] = joined.reshape(len(joined), -1).T
    return table


def worth_listing(
    srp: Array, reach: Array, dependence: Dependence, probability: Callable[[Indices], Array]
) -> Indices:
    """The combinations to enumerate."""
    count = len(srp)
    if dependence == "positive":
        return np.unique(np.cumsum(1 << np.argsort(-srp, axis=0), axis=0))
    if count <= PRUNE_ABOVE:
        return np.arange(1, 1 << count)
    reach = reach.sum(axis=0, keepdims=True) if srp.shape[1] == 1 else reach
    srp = np.broadcast_to(srp, (count, *np.broadcast_shapes(srp.shape[1:], reach.shape)))
    own = Fold(np.minimum, (srp * reach).sum(axis=(1, 2)), np.inf)
    assert own.high is not None
    if dependence == "independent":
        exact = Fold(np.multiply, srp, 1 - srp)
        assert exact.high is not None
        low, high = (half.reshape(len(half), -1) for half in (exact.low * reach, exact.high))
        chance = (high @ low.T).ravel()[1:]
    else:
        chance = (probability(np.arange(1, 1 << count)) * reach).sum(axis=(1, 2))
    kept = chance > NEGLIGIBLE * np.minimum.outer(own.high, own.low).ravel()[1:]
    return np.flatnonzero(kept) + 1
