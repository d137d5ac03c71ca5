"""An event tree, with each step drawn once however many branches lead to it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from damrisk.present.charts.diagrams.drawing import (
    Limb,
    Piece,
    box,
    document,
    fork,
    in_line,
    outcome,
)
from damrisk.present.charts.diagrams.probabilities import chance, remainder
from damrisk.present.charts.load_ranges import merged
from damrisk.present.display.numbers import as_written, probability, rate, share
from engine.figures import Risk
from engine.model.dam import (
    REST,
    Continuous,
    Dam,
    Discrete,
    Exposure,
    Failure,
    Intervention,
    State,
    Step,
    Use,
)
from engine.results import Explanation, LoadRange, Pathway

_MOST_RANGES = 5
_KEY = "Where branches join, the next step follows each of them."


def tree_diagram(
    dam: Dam, tree: str, explanation: Explanation | None = None, width: int = 1000
) -> str:
    """SVG of a tree, with its sub-trees collapsed.

    An explanation adds the load's ranges, each PFM's AFP and the tree's critical pathway.
    """
    record, drawer, key = dam.trees[tree], _Drawer(dam), _KEY
    if explanation is not None:
        risk = next(found for found in explanation.result.trees if found.id == tree)
        pathway = next((found for found in explanation.pathways if found.tree == tree), None)
        ranges = [found for found in explanation.load_ranges if found.tree == tree]
        drawer = _Drawer(dam, pathway, ranges, risk.pfms)
        if pathway is not None:
            key += f" The thick line is the critical pathway: {_weight(pathway.risk, risk.risk)}."
        elif risk.risk.afp:
            key += " None of the dam's critical pathways is in this tree."
    pieces = drawer.steps(record.steps, drawer.pathway is not None)
    return document(f"Event tree: {record.name or tree}", [*pieces, outcome("Losses")], key, width)


def subtree_diagram(dam: Dam, subtree: str, width: int = 1000) -> str:
    """SVG of the steps that a collapsed sub-tree stands for."""
    record = dam.subtrees[subtree]
    pieces = _Drawer(dam).steps(record.steps, False)
    return document(f"Sub-tree: {record.name or subtree}", pieces, "", width)


def _weight(pathway: Risk, tree: Risk) -> str:
    if tree.annual_life_loss:
        return f"{share(pathway.annual_life_loss / tree.annual_life_loss)} of this tree's ALL"
    return f"AFP {rate(pathway.afp)}"


@dataclass(frozen=True)
class _Drawer:
    """In each method, `on` says whether the critical pathway reaches the step."""

    dam: Dam
    pathway: Pathway | None = None
    ranges: Sequence[LoadRange] = ()
    risks: Mapping[str, Risk] = field(default_factory=dict)

    def steps(self, steps: Sequence[Step], on: bool) -> list[Piece]:
        return [self._step(step, on) for step in steps]

    def _step(self, step: Step, on: bool) -> Piece:
        match step:
            case Use():
                return self._subtree(step, on)
            case Failure():
                return fork(step.name or "Failure modes", self._failures(step, on), on)
            case State():
                return box(step.name or step.variable, [f"= {as_written(step.value)}"], on)
            case Continuous():
                return self._load(step, on)
            case Intervention():
                chances = {
                    "successful": chance(self.dam, step.success),
                    "unsuccessful": remainder(self.dam, [step.success]),
                }
                limbs = [
                    Limb(label, p, critical=on and self._takes(step.variable, label))
                    for label, p in chances.items()
                ]
                return fork(f"{step.name or step.variable} (intervention)", limbs, on)
            case _:
                return fork(step.name or step.variable, self._branches(step, on), on)

    def _state(self, variable: str) -> str | None:
        return self.pathway.states.get(variable) if self.pathway else None

    def _takes(self, variable: str, label: str) -> bool:
        """A pathway that leaves a step out runs through all its branches."""
        return self._state(variable) in (None, label)

    def _branches(self, step: Discrete | Exposure, on: bool) -> list[Limb]:
        given = [branch.p for branch in step.branches.values() if branch.p != REST]
        limbs = []
        for label, branch in step.branches.items():
            critical = on and not branch.end and self._takes(step.variable, label)
            then = (
                outcome("No failure") if branch.end else in_line(self.steps(branch.then, critical))
            )
            p = remainder(self.dam, given) if branch.p == REST else chance(self.dam, branch.p)
            limbs.append(Limb(branch.name or label, p, then, branch.end, critical))
        return limbs

    def _failures(self, step: Failure, on: bool) -> list[Limb]:
        failed = self.pathway.pfms if on and self.pathway else ()
        limbs = []
        for key in step.pfms:
            pfm = self.dam.pfms.get(key)
            figure = f"AFP {rate(self.risks[key].afp)}" if key in self.risks else ""
            if pfm is not None and pfm.status != "active":
                figure = pfm.status
            limbs.append(Limb((pfm and pfm.name) or key, figure, critical=key in failed))
        return [*limbs, Limb("No failure", "", critical=on and not set(failed) & set(step.pfms))]

    def _load(self, step: Continuous, on: bool) -> Piece:
        title, state = step.name or step.variable, self._state(step.variable)
        if ranges := [found for found in self.ranges if found.step == step.variable]:
            limbs = [
                Limb(
                    found.label,
                    probability(found.probability),
                    critical=on and self._takes(step.variable, found.label),
                )
                for found in merged(ranges, _MOST_RANGES, state)
            ]
            joined = f", in {len(ranges)} ranges" if len(limbs) < len(ranges) else ""
            return fork(title + joined, limbs, on)
        count = len(step.bounds) + 1 if step.bounds else step.intervals and step.intervals + 2
        details = [
            f"= {step.value}" if step.exceedance is None else f"exceeded with {step.exceedance}",
            f"{count} ranges" if count else "automatic ranges",
        ]
        return box(
            title, [*details, f"critical: {state}"] if on and state else details, on, folded=True
        )

    def _subtree(self, step: Use, on: bool) -> Piece:
        record = self.dam.subtrees.get(step.subtree)
        details = ["sub-tree"]
        if on and self.pathway:
            states = self.pathway.states
            variables = self._variables([step], set())
            details += [f"{name}: {states[name]}" for name in states if name in variables]
        return box(step.name or (record and record.name) or step.subtree, details, on, folded=True)

    def _variables(self, steps: Sequence[Step], opened: set[str]) -> set[str]:
        """The names that these steps set, with those in their sub-trees."""
        found: set[str] = set()
        for step in steps:
            if isinstance(step, Use):
                if step.subtree not in opened:
                    opened.add(step.subtree)
                    found |= self._variables(self.dam.subtrees[step.subtree].steps, opened)
            elif not isinstance(step, Failure):
                found.add(step.variable)
            if isinstance(step, Discrete | Exposure):
                for branch in step.branches.values():
                    found |= self._variables(branch.then, opened)
        return found
