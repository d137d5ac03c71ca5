"""Monte Carlo trials: the same trees as in a point estimate, with trials as one more axis."""

import zlib
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from functools import partial

import numpy as np

from engine.combining.outcomes import parts
from engine.combining.way import Way
from engine.errors import InputError, KeyPath
from engine.evaluation.arithmetic import arithmetic
from engine.evaluation.fn import exceeded
from engine.evaluation.study import Studies
from engine.figures import FIGURES
from engine.formulas.program import Program, in_order_of_use
from engine.model.dam import Dam
from engine.model.places import describe, problem
from engine.options import Options
from engine.terms import Array, Percentile, Term, Varying, constant, lift
from engine.trees.failure.step import FailureArrays
from engine.trees.guards import NoNumberError
from engine.trees.reader import Reader
from engine.trees.refinement import Partitions, Refined, refine
from engine.trees.tree import WorkedTree, work

OFTEN = 0.01
"""A value that is put back within its bounds in more trials than this share gets a warning."""
_PILOTS = (0.03, 0.25, 0.75, 0.97)
_PILOT_TOLERANCE = 5e-3
_PILOT_BRANCHES = 20_000
_INPUTS_SHOWN = 8


@dataclass(frozen=True)
class Trials:
    dam: Array
    """AFP, ALL and annual damage, by trial."""
    pfms: Array
    """The same three, by PFM and trial."""
    fn: Array | None
    """By level of life loss and trial: the annual probability of that many deaths or more."""
    warnings: tuple[str, ...]


class Simulation:
    """A dam made ready for trials. Inputs that are not `varying` stay at their means."""

    def __init__(
        self, dam: Dam, options: Options = Options(), varying: Collection[str] | None = None
    ) -> None:
        self._varying = None if varying is None else set(varying)
        self._percentiles: dict[str, Percentile] = {}
        with arithmetic(dam):
            found = Studies(dam, options).of(options.alternatives)
            self._dam, self._way, self._options = found.dam, found.way, options
            self._factors = found.factors
            self._reader = Reader(found.dam, options, self._draw, net=not found.way.fail_together)
            self.pfms = tuple(found.dam.pfms)
            self._failures: list[tuple[list[int], FailureArrays | Varying, Term]] = []
            self._width = 1
            for tree in found.trees:
                self._add(tree.refined)
            self._reader.raise_problems()
        self.inputs = Program([term for _, *terms in self._failures for term in terms]).inputs
        """The varying inputs that the result reads."""

    def _draw(self, name: str) -> Term | None:
        if self._varying is not None and name not in self._varying:
            return None
        return self._percentiles.setdefault(name, Percentile(name))

    def _add(self, refined: Refined) -> None:
        tree = self._work(self._reader, refined, self._partitions(refined))
        reach = tree.reach(self._way)
        for node, failure in tree.failures.items():
            slots = [self.pfms.index(pfm) for pfm in failure.pfms]
            self._failures.append((slots, failure.arrays, reach[node]))
            self._width = max(self._width, self._way.numbers_held(len(slots), failure.width))

    def _work(self, reader: Reader, refined: Refined, panels: Partitions) -> WorkedTree:
        tree = refined.attribution.tree
        return self._factors.applied(work(reader, tree.id, tree.flow, panels))

    def _partitions(self, refined: Refined) -> Partitions:
        """All trials share one automatic partition, which is refined on a few unlike the mean.

        It does not depend on which inputs vary, so that runs can be compared trial by trial.
        """
        panels = refined.panels
        for pilot in range(len(_PILOTS)) if panels else ():
            reader = Reader(self._dam, self._options, partial(_pilot_percentile, pilot))
            worker = partial(self._work, reader, refined)
            found = refine(worker, self._way, panels, _PILOT_TOLERANCE, _PILOT_BRANCHES)
            panels = panels if reader.problems else found.panels
        return panels

    def run(
        self, percentiles: Mapping[str, Array], count: int, fn_at: Array | None = None
    ) -> Trials:
        """`percentiles` holds `count` draws, between 0 and 1, for each of `inputs`."""
        dam = np.zeros((len(FIGURES), count))
        pfms = np.zeros((len(FIGURES), len(self.pfms), count))
        fn = None if fn_at is None else np.zeros((len(fn_at), count))
        for guard in self._reader.guards:
            guard.trials = 0
        done = 0
        with arithmetic(self._dam):
            outputs = [lift(_figures, *terms, self._way, fn_at) for _, *terms in self._failures]
            try:
                for trials, found in Program(outputs, self._width).chunks(count, percentiles):
                    for (slots, *_), (afp, own, curve) in zip(self._failures, found, strict=True):
                        dam[0, trials] += afp
                        for figure, values in enumerate(own):
                            pfms[figure, slots, trials] += values
                        if fn is not None:
                            fn[:, trials] += curve
                    done = trials.stop
            except NoNumberError as error:
                raise self._no_number(error, percentiles, done + error.trial) from None
        dam[1:] = pfms[1:].sum(axis=1)
        return Trials(dam, pfms, fn, tuple(self._warnings(count)))

    def pfm_curves(self, percentiles: Mapping[str, Array], count: int, fn_at: Array) -> Array:
        """Each PFM's part of `Trials.fn`, for trials that `run` has taken without fault."""
        curves = np.zeros((len(self.pfms), len(fn_at), count))
        with arithmetic(self._dam):
            outputs = [lift(_curves, *terms, self._way, fn_at) for _, *terms in self._failures]
            for trials, found in Program(outputs, self._width).chunks(count, percentiles):
                for (slots, *_), own in zip(self._failures, found, strict=True):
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
                    f"{describe(self._dam, path)} was {remedy}. That moves its mean."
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
                path, written = ("parameters", name, "value"), self._dam.parameters[name].value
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
        return InputError([problem(self._dam, path, message)])


def _pilot_percentile(pilot: int, name: str) -> Term:
    """Each input takes each of the pilots' percentiles once, in an order of its own."""
    return constant(_PILOTS[(pilot + zlib.crc32(name.encode())) % len(_PILOTS)])


def _figures(
    arrays: FailureArrays, reach: Array, way: Way, fn_at: Array | None
) -> tuple[Array, list[Array], Array | float]:
    """By trial: a failure step's AFP, its PFMs' three figures, and its part of the F-N curve."""
    shares = None
    curve: Array | float = 0.0
    for found in way.outcomes(arrays, reach):
        own = parts(found, arrays)
        shares = own if shares is None else shares.plus(own)
        if fn_at is not None:
            curve = curve + exceeded(fn_at, found.chance, found.life_loss.incremental.sum(axis=1))
    assert shares is not None
    figures = [shares.afp, shares.life_loss.sum(axis=1), shares.damage.sum(axis=1)]
    return way.afp(arrays, reach, shares), figures, curve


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
