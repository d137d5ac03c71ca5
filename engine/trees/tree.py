"""One event tree, worked out as far as it can be before a way of combining is chosen."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from math import prod

import numpy as np

from engine.combining.dependence import simplest
from engine.combining.outcomes import Losses, StepChoice
from engine.combining.way import Way
from engine.formulas.scope import LiveNames
from engine.model.dam import MEASURES, Dam, Failure
from engine.model.flow import END, Flow
from engine.model.places import loss_sites, no_failure_losses
from engine.model.uses import active_pfms
from engine.model.ways import step_choice
from engine.terms import Term, constant, lift
from engine.trees.failure.losses import read_losses
from engine.trees.failure.rising import scaled
from engine.trees.failure.step import FailureStep, failure_step, live_after_breach, srp_reads
from engine.trees.lattice import Lattice, Names, live_names, traverse
from engine.trees.loads.partitions import Partitions
from engine.trees.reader import Reader
from engine.trees.rows import Column, Rows


@dataclass(frozen=True)
class WorkedTree:
    id: str
    flow: Flow
    unfailed: Lattice
    responses: dict[int, tuple[tuple[str, ...], Term]]
    """The PFMs at each failure step that can be reached, and their SRPs."""
    failures: dict[int, FailureStep]
    no_failure: list[Term]
    """Life loss and damage where the dam holds: by center, pathway and trial."""
    choices: dict[int, StepChoice]
    """Of each step in `responses`."""

    def survival(self, way: Way) -> dict[int, Term]:
        steps = self.responses.items()
        return {node: lift(way.at(self.choices[node]).survival, srp) for node, (_, srp) in steps}

    def ready_for(self, way: Way) -> "WorkedTree":
        """Trials compute only what is recorded beforehand, and a way may need more than SRPs."""
        failures = dict(self.failures)
        for node, failure in self.failures.items():
            if (own := way.at(failure.choice)).follows_load:
                failures[node] = replace(failure, followed=simplest(own.dependence))
        return replace(self, failures=failures)

    def reach(self, way: Way) -> dict[int, Term]:
        """The chance a year of arriving, unfailed, at each row of each step."""
        return self.unfailed.reach(constant(1.0), self.survival(way))


@dataclass(frozen=True)
class Factors:
    """What the chosen alternatives multiply: SRPs by PFM, and all life loss."""

    srp: tuple[tuple[str, float], ...] = ()
    life_loss: float = 1.0

    @staticmethod
    def of(dam: Dam, alternatives: Sequence[str]) -> "Factors":
        chosen = [each for key, each in dam.alternatives.items() if key in alternatives]
        pfms = dict.fromkeys(pfm for each in chosen for pfm in each.factors)
        return Factors(
            tuple((pfm, prod(each.factors.get(pfm, 1.0) for each in chosen)) for pfm in pfms),
            prod((each.life_loss_factor for each in chosen), start=1.0),
        )

    def acting_on(self, tree: WorkedTree) -> "Factors":
        present = {pfm for pfms, _ in tree.responses.values() for pfm in pfms}
        return replace(self, srp=tuple(pair for pair in self.srp if pair[0] in present))

    def applied(self, tree: WorkedTree) -> WorkedTree:
        responses, failures, no_failure = dict(tree.responses), dict(tree.failures), tree.no_failure
        by_pfm = dict(self.srp)
        for node, (pfms, srp) in tree.responses.items():
            if not by_pfm.keys().isdisjoint(pfms):
                factors = np.array([by_pfm.get(pfm, 1.0) for pfm in pfms]).reshape(-1, 1, 1)
                responses[node] = pfms, scaled(srp, factors)
                if node in failures and (rising := failures[node].rising):
                    failures[node] = replace(failures[node], rising=rising.times(factors))
        for node, found in failures.items():
            lives = found.life_loss
            lives = lives if self.life_loss == 1 else lift(Losses.times, lives, self.life_loss)
            failures[node] = replace(found, srp=responses[node][1], life_loss=lives)
        if no_failure:
            no_failure = [no_failure[0] * self.life_loss, no_failure[1]]
        return replace(tree, responses=responses, failures=failures, no_failure=no_failure)


def _live(reader: Reader, tree: str, flow: Flow) -> LiveNames:
    after_breach = {
        node: live_after_breach(reader, flow, tree, node)
        for node in flow.steps
        if active_pfms(reader.dam, flow, node)
    }

    def read_at_failure(node: int) -> Names:
        if node not in after_breach:
            return Names()
        return srp_reads(reader, flow, node) | after_breach[node][flow.targets(node)[0]]

    at_end = reader.reads(loss_sites(*no_failure_losses(reader.dam, tree)))
    return live_names(reader, flow, flow.start, at_end, read_at_failure), after_breach


def work(reader: Reader, tree: str, flow: Flow, panels: Partitions) -> WorkedTree:
    reader.begin_tree()
    if tree not in reader.scope.live:
        reader.scope.live[tree] = _live(reader, tree, flow)
    live, after_breach = reader.scope.live[tree]
    # A load that only some branches have still needs a column on the others.
    unset = {name: Column(np.zeros(1)) for name in live[flow.start]}
    unfailed = traverse(reader, flow, flow.start, Rows(1, unset), live, panels)
    responses, failures, choices = {}, {}, {}
    for node, stage in unfailed.stages.items():
        if node in after_breach and isinstance(step := flow.steps[node][1], Failure):
            choices[node] = step_choice(reader.dam, step)
            srp, found = failure_step(
                reader, flow, tree, node, stage.rows, after_breach[node], panels, choices[node]
            )
            responses[node] = active_pfms(reader.dam, flow, node), srp
            if found is not None:
                failures[node] = found
    no_failure = []
    if END in unfailed.stages and not reader.net:
        ends, written = unfailed.stages[END].rows, no_failure_losses(reader.dam, tree)
        no_failure = [read_losses(reader, ends, written, m) for m in MEASURES]
    return WorkedTree(tree, flow, unfailed, responses, failures, no_failure, choices)
