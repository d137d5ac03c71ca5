"""Names along pathways: each is set once, and before it is read.

Pathways are never listed. What is set is carried along each tree's graph, one visit to a step.
"""

from collections.abc import Iterable, Iterator
from functools import reduce

from engine.errors import InputError, KeyPath, Problem
from engine.model.checks.effort import MAX_PROBLEMS
from engine.model.checks.formula_index import FormulaIndex, in_order
from engine.model.checks.kinds import NUMBER, Kind, Kinds, Scope, labelled
from engine.model.checks.names import step_names
from engine.model.dam import (
    AEP,
    Consequences,
    Continuous,
    Discrete,
    Exposure,
    Failure,
    Intervention,
    State,
    Step,
    Use,
)
from engine.model.flow import END, MAX_STEPS, STOP, Flow, unfold
from engine.model.places import (
    Site,
    failure_losses,
    loss_sites,
    no_failure_losses,
    response_sites,
    step_sites,
)

_STEP_EFFORT = 10
"""Carrying names across a branch takes about as long as reading this many terms."""


def pathway_problems(index: FormulaIndex) -> Iterator[Problem]:
    dam = index.dam
    trees, circles = _unfoldable(index)
    yield from circles
    walk = _Walk(index)
    complete = len(trees) == len(dam.trees)
    for tree in trees:
        try:
            flow = unfold(dam, tree)
        except InputError as error:
            index.effort.spend(MAX_STEPS * _STEP_EFFORT)
            yield from error.problems
            complete = False
            continue
        walk.through(tree, flow)
    yield from walk.problems
    yield from walk.kinds.problems
    if complete and not index.changed:  # a change may take away the branch of a label
        yield from walk.kinds.mismatches()
    for key, pfm in dam.pfms.items():
        if complete and pfm.status == "active" and key not in walk.reached:
            message = "no tree reaches it. List it in a `failure` step, or set `status: excluded`."
            yield index.problem(("pfms", key), message)


def _unfoldable(index: FormulaIndex) -> tuple[list[str], list[Problem]]:
    """The trees that can be followed to their ends, and the sub-trees that use themselves."""
    dam = index.dam
    uses: dict[KeyPath, list[KeyPath]] = {("trees", key): [] for key in dam.trees}
    uses |= {("subtrees", key): [] for key in dam.subtrees}
    broken = set(index.unread)
    for path, step in index.steps:
        if isinstance(step, Use):
            uses[path[:2]].append(("subtrees", step.subtree))
        elif isinstance(step, Discrete | Exposure) and not step.branches:
            broken.add(path[:2])
    order, circles = in_order(uses)
    sound: set[KeyPath] = set()
    for entry in order:
        if entry in uses and entry not in broken and sound.issuperset(uses[entry]):
            sound.add(entry)
    routes = [(circle[0], " -> ".join(str(name) for _, name in circle)) for circle in circles]
    return [key for key in dam.trees if ("trees", key) in sound], [
        index.problem(path, f"it uses itself ({route}). Take out one `use`.")
        for path, route in routes
    ]


def _common(first: Scope, second: Scope) -> Scope:
    return {name: kind | second[name] for name, kind in first.items() if name in second}


class _Walk:
    def __init__(self, index: FormulaIndex) -> None:
        self.index = index
        self.kinds = Kinds(index)
        self.steps = step_names(index)
        self.problems: dict[Problem, None] = {}
        self.reached: set[str] = set()
        self.tree = ""

    def through(self, tree: str, flow: Flow) -> None:
        self.tree = tree
        dam = self.index.dam
        scopes: dict[int, Scope] = {flow.start: {}}
        earlier: dict[int, frozenset[str]] = {flow.start: frozenset()}
        exits: dict[int, dict[int, Scope]] = {}
        for node in flow.order(flow.start):
            if node in (END, STOP):
                continue
            path, step = flow.steps[node]
            self._check_repeat(path, step, earlier[node])
            targets = flow.targets(node)
            exits[node] = self._visit(path, step, scopes[node], targets)
            carried = len(exits[node]) * len(earlier[node])
            self.index.effort.spend(len(targets) * _STEP_EFFORT + carried // _STEP_EFFORT)
            for target, sets in exits[node].items():
                scope = {**scopes[node], **sets}
                scopes[target] = _common(scopes[target], scope) if target in scopes else scope
                earlier[target] = earlier[node].union(sets, earlier.get(target, ()))
        if END in scopes and self._exists(dam.trees[tree].no_failure):
            self._read(loss_sites(*no_failure_losses(dam, tree)), scopes[END])
        self._read_failure_losses(flow, scopes, exits)

    def _read_failure_losses(
        self, flow: Flow, scopes: dict[int, Scope], exits: dict[int, dict[int, Scope]]
    ) -> None:
        """A PFM's losses are read at the end, so they also see what is set after its step."""
        dam = self.index.dam
        later: dict[int, Scope] = {END: {}}
        for node in reversed(exits):
            onward: list[Scope] = [
                {**later[target], **sets} for target, sets in exits[node].items() if target in later
            ]
            if not onward:
                continue
            later[node] = reduce(_common, onward)
            if isinstance(step := flow.steps[node][1], Failure):
                scope = {**scopes[node], **later[node]}
                pfms = [k for k in self._active(step) if self._exists(dam.pfms[k].consequences)]
                for path, centers in dict(failure_losses(dam, pfm) for pfm in pfms).items():
                    self._read(loss_sites(path, centers), scope)

    def _check_repeat(self, path: KeyPath, step: Step, earlier: frozenset[str]) -> None:
        if isinstance(step, Failure | Use):
            return
        names = [step.variable]
        if isinstance(step, Continuous) and step.value is not None:
            names.append(AEP)
        for name in sorted(earlier.intersection(names)):
            self._report(
                path, f'an earlier step of tree "{self.tree}" is named "{name}". Rename one.'
            )

    def _report(self, path: KeyPath, message: str) -> None:
        if len(self.problems) < MAX_PROBLEMS:
            self.problems[self.index.problem(path, message)] = None

    def _visit(
        self, path: KeyPath, step: Step, scope: Scope, targets: list[int]
    ) -> dict[int, Scope]:
        """Check a step's formulas. Returns what it sets on the way to each following node."""
        match step:
            case Discrete() | Exposure():
                return self._branches(path, step, scope, targets)
            case Continuous():
                inner = {"exceedance": {step.variable: NUMBER}, "value": {AEP: NUMBER}}
                for site in step_sites(path, step):
                    if isinstance(site[1], str):
                        self._read([site], {**scope, **inner.get(str(site[0][-1]), {})})
                return {targets[0]: {step.variable: NUMBER}}
            case State():
                return {targets[0]: {step.variable: self._kind((*path, "value"), scope)}}
            case Intervention():
                self._read(step_sites(path, step), scope)
                return {targets[0]: {step.variable: labelled("successful", "unsuccessful")}}
            case Failure():
                self.reached.update(step.pfms)
                for pfm in self._active(step):
                    self._read(response_sites(self.index.dam, pfm), scope)
        return {targets[0]: {}}

    def _branches(
        self, path: KeyPath, step: Discrete | Exposure, scope: Scope, targets: list[int]
    ) -> dict[int, Scope]:
        self._read((site for site in step_sites(path, step) if site[0][-1] == "p"), scope)
        kinds = [
            labelled(label)
            if branch.value is None
            else self._kind((*path, "branches", label, "value"), scope)
            for label, branch in step.branches.items()
        ]
        choices = frozenset().union(*(kind.choices for kind in kinds))
        to_label = {target for target, kind in zip(targets, kinds, strict=True) if kind.label}
        return {target: {step.variable: Kind(target in to_label, choices)} for target in targets}

    def _active(self, step: Failure) -> list[str]:
        pfms = self.index.dam.pfms
        return [key for key in step.pfms if key in pfms and pfms[key].status == "active"]

    def _exists(self, consequences: str | Consequences | None) -> bool:
        return not isinstance(consequences, str) or consequences in self.index.dam.consequences

    def _read(self, sites: Iterable[Site], scope: Scope) -> None:
        for path, value in sites:
            self.index.effort.spend(1)
            if isinstance(value, str):
                self._check_set(path, scope)
                self.kinds.require_number(path, scope)

    def _kind(self, path: KeyPath, scope: Scope) -> Kind:
        self._check_set(path, scope)
        return self.kinds.of(path, scope)

    def _check_set(self, path: KeyPath, scope: Scope) -> None:
        index = self.index
        if (formula := index.formulas.get(path)) is None:
            return
        for name in sorted(n for n in index.reads(formula) if n not in scope and n in self.steps):
            via = (e[1] for e in index.definitions(formula) if name in index.steps_read.get(e, ()))
            route = "" if name in formula.names else f' (through "{next(via)}")'
            if name == AEP:
                cause = (
                    "which only the `value` of a continuous step can read. Read the load instead."
                )
            else:
                cause = (
                    f'which is not set on every pathway of tree "{self.tree}" that leads here. '
                    "Set it in an earlier step, on all branches."
                )
            self._report(path, f'it reads "{name}"{route}, {cause}')
