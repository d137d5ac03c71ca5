"""Latin hypercube samples of a model's uncertain inputs, as percentiles in (0, 1).

An input's draws depend on the seed, the trial count, the dam's id and its own name, and on the
inputs that it is correlated with. They never depend on which other inputs are drawn with it.
"""

import hashlib
import json
from collections.abc import Iterable, Iterator, Mapping
from numbers import Integral

import numpy as np

from engine.errors import DamriskError
from engine.model.alternatives import changed
from engine.model.changes import package
from engine.model.dam import Dam
from engine.model.inputs import all_inputs
from engine.model.ties import Ties, ties_between
from engine.terms import Array

DEFAULT_TRIALS = 10_000
DEFAULT_SEED = 0
FEWEST_TRIALS = 2
MOST_TRIALS = 10_000_000
HYPERCUBE = 50_000
"""A longer run is several hypercubes of at most this many trials. It must fit in 16 bits."""
MOST_DRAWS = 100_000_000
"""Trials times inputs, where all must be held at once."""

_ROUNDING = 1e-9


def check_sample(trials: int, seed: int) -> None:
    """Refuse a trial count or a seed that cannot be used."""
    if not isinstance(trials, Integral) or not FEWEST_TRIALS <= trials <= MOST_TRIALS:
        raise DamriskError(
            f"The number of trials must be a whole number from {FEWEST_TRIALS} to "
            f"{MOST_TRIALS:,}, not {trials!r}. {DEFAULT_TRIALS:,} are enough for most dams."
        )
    if not isinstance(seed, Integral):
        raise DamriskError(f"The seed must be a whole number, not {seed!r}.")


def draw(dam: Dam, inputs: Iterable[str], trials: int, seed: int) -> dict[str, Array]:
    """Each input's percentile in every trial. Give the base model, also for an alternative."""
    check_sample(trials, seed)
    names = tuple(dict.fromkeys(inputs))
    if trials * len(names) > MOST_DRAWS:
        raise DamriskError(
            f'dam "{dam.id}": {trials:,} trials of {len(names):,} inputs are more than this '
            f"analysis can hold. Ask for at most {MOST_DRAWS // len(names):,} trials."
        )
    percentiles = {name: np.empty(trials) for name in names}
    start = 0
    for count, hypercube in hypercubes(dam, names, trials, seed):
        for name, drawn in hypercube.items():
            percentiles[name][start : start + count] = drawn
        start += count
    return percentiles


def hypercubes(
    dam: Dam, inputs: Iterable[str], trials: int, seed: int
) -> Iterator[tuple[int, dict[str, Array]]]:
    """The trials of `draw`, one hypercube at a time, each with its number of trials."""
    check_sample(trials, seed)
    names = tuple(inputs)
    tied = ties(dam, names)
    sources = {name: tied.source(name) for name in names}
    needed = {source.name for source in sources.values()}
    if needed.intersection(tied.ranked):
        needed.update(tied.ranked)
    streams = {name: _stratified(trials, int(seed), dam.id, name) for name in needed}
    for count in _sizes(trials):
        own = {name: next(stream) for name, stream in streams.items()}
        if needed.intersection(tied.ranked):
            own |= _reordered(own, tied)
        yield count, {n: own[s.name] if s.sign > 0 else 1 - own[s.name] for n, s in sources.items()}


def ties(dam: Dam, wanted: Iterable[str] = ()) -> Ties:
    """The base model's correlations.

    Inputs that only an alternative has are included if one is `wanted`. They come after the
    base model's, so they move no draw of the base.
    """
    inputs = dict(sorted(all_inputs(dam).items())) if dam.correlations else {}
    if dam.correlations and not inputs.keys() >= set(wanted):
        models = (changed(dam, package(dam, key)) for key in dam.alternatives)
        added = {name: path for model in models for name, path in all_inputs(model).items()}
        inputs |= {name: added[name] for name in sorted(added.keys() - inputs.keys())}
    return ties_between(dam, inputs)


def _sizes(trials: int) -> list[int]:
    parts = -(-trials // HYPERCUBE)
    return [trials // parts + (part < trials % parts) for part in range(parts)]


def _stratified(trials: int, *key: int | str) -> Iterator[Array]:
    """For each hypercube, one percentile in each of its equal strata, in random order.

        u_k = (stratum_k + a random fraction) / trials

    Only the generator's raw words are used, which NumPy keeps the same in every release.
    Shuffling is the slow part, so it is done once: each hypercube starts at a random place in
    that order, which pairs this input's strata afresh with those of every other input.
    """
    words = np.random.PCG64(int.from_bytes(hashlib.sha256(json.dumps(key).encode()).digest()))
    strata = np.empty(0, np.uint16)
    for count in _sizes(trials):
        if len(strata) != count:
            # Sorted by their high bits, the numbers in the low 16 come out shuffled.
            tagged = words.random_raw(count) << np.uint64(16) | np.arange(count, dtype=np.uint64)
            strata = np.sort(tagged).astype(np.uint16)
        steps = np.roll(strata, words.random_raw() % count).astype(np.uint32)
        steps <<= 16
        steps |= words.random_raw(count // 4 + 1).view(np.uint16)[:count]  # within the stratum
        percentiles: Array = np.add(steps, 0.5)
        percentiles *= 1 / (count << 16)
        yield percentiles


def _reordered(own: dict[str, Array], tied: Ties) -> dict[str, Array]:
    """Put each input's own draws in the order of correlated normal scores (Iman and Conover)."""
    from scipy.special import ndtri

    scores = [ndtri(own[name]) for name in tied.ranked]
    reordered = {}
    for name, weights in zip(tied.ranked, tied.factor, strict=True):
        mixed = np.sum([w * score for w, score in zip(weights, scores, strict=True) if w], axis=0)
        reordered[name] = np.empty_like(mixed)
        reordered[name][np.argsort(mixed)] = np.sort(own[name])
    return reordered


def implied(dam: Dam, known: Mapping[str, Array], inputs: Iterable[str]) -> dict[str, Array]:
    """Given the known percentiles, the median percentile of each of `inputs` that they move."""
    from scipy.special import ndtr, ndtri

    names = tuple(inputs)
    tied = ties(dam, (*known, *names))
    scores = {tied.source(n).name: tied.source(n).sign * ndtri(each) for n, each in known.items()}
    if given := [place for place, name in enumerate(tied.ranked) if name in scores]:
        between = (tied.factor @ tied.factor.T)[given]
        slopes = np.linalg.solve(between[:, given], between).T
        found = np.array([scores[tied.ranked[place]] for place in given])
        for name, slope in zip(tied.ranked, slopes, strict=True):
            if np.abs(slope).max() > _ROUNDING:
                scores.setdefault(name, slope @ found)
    sources = {name: tied.source(name) for name in names}
    return {
        name: known[name] if name in known else ndtr(source.sign * scores[source.name])
        for name, source in sources.items()
        if source.name in scores
    }
