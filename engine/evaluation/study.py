"""A dam's trees, worked out once and ready for any way of combining."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, partial

from engine.combining import DEFAULT_COMBINE, way_named
from engine.combining.union import unadjusted
from engine.combining.way import Way
from engine.errors import InputError, Problem
from engine.evaluation.findings import Findings, examine
from engine.evaluation.tally import Tally
from engine.model.alternatives import changed
from engine.model.changes import check_choice
from engine.model.dam import Dam
from engine.model.flow import unfold
from engine.model.places import problem
from engine.options import Options
from engine.trees.reader import Reader
from engine.trees.refinement import Partitions, Refined, first_panels, refine
from engine.trees.tree import Factors, WorkedTree, work


class TreeStudy:
    """A tree's point estimate. Each thing is worked out when it is first asked for."""

    def __init__(self, dam: Dam, refined: Refined) -> None:
        self._dam = dam
        self.refined = refined
        self.tree = refined.attribution.tree
        self._tallies: dict[Way, Tally] = {}

    def tally(self, way: Way) -> Tally:
        if all(len(failure.pfms) == 1 for failure in self.tree.failures.values()):
            # Nothing competes, unless at a step whose failures all end before they are counted.
            alone = self.tree.failures.keys() == self.tree.responses.keys()
            way = unadjusted(way) if alone else way
        if way not in self._tallies:
            self._tallies[way] = Tally(self.tree, way)
        return self._tallies[way]

    @cached_property
    def findings(self) -> Findings:
        return examine(self._dam, self.refined.attribution)


@dataclass(frozen=True)
class Study:
    dam: Dam
    """With the changes of the chosen alternatives made."""
    way: Way
    factors: Factors
    trees: tuple[TreeStudy, ...]
    reader: Reader
    """The one that worked the trees, and so knows which numbers stand for their labels."""

    def objections(self, way: Way) -> list[Problem]:
        """Why the dam cannot be combined in this way; nothing if it can."""
        failures = (failure for found in self.trees for failure in found.tree.failures.values())
        reasons = (
            (failure.path, way.objection(len(failure.pfms), failure.width)) for failure in failures
        )
        return [problem(self.dam, path, reason) for path, reason in reasons if reason]


class Studies:
    """Studies a dam with any of its alternatives. What these leave alone is worked out once."""

    def __init__(self, dam: Dam, options: Options) -> None:
        self._dam, self._options = dam, options
        self._models: dict[frozenset[str], _Model] = {}

    def of(self, alternatives: Sequence[str]) -> Study:
        """Refuses a way of combining that the dam does not allow."""
        check_choice(self._dam, alternatives)
        changing = frozenset(key for key in alternatives if self._dam.alternatives[key].changes)
        if changing not in self._models:
            self._models[changing] = _Model(changed(self._dam, list(changing)), self._options)
        found = self._models[changing].study(Factors.of(self._dam, alternatives))
        if objections := found.objections(found.way):
            raise InputError(objections)
        return found


class _Model:
    """One version of the model, on which alternatives' factors may then act."""

    def __init__(self, dam: Dam, options: Options) -> None:
        self._dam = dam
        self._way = way_named(
            options.combine or dam.combine or DEFAULT_COMBINE,
            options.joint or dam.joint,
            options.dependence or dam.dependence,
        )
        self._reader = Reader(dam, options)
        self._trees: dict[tuple[str, Factors], TreeStudy] = {}
        for tree in dam.trees:
            flow = unfold(dam, tree)
            worker = partial(work, self._reader, tree, flow)
            refined = refine(worker, self._way, first_panels(dam, flow))
            self._trees[tree, Factors()] = TreeStudy(dam, refined)
        self._reader.raise_problems()

    def study(self, factors: Factors) -> Study:
        trees = tuple(self._scaled(tree, factors) for tree in self._dam.trees)
        self._reader.raise_problems()
        return Study(self._dam, self._way, factors, trees, self._reader)

    def _scaled(self, key: str, factors: Factors) -> TreeStudy:
        base = self._trees[key, Factors()]
        factors = factors.acting_on(base.tree)
        if (key, factors) not in self._trees:

            def worker(panels: Partitions) -> WorkedTree:
                again = panels is not base.refined.panels
                tree = work(self._reader, key, base.tree.flow, panels) if again else base.tree
                return factors.applied(tree)

            refined = refine(worker, self._way, base.refined.panels)
            self._trees[key, factors] = TreeStudy(self._dam, refined)
        return self._trees[key, factors]
