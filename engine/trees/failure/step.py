"""What is at stake at a failure step: what follows a breach, and each PFM's losses."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from engine.combining.dependence import Dependence
from engine.combining.outcomes import Losses, StepChoice
from engine.errors import KeyPath
from engine.guidelines import fatality_rate_in
from engine.model.dam import MEASURES
from engine.model.flow import END, Flow
from engine.model.places import failure_losses, gives, loss_sites, no_failure_losses, response_sites
from engine.model.uses import active_pfms
from engine.terms import Array, Indices, Mask, Term, Varying, constant, known, lift, stack
from engine.trees.failure.load_chain import LoadChains
from engine.trees.failure.losses import Written, centers_of, losses_by_center, net_losses
from engine.trees.failure.responses import response
from engine.trees.failure.rising import RisingLoad
from engine.trees.grouping import Grouping
from engine.trees.lattice import Lattice, Names, live_names, traverse
from engine.trees.loads.partitions import Partitions
from engine.trees.reader import LOSS, QUANTITY, Reader
from engine.trees.rows import Column, Rows

MAX_LOSSES = 40_000_000
"""At one failure step: PFMs, times centers, times the pathways that differ in their losses."""

_ORIGIN = " origin"
"""Not a step's name: the column that ties a failed pathway to the row at which it failed."""


class FailureArrays(NamedTuple):
    """A `FailureStep`'s numbers, in a point estimate or for one chunk of trials."""

    srp: Array
    """By PFM, row of the failure step, and trial."""
    entry: Grouping
    """Groups the step's rows by all that matters after a breach."""
    origin: Grouping
    """The group that each failed pathway comes from."""
    onward: Array
    """The probability of each failed pathway, given its origin."""
    life_loss: Losses
    damage: Losses
    choice: StepChoice
    rising: RisingLoad | Array | None
    """What `first_to_fail` asks; or its answer, which trials must have ready."""

    def first_to_fail(self, dependence: Dependence) -> Array | None:
        """The chance that each PFM fails first as the load rises; None with no load to follow."""
        if not isinstance(self.rising, RisingLoad):
            return self.rising
        what_if = self.rising.reader.net  # of point estimates, only those add up their centers
        return known(self.rising.first_to_fail(dependence, rough=what_if))

    def carry(self, reach: Array, probability: Array) -> Array:
        """From a probability on each of the step's rows to a chance a year on each pathway."""
        entering = self.entry.weighted_sum(probability, reach)
        if entering.shape[-2] > 1 and self.origin.spread is not None:
            entering = entering.take(self.origin.index, axis=-2)
        chance: Array = entering * self.onward
        pathways = len(self.origin.index)
        return chance if chance.shape[-2] == pathways else chance.repeat(pathways, axis=-2)

    def expect(self, loss: Array) -> Array:
        """From a loss on each failed pathway to its expected value on each of the step's rows."""
        by_origin = self.origin.sum(loss * self.onward)
        return by_origin if by_origin.shape[-2] == 1 else by_origin.take(self.entry.index, axis=-2)


@dataclass(frozen=True)
class FailureStep:
    """A failure step at which a breach can happen and run to the end of the tree."""

    path: KeyPath
    pfms: tuple[str, ...]
    centers: tuple[str, ...]
    aftermath: Lattice
    srp: Term
    entry: Grouping
    origin: Grouping
    onward: Term
    life_loss: Losses | Varying
    damage: Losses | Varying
    width: int
    """About how many numbers describe one outcome in one trial."""
    fatality_rate: float
    life_loss_given: Mask
    """By PFM."""
    choice: StepChoice
    rising: RisingLoad | None
    """None where a PFM has no rival."""
    followed: Dependence | None = None
    """The dependence under which trials follow the rising load, if they do."""

    @cached_property
    def arrays(self) -> FailureArrays | Varying:
        pathways = self.entry, self.origin, self.onward
        rising: RisingLoad | Term | None = self.rising
        if self.rising and self.followed is not None:
            rising = self.rising.first_to_fail(self.followed)
        losses = self.life_loss, self.damage
        return lift(FailureArrays, self.srp, *pathways, *losses, self.choice, rising)


def srp_reads(reader: Reader, flow: Flow, node: int) -> Names:
    """The columns that a failure step's SRPs need: to be read, and to be followed up the load."""
    pfms = active_pfms(reader.dam, flow, node)
    read = reader.reads(site for pfm in pfms for site in response_sites(reader.dam, pfm))
    return read | LoadChains(reader.scope, flow, node, read).needed if len(pfms) > 1 else read


def live_after_breach(reader: Reader, flow: Flow, tree: str, node: int) -> dict[int, Names]:
    dam = reader.dam
    sets = [failure_losses(dam, pfm) for pfm in active_pfms(dam, flow, node)]
    sites = (site for found in (no_failure_losses(dam, tree), *sets) for site in loss_sites(*found))
    return live_names(reader, flow, flow.targets(node)[0], reader.reads(sites), None)


def failure_step(
    reader: Reader,
    flow: Flow,
    tree: str,
    node: int,
    rows: Rows,
    live: Mapping[int, Names],
    panels: Partitions,
    choice: StepChoice,
) -> tuple[Term, FailureStep | None]:
    """The SRPs at a failure step, and what is at stake there unless every pathway then ends."""
    dam, path = reader.dam, flow.steps[node][0]
    pfms = active_pfms(dam, flow, node)
    srp = stack([response(reader, rows, pfm) for pfm in pfms])

    start = flow.targets(node)[0]
    origins, entry = rows.seen_by(live[start])
    tagged = origins.columns | {_ORIGIN: Column(np.arange(origins.count, dtype=float))}
    live = {node: names | {_ORIGIN} for node, names in live.items()}
    aftermath = traverse(reader, flow, start, Rows(origins.count, tagged), live, panels)
    if END not in aftermath.stages:
        return srp, None
    ends = aftermath.stages[END].rows
    origin: Indices = ends.columns[_ORIGIN].keys.astype(np.intp)

    written = [no_failure_losses(dam, tree), *(failure_losses(dam, pfm) for pfm in pfms)]
    centers = centers_of(written)
    distinct = ends.count if len(live[END]) > 1 else 1
    if len(pfms) * max(len(centers) * distinct, ends.count, rows.count) > MAX_LOSSES:
        cause = f"its PFMs, centers and pathways make over {MAX_LOSSES:,} losses"
        reader.report(path, f"{cause}. Use fewer load intervals or centers.")
        reader.raise_problems()
    faults = set(reader.problems)
    life_loss, damage = (
        net_losses(reader, ends, written, measure)
        if reader.net
        else losses_by_center(reader, ends, written, measure)
        for measure in MEASURES
    )
    if len(reader.problems) > len(faults) and reader.strict:
        can_fail = entry.sum(np.broadcast_to(known(srp), (len(pfms), rows.count, 1))) > 0
        _excuse_negative(reader, ends, written, can_fail[:, origin, 0], faults)
    return srp, FailureStep(
        path=path,
        pfms=pfms,
        centers=centers,
        aftermath=aftermath,
        srp=srp,
        entry=entry,
        origin=Grouping(origin, origins.count),
        onward=aftermath.reach(constant(1.0), {})[END],
        life_loss=life_loss,
        damage=damage,
        width=rows.count + ends.count + (1 if reader.net else len(centers)) * distinct,
        fatality_rate=fatality_rate_in(dam.attributes),
        life_loss_given=np.array([gives(dam, pfm, "life_loss") for pfm in pfms]),
        choice=choice,
        rising=RisingLoad(reader, flow, node, rows, pfms, srp) if len(pfms) > 1 else None,
    )


def _excuse_negative(
    reader: Reader, ends: Rows, sets: Sequence[Written], can_fail: Mask, earlier: set[KeyPath]
) -> None:
    """A loss such as `10 * (stage - crest)` may be negative where its PFM cannot fail."""
    (no_failure, _), *failures = sets
    for place, losses in dict(failures).items():
        rows = np.flatnonzero(can_fail[[other == place for other, _ in failures]].any(axis=0))
        for site in loss_sites(place, dict(losses)) if place != no_failure else ():
            if site[0] in reader.problems and site[0] not in earlier:
                del reader.problems[site[0]]
                reader.read(ends, site, QUANTITY)  # it must still be a number everywhere
                if len(rows):
                    reader.read(ends.pick(rows, ends.columns), site, LOSS)
