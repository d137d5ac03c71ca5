"""A quick look at whether the mean over the uncertain inputs differs from the point estimate.

Only the bent inputs vary (`engine.model.linearity`), so a few evenly spread trials are enough.
They are stretched toward the tails, where such a difference is made, and weighted to make up for
that.
"""

from collections.abc import Iterator, Mapping
from functools import cached_property, lru_cache

import numpy as np

from engine.errors import InputError, KeyPath
from engine.evaluation.cautions.what_ifs import Concern, Sketch, WhatIfs
from engine.formulas.program import Program
from engine.formulas.scales import normal_cdf, normal_variate
from engine.formulas.scope import Scope
from engine.model.inputs import all_inputs, input_name
from engine.model.linearity import Input, Linearity
from engine.model.ties import Ties, ties_between
from engine.terms import Array, Percentile
from engine.trees.guards import NoNumberError
from engine.trees.loads.partitions import Cutting, Panels
from engine.trees.tree import Factors, WorkedTree
from engine.wording import quoted

_TRIALS = (61, 127, 251, 509, 1021, 2039)
"""Primes, as a lattice needs."""
_NUMBERS = 12_000
"""A tree gets as many trials as fill about so many numbers, but more with more inputs."""
_MOST_NUMBERS = 200_000
_PANELS = 40
_NOISE = 0.02
_NOTABLE = 0.5
_COMPETING = 1.2
"""Past this ratio of unadjusted to adjusted AFP, combining the PFMs bends all their inputs."""


class MeanCheck:
    def __init__(self, what_ifs: WhatIfs) -> None:
        self._what_ifs, self._dam = what_ifs, what_ifs.dam
        self._sampled: dict[str, None] = {}
        self._inputs: dict[str, tuple[set[str], set[KeyPath]]] = {}

    def concerns(self, factors: Factors) -> Iterator[Concern]:
        if (shift := self._shift) is None:
            return
        yield Concern(
            "Guidelines are meant for the mean, and a short run of trials finds that it differs "
            f"from this point estimate, through {quoted('uncertain input', self._sampled)}.",
            "Rank with `--estimate mean`, or run the dam with `--trials`.",
            [self.with_factors(shift, factors)],
            notable=_NOTABLE,
            settled_by_trials=True,
        )

    def with_factors(self, shift: Sketch, factors: Factors) -> Sketch:
        """The mean of each PFM is scaled as its point estimate is."""
        if factors == Factors():
            return shift
        pfms = shift.pfms * self._what_ifs.multipliers(factors)
        whole = self._what_ifs.whole(factors)
        return Sketch(pfms, whole.fn * (pfms[1].sum() / (whole.total[1] or 1)))

    @cached_property
    def _shift(self) -> Sketch | None:
        trees = self._what_ifs.trees.values()
        shifts = [shift for tree in trees if tree.failures and (shift := self._of_tree(tree))]
        if not shifts:
            return None
        shift, own = self._what_ifs.added(shifts), self._what_ifs.whole(Factors())
        shift.pfms[2] = 0  # its inputs were not sampled
        shift.pfms[np.abs(shift.pfms) < _NOISE * own.pfms] = 0
        return shift

    @cached_property
    def _ties(self) -> Ties:
        inputs = all_inputs(self._dam) if self._dam.correlations else {}
        return ties_between(self._dam, dict(sorted(inputs.items())))

    def _bent(self, tree: WorkedTree, found: Linearity) -> dict[Input, str]:
        """With their names."""
        ties = self._ties
        unadjusted = self._what_ifs.version.trees[tree.id].coarse.attribution.total[:-1, 0].sum()
        competing = unadjusted > _COMPETING * self._what_ifs.sketch(tree, Factors()).total[0]
        bent = found.read if competing else found.bent
        if tied := {*ties.ranked, *ties.shared, *(source.name for source in ties.shared.values())}:
            bent = bent | {each for each in found.read if input_name(self._dam, *each) in tied}
        return {each: input_name(self._dam, *each) for each in bent}

    def inputs(self, tree: WorkedTree) -> tuple[set[str], set[KeyPath]]:
        """The names of those to sample, and the places that read none of them."""
        if tree.id not in self._inputs:
            linearity = Linearity(self._dam, tree.id, tree.flow)
            bent = self._bent(tree, linearity) if linearity.read else {}
            steady = {path for path, read in linearity.by_place.items() if read.isdisjoint(bent)}
            self._inputs[tree.id] = set(bent.values()), steady
        return self._inputs[tree.id]

    def _of_tree(self, tree: WorkedTree) -> Sketch | None:
        what_ifs = self._what_ifs
        if not self.inputs(tree)[0]:
            return None
        # The errors of wide panels are much the same in the mean as in the point estimate.
        panels = what_ifs.version.trees[tree.id].coarse.panels
        wide = {path: _fewer(each) for path, each in panels.items() if len(each.edges) > _PANELS}
        point = what_ifs.reworked(tree.id, wide) if wide else tree
        if point is None or not (found := self.short_run(tree, wide)):
            return None
        self._sampled |= dict.fromkeys(found[1])
        return found[0] - what_ifs.sketch(point, Factors())

    def short_run(
        self, tree: WorkedTree, cuts: Mapping[KeyPath, Cutting], scope: Scope | None = None
    ) -> tuple[Sketch, list[str]] | None:
        """The mean of the tree with these cuts, and the inputs that were sampled for it."""
        what_ifs, (bent, steady) = self._what_ifs, self.inputs(tree)

        def draw(name: str) -> Percentile | None:
            return drawn.setdefault(name, Percentile(name)) if name in bent else None

        drawn: dict[str, Percentile] = {}
        scope = (scope or what_ifs.version.reader.scope).sampling(draw, steady)
        if (varying := what_ifs.reworked(tree.id, cuts, scope)) is None:
            return None
        reach, failures = varying.reach(what_ifs.way), varying.failures
        width = max((len(each.pfms) * each.width for each in failures.values()), default=1)
        outputs = [term for node, each in failures.items() for term in (each.arrays, reach[node])]
        program, mean = Program(outputs, width), what_ifs.nothing()
        if not program.inputs:
            return None
        percentiles, weights = _draws(program.inputs, self._ties, width)
        try:
            for trials, found in program.few_chunks(len(weights), percentiles):
                each = zip(failures.values(), found[::2], found[1::2], strict=True)
                for failure, arrays, reached in each:
                    what_ifs.add(mean, what_ifs.way, failure, arrays, reached * weights[trials])
        except (NoNumberError, InputError):  # a Monte Carlo run will say where
            return None
        return mean, sorted(program.inputs)


def _fewer(panels: Panels) -> Panels:
    """Some of them, still crowded where they were."""
    places = np.linspace(0, len(panels.edges) - 1, _PANELS // 2).round().astype(int)
    return Panels(np.union1d(panels.edges[places], np.linspace(0, 1, 13)))


def _draws(inputs: tuple[str, ...], ties: Ties, width: int) -> tuple[dict[str, Array], Array]:
    """Each input's percentiles, and the weight of each trial."""
    sources = {name: ties.source(name) for name in inputs}
    names = sorted({source.name for source in sources.values()})
    if ranked := ties.ranked if set(ties.ranked) & set(names) else ():
        names = [*ranked, *(name for name in names if name not in ranked)]
    wanted = max(_NUMBERS // width, min(60 * len(names), max(120, _MOST_NUMBERS // width)))
    scores, percentiles, weights = _stretched(
        len(names), min(_TRIALS, key=lambda n: abs(n - wanted))
    )
    if ranked:
        percentiles = percentiles.copy()
        percentiles[: len(ranked)] = normal_cdf(ties.factor @ scores[: len(ranked)])
    own = dict(zip(names, percentiles, strict=True))
    return {n: own[s.name] if s.sign > 0 else 1 - own[s.name] for n, s in sources.items()}, weights


@lru_cache(maxsize=64)
def _stretched(inputs: int, trials: int) -> tuple[Array, Array, Array]:
    """Normal scores with a standard deviation s above 1, their percentiles, and their weights.

        weight = exp(-(1 - 1 / s^2) * sum(z^2) / 2), scaled to sum to 1

    That is the ratio of the true density to the stretched one, as in importance sampling.
    """
    stretch = 1 + 1 / inputs
    scores = stretch * normal_variate(_lattice(inputs, trials))
    squares = (scores**2).sum(axis=0)
    weights = np.exp(-(1 - stretch**-2) * (squares - squares.min()) / 2)
    return scores, normal_cdf(scores), weights / weights.sum()


def _lattice(inputs: int, trials: int) -> Array:
    """A rank-1 lattice: each input takes the middle of every stratum, in steps of its own size.

    Each step is the candidate that spreads the points best beside the inputs before it. SciPy's
    sequences would serve, but take longer to import than an import takes for twenty dams.
    """
    order = np.arange(trials)
    steps = np.unique(np.linspace(1, trials // 2, 100, dtype=int))[:, np.newaxis]
    fractions = (steps * order % trials) / trials
    penalties = 1 + 4 * (fractions**2 - fractions + 1 / 6)
    so_far, strata = np.ones(trials), []
    for place in range(inputs):
        best = int((penalties @ so_far).argmin())
        so_far = so_far * penalties[best] / (so_far * penalties[best]).max()
        strata.append((steps[best] * order + 37 * place) % trials)
    return np.divide(np.add(strata, 0.5), trials, dtype=float)
