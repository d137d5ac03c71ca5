"""Monte Carlo trials: the same trees as in a point estimate, with trials as one more axis."""

import zlib
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

import numpy as np

from engine.combining.outcomes import parts
from engine.combining.way import Way
from engine.errors import InputError, KeyPath
from engine.evaluation.arithmetic import arithmetic
from engine.evaluation.fn import exceeded
from engine.evaluation.individual import individual_risk, settled
from engine.evaluation.study import Studies, Study
from engine.evaluation.whole_losses import failure_losses, unfailed_losses
from engine.figures import FIGURES
from engine.formulas.program import Program, in_order_of_use
from engine.model.dam import Dam
from engine.model.flow import END
from engine.model.places import describe, problem
from engine.options import Options
from engine.terms import Array, Percentile, Term, constant, lift
from engine.trees.failure.step import FailureArrays, FailureStep
from engine.trees.guards import NoNumberError
from engine.trees.loads.partitions import Panels, Partitions
from engine.trees.reader import Reader
from engine.trees.refinement import Refined, refine
from engine.trees.tree import WorkedTree, work

OFTEN = 0.01
"""A value that is put back within its bounds in more trials than this share gets a warning."""
_PILOTS = (0.03, 0.25, 0.75, 0.97)
_PILOT_TOLERANCE = 5e-3
_PILOT_BRANCHES = 20_000
_FINER_PANELS = 16
_INPUTS_SHOWN = 8


@dataclass(frozen=True)
class Trials:
    dam: Array
    """AFP, ALL and annual damage, by trial."""
    pfms: Array
    """The same three, by PFM and trial."""
    fn: Array | None
    """By level of life loss and trial: the annual probability of that many deaths or more."""
    individual: Array | None
    """Individual risk by trial: of each PFM, and then of the dam."""
    warnings: tuple[str, ...]
    whole: Array | None = None
    """With `by_center`: background, no-failure and failure losses, by measure and trial."""


class Simulation:
    """A dam made ready for trials. Inputs that are not `varying` stay at their means."""

    def __init__(
        self,
        dam: Dam,
        options: Options = Options(),
        varying: Collection[str] | None = None,
        *,
        study: Study | None = None,
        by_center: bool = False,
        fineness: int = 0,
    ) -> None:
        """`study` is the point estimate's, if it is at hand. `by_center` keeps all the losses.

        Each degree of `fineness` cuts the automatic partitions about three times as finely.
        """
        self._varying = None if varying is None else set(varying)
        self._by_center = by_center
        self._percentiles: dict[str, Percentile] = {}
        with arithmetic(dam):
            study = study or Studies(dam, options).of(options.alternatives)
            self.dam, self.way, self._options = study.dam, study.way, options
            self._factors, self._scope = study.factors, study.version.reader.scope
            net = not (by_center or self.way.fail_together)
            self._reader = Reader(self._scope.sampling(self._draw), options, net=net)
            self.pfms = tuple(self.dam.pfms)
            self.automatic = any(tree.coarse.panels for tree in study.trees)
            """Whether any load is partitioned automatically."""
            self.trees = [
                self._work(self._reader, tree.coarse, self._partitions(tree.coarse, fineness))
                for tree in study.trees
            ]
            self.trees = [tree.ready_for(self.way) for tree in self.trees]
            self._reader.raise_problems()
            self._failures = [
                (failure, reach[node])
                for tree, reach in ((tree, tree.reach(self.way)) for tree in self.trees)
                for node, failure in tree.failures.items()
            ]
        held = (self.way.at(f.choice).numbers_held(len(f.pfms), f.width) for f, _ in self._failures)
        self._width = max(held, default=1)
        terms = [term for failure, reach in self._failures for term in (failure.arrays, reach)]
        terms += (term for tree in self.trees if by_center for term in _unfailed(tree, self.way))
        self.inputs = Program(terms).inputs
        """The varying inputs that the result reads."""

    def _draw(self, name: str) -> Term | None:
        if self._varying is not None and name not in self._varying:
            return None
        return self._percentiles.setdefault(name, Percentile(name))

    def _work(self, reader: Reader, refined: Refined, panels: Partitions) -> WorkedTree:
        tree = refined.attribution.tree
        return self._factors.applied(work(reader, tree.id, tree.flow, panels))

    def _partitions(self, refined: Refined, fineness: int) -> Mapping[KeyPath, Panels]:
        """All trials share one automatic partition, which is refined on a few unlike the mean.

        It does not depend on which inputs vary, so that runs can be compared trial by trial.
        """
        panels = refined.panels
        for pilot in range(len(_PILOTS)) if panels else ():
            reader = Reader(self._scope.sampling(partial(_pilot_percentile, pilot)), self._options)
            worker = partial(self._work, reader, refined)
            found = refine(worker, self.way, panels, _PILOT_TOLERANCE, _PILOT_BRANCHES)
            panels = panels if reader.problems else found.panels
        if not fineness:
            return panels
        count = max(_FINER_PANELS // max(len(panels), 1) ** 2, 1) * 3**fineness
        return {path: _filled(each, refined.panels[path], count) for path, each in panels.items()}

    def chunks(
        self, outputs: Sequence[object], percentiles: Mapping[str, Array], count: int
    ) -> Iterator[tuple[slice, list[Any]]]:
        """The values of terms of our trees, for each run of trials in turn."""
        done = 0
        try:
            for trials, found in Program(outputs, self._width).chunks(count, percentiles):
                yield trials, found
                done = trials.stop
        except NoNumberError as error:
            raise self._no_number(error, percentiles, done + error.trial) from None

    def run(
        self,
        percentiles: Mapping[str, Array],
        count: int,
        fn_at: Array | None = None,
        *,
        individual: bool = False,
    ) -> Trials:
        """`percentiles` holds `count` draws, between 0 and 1, for each of `inputs`."""
        dam = np.zeros((len(FIGURES), count))
        pfms = np.zeros((len(FIGURES), len(self.pfms), count))
        fn = None if fn_at is None else np.zeros((len(fn_at), count))
        dying = np.zeros((len(self.pfms) + 1, count)) if individual else None
        whole = np.zeros((3, 2, count)) if self._by_center else None
        for guard in self._reader.guards:
            guard.trials = 0
        with arithmetic(self.dam):
            asked = self.way, fn_at, self._by_center
            unfailed = None if whole is None else unfailed_losses(self.trees, self.way)
            outputs = [
                lift(_figures, each.arrays, reach, *asked, each if individual else None)
                for each, reach in self._failures
            ]
            for trials, (*found, held) in self.chunks([*outputs, unfailed], percentiles, count):
                if whole is not None:
                    whole[:2, :, trials] = held
                    whole[2, :, trials] = sum(lost for *_, lost in found)
                for slots, (afp, own, curve, risks, _) in zip(self._slots, found, strict=True):
                    dam[0, trials] += afp
                    for figure, values in enumerate(own):
                        pfms[figure, slots, trials] += values
                    if fn is not None:
                        fn[:, trials] += curve
                    if dying is not None:
                        dying[-1, trials] += risks[0]
                        dying[slots, trials] += risks[1]
        dam[1:] = pfms[1:].sum(axis=1)
        return Trials(dam, pfms, fn, dying, tuple(self._warnings(count)), whole)

    @cached_property
    def _slots(self) -> list[list[int]]:
        return [[self.pfms.index(pfm) for pfm in each.pfms] for each, _ in self._failures]

    def pfm_curves(self, percentiles: Mapping[str, Array], count: int, fn_at: Array) -> Array:
        """Each PFM's part of `Trials.fn`."""
        curves = np.zeros((len(self.pfms), len(fn_at), count))
        with arithmetic(self.dam):
            outputs = [
                lift(_curves, f.arrays, reach, self.way, fn_at) for f, reach in self._failures
            ]
            for trials, found in self.chunks(outputs, percentiles, count):
                for slots, own in zip(self._slots, found, strict=True):
                    for slot, curve in zip(slots, own, strict=True):
                        curves[slot, :, trials] += curve
        return curves

    def _warnings(self, count: int) -> Iterator[str]:
        acted: dict[tuple[KeyPath, str], int] = {}
        for guard in self._reader.guards:
            key = guard.path, guard.remedy
            acted[key] = max(acted.get(key, 0), guard.trials)
        for (path, remedy), trials in acted.items():
            if trials > OFTEN * count:
                yield (
                    f"In {trials / count:.0%} of the trials, the sampled value in "
                    f"{describe(self.dam, path)} was {remedy}, which moves its mean. "
                    "Narrow its distribution if that is not meant."
                )

    def _no_number(
        self, error: NoNumberError, percentiles: Mapping[str, Array], trial: int
    ) -> InputError:
        guard, scope = error.guard, self._reader.scope
        one = slice(trial, trial + 1)
        path, written, faulty = guard.path, guard.written, guard.raw
        read = set(map(id, in_order_of_use([guard.raw])))
        for name, term in scope.derived:
            if id(term) in read and not np.isfinite(Program([term]).run(percentiles, one)[0]).all():
                path, written = ("parameters", name, "value"), self.dam.parameters[name].value
                faulty = term
                break
        drawn = []
        for name in Program([faulty]).inputs[:_INPUTS_SHOWN]:
            value = Program([scope.sampled.get(name)]).run(percentiles, one)[0]
            shown = f" = {value.item():.6g}" if value is not None and value.size == 1 else ""
            drawn.append(f"{name}{shown} (percentile {100 * percentiles[name][trial]:.4g})")
        message = (
            f"`{written!s:.200}` gives no number in trial {trial + 1:,}, with "
            f"{', '.join(drawn)}. Narrow the distribution, or use IF, MIN or MAX to avoid a "
            "division by zero, a root or logarithm of a negative number, or low above high."
        )
        return InputError([problem(self.dam, path, message)])


def _filled(piloted: Panels, point: Panels, count: int) -> Panels:
    """With so many more even panels over the whole range, and more where the thresholds fall.

    They fall where the pilots crowded new edges, and are looked for as far again on either side.
    """
    edges = np.union1d(piloted.edges, np.linspace(0, 1, count + 1))
    if len(added := np.setdiff1d(piloted.edges, point.edges)) > 1:
        gaps = np.diff(added)
        low, high = added[:-1][gaps <= np.median(gaps)][[0, -1]]
        around = np.linspace(2 * low - high, 2 * high - low, 3 * count // 2 + 1)
        edges = np.union1d(edges, around.clip(0, 1))
    return replace(piloted, edges=edges)


def _pilot_percentile(pilot: int, name: str) -> Term:
    """Each input takes each of the pilots' percentiles once, in an order of its own."""
    return constant(_PILOTS[(pilot + zlib.crc32(name.encode())) % len(_PILOTS)])


def _unfailed(tree: WorkedTree, way: Way) -> list[Term]:
    return [tree.reach(way)[END], *tree.no_failure] if tree.no_failure else []


def _figures(
    arrays: FailureArrays,
    reach: Array,
    way: Way,
    fn_at: Array | None,
    whole: bool,
    failure: FailureStep | None,
) -> tuple[Array, list[Array], Array | float, tuple[Array, Array] | None, Array]:
    """By trial: a failure step's AFP, and its PFMs' figures.

    Then its part of the F-N curve at `fn_at`, its individual risks if `failure` is given, and its
    life loss and damage with nothing taken off if `whole`.
    """
    shares = None
    curve: Array | float = 0.0
    dying, lost = np.zeros((1, 1)), np.zeros((2, 1))
    for found in way.outcomes(arrays, reach):
        own = parts(found, arrays)
        shares = own if shares is None else shares.plus(own)
        if fn_at is not None:
            curve = curve + exceeded(fn_at, found.chance, found.life_loss.incremental.sum(axis=1))
        if failure is not None:
            dying = dying + individual_risk(found, failure)
        if whole:
            lost = lost + failure_losses(found)
    assert shares is not None
    afp = way.afp(arrays, reach, shares)
    figures = [shares.afp, shares.life_loss.sum(axis=1), shares.damage.sum(axis=1)]
    return (
        afp,
        figures,
        curve,
        None if failure is None else settled(failure, dying, figures[1], afp),
        lost,
    )


def _curves(arrays: FailureArrays, reach: Array, way: Way, fn_at: Array) -> list[Array]:
    """PFMs that fail together share the probability equally, each with their joint loss."""
    curves = [np.zeros((len(fn_at), 1)) for _ in arrays.srp]
    for found in way.outcomes(arrays, reach):
        members = np.eye(len(curves)) if found.members is None else found.members
        chance = found.chance / members.sum(axis=1).reshape(-1, 1, 1)
        deaths = found.life_loss.incremental.sum(axis=1)
        for pfm, inside in enumerate(members.T > 0):
            curves[pfm] = curves[pfm] + exceeded(fn_at, chance[inside], deaths[inside])
    return curves
