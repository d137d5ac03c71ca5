"""One dam's response to an event: its failures and their life loss, by the AEP of its load."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array, hstack

from engine.evaluation import figures
from engine.evaluation.arithmetic import arithmetic
from engine.evaluation.study import Studies
from engine.model.dam import Dam
from engine.model.loadings import same_loading
from engine.options import Options
from engine.terms import Array
from engine.together.loads import event_steps, hazard_curves, load_of
from engine.together.ranges import running, shares
from engine.together.refinement import refined_throughout
from engine.together.tracing import Failures, failures

_SAME = 1 - 1e-6
"""A ratio above this is 1, but for rounding."""


@dataclass(frozen=True)
class Profile:
    """Outcomes that exclude each other, by range of AEP. Within a range they are equally likely."""

    aeps: Array
    """The edges of the ranges, from 0 to 1."""
    chances: csr_array
    """The chance a year that the load is in the range (a row), and the outcome follows."""

    @cached_property
    def given_load(self) -> csr_array:
        widths = np.diff(self.aeps)
        scale = np.divide(1, widths, out=np.zeros_like(widths), where=widths > 1e-300)
        return csr_array(self.chances.multiply(scale[:, np.newaxis]))


@dataclass(frozen=True)
class Response:
    failing: Profile
    """Its one outcome is that the dam fails."""
    dying: Profile
    losses: Array
    """The incremental life loss of each outcome of `dying`, by center."""
    centers: tuple[str, ...]
    loads: tuple[str, ...]
    """The steps that are taken as the event's load."""
    other_curves: tuple[str, ...]
    """The steps that could have been, but are taken as the dam's own."""
    afp_without_load: float
    """Of the failures that are no more likely under a greater load, or that meet no load."""
    counts_overlaps: bool
    """Whether a failure by two PFMs at once has the losses of each, as under `union`."""
    life_loss_coverage: float | None

    @cached_property
    def reached(self) -> list[str]:
        """The centers at which a failure can cost lives."""
        return [self.centers[place] for place in np.flatnonzero(self.losses.any(axis=0))]

    @property
    def afp(self) -> float:
        return float(self.failing.chances.sum())

    @cached_property
    def annual_life_loss(self) -> float:
        return float(self.dying.chances.sum(axis=0) @ self.losses.sum(axis=1))


def response(
    dam: Dam, loading: str, options: Options = Options(), named: frozenset[str] = frozenset()
) -> Response | str:
    """The response to a loading, or why the dam has none. `named` steps are the event's loads."""
    trees = {key: tree for key, tree in dam.trees.items() if same_loading(tree.loading, loading)}
    with arithmetic(dam):
        study = Studies(dam.model_copy(update={"trees": trees}), options).of(())
        reader, way = study.version.reader, study.way
        if not any(tree.tree.failures for tree in study.trees):
            return f"There is no active PFM under {loading}."
        found: list[Failures] = []
        loads, curves = list[str](), list[str]()
        for tree in study.trees:
            steps = event_steps(reader, tree.refined.attribution, named)
            nodes = [node for each in steps.values() for node in each]
            worked = refined_throughout(reader, way, tree.refined, nodes).tree
            found += failures(worked, way, [load_of(reader, worked, s) for s in steps.values()])
            loads += steps
            curves += hazard_curves(worked)
        reader.raise_problems()
        if not loads:
            return f"The {loading} tree has no hazard curve."
        own = figures(study, way).risk
        failing, dying, losses, centers = _added(found)
        if max(own.afp, dying.chances.sum()) > 1 + 1e-9:
            return f"The probabilities under {loading} add up to more than 1."
        lives = dying.chances.sum(axis=0) @ losses.sum(axis=1)
        return Response(
            # A finer partition moves the figures by under 0.1%. They are put back to the dam's own.
            failing=_fitted(failing, own.afp, failing.chances.sum()),
            dying=_fitted(dying, own.annual_life_loss, lives),
            losses=losses,
            centers=centers,
            loads=tuple(dict.fromkeys(loads)),
            other_curves=tuple(dict.fromkeys(name for name in curves if name not in loads)),
            afp_without_load=_without_load(found, failing.aeps),
            counts_overlaps=not way.pfms_add_up and own.afp < _SAME * own.afp_unadjusted,
            life_loss_coverage=own.life_loss_coverage,
        )


def _added(found: Sequence[Failures]) -> tuple[Profile, Profile, Array, tuple[str, ...]]:
    """All the failure steps of all the trees, each at the same AEP."""
    aeps = np.unique(np.concatenate([ends for each in found for ends in (each.lower, each.upper)]))
    centers = tuple(dict.fromkeys(center for each in found for center in each.centers))
    failing, dying, losses = np.zeros(len(aeps) - 1), [], []
    for each in found:
        spread = shares(each.lower, each.upper, aeps)
        failing += spread @ each.failing
        deadly = np.flatnonzero(each.losses.any(axis=1) & (each.dying.sum(axis=0) > 0))
        dying.append(spread @ each.dying[:, deadly])
        losses.append(np.zeros((len(deadly), len(centers))))
        losses[-1][:, [centers.index(center) for center in each.centers]] = each.losses[deadly]
    return (
        Profile(aeps, csr_array(failing[:, np.newaxis])),
        Profile(aeps, hstack(dying, format="csr")),
        np.concatenate(losses),
        centers,
    )


def _without_load(found: Sequence[Failures], aeps: Array) -> float:
    """A PFM may stand behind a hazard curve and never read it, as a register's plain AFP does."""
    by_range: dict[str, Array] = defaultdict(lambda: np.zeros(len(aeps) - 1))
    meeting_none: dict[str, float] = defaultdict(float)
    for each in found:
        spread = shares(each.lower, each.upper, aeps)
        for pfm, chances in each.by_pfm.items():
            by_range[pfm] += spread @ chances
            meeting_none[pfm] += chances[0]
    afp = 0.0
    for pfm, chances in by_range.items():
        # Were it even, the rarest share A of the loads would bring the share A of its failures.
        grows = (_SAME * running(chances) > chances.sum() * aeps).any()
        afp += meeting_none[pfm] if grows else chances.sum()
    return float(afp)


def _fitted(profile: Profile, wanted: float, found: float) -> Profile:
    """Scaled from what was `found` to what is `wanted`, with no range more than certain to fail.

    A dam's trees are added, and so can pass 1 at a load. Such a range is widened to hold its
    failures, at the cost of the next more frequent ranges that have room. So the AFP is kept.
    """
    chances = profile.chances * (wanted / found if found else 1.0)
    failing = chances.sum(axis=1)
    needed = running(failing)
    over = running(failing - np.diff(profile.aeps))
    owed = over - np.minimum.accumulate(over)
    aeps = np.minimum(profile.aeps + owed, 1 - (needed[-1] - needed)).clip(0, 1)
    return Profile(np.maximum.accumulate(aeps), chances)
