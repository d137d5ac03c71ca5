"""A dam's trees, worked out once and ready for any way of combining."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, partial

from engine.combining.union import unadjusted
from engine.combining.way import Way
from engine.errors import InputError, KeyPath, Problem
from engine.evaluation.tally import Tally, point_tally
from engine.evaluation.whole_refinement import refine_for_whole_losses
from engine.formulas.scope import Scope
from engine.model.alternatives import changed
from engine.model.changes import check_choice
from engine.model.dam import Continuous, Dam
from engine.model.flow import Flow, unfold
from engine.model.places import problem
from engine.model.syntax import parse
from engine.model.uses import tree_loss_sites, tree_pfms
from engine.model.ways import way_of
from engine.options import Options
from engine.trees.failure.step import FailureStep
from engine.trees.fn_refinement import refine_for_fn
from engine.trees.loads.landmarks import Landmarks, StepValues
from engine.trees.loads.partitions import Partitions
from engine.trees.reader import Reader
from engine.trees.refinement import Refined, first_panels, refine
from engine.trees.tree import Factors, WorkedTree, work


class TreeStudy:
    """A tree's point estimate. Each thing is worked out when it is first asked for."""

    def __init__(self, coarse: Refined, finish: Callable[[Refined], Refined]) -> None:
        self.coarse = coarse
        """Fine enough for AFP, ALL and damage. Trials and what-ifs start from it."""
        self._finish = finish
        self._tallies: dict[Way, Tally] = {}

    @cached_property
    def refined(self) -> Refined:
        """Fine enough for the F-N curve too."""
        return self._finish(self.coarse)

    @property
    def tree(self) -> WorkedTree:
        return self.refined.attribution.tree

    def tally(self, way: Way) -> Tally:
        if all(len(failure.pfms) == 1 for failure in self.tree.failures.values()):
            # Nothing competes, unless at a step whose failures all end before they are counted.
            alone = self.tree.failures.keys() == self.tree.responses.keys()
            way = unadjusted(way) if alone else way
        if way not in self._tallies:
            self._tallies[way] = point_tally(self.tree, way)
        return self._tallies[way]


@dataclass(frozen=True)
class Study:
    version: "Version"
    factors: Factors
    trees: tuple[TreeStudy, ...]

    @property
    def dam(self) -> Dam:
        """With the changes of the chosen alternatives made."""
        return self.version.dam

    @property
    def way(self) -> Way:
        return self.version.way

    @property
    def coarse_trees(self) -> list[WorkedTree]:
        return [each.coarse.attribution.tree for each in self.trees]

    def objections(self, way: Way) -> list[Problem]:
        """Why the dam cannot be combined in this way; nothing if it can."""
        failures = (failure for tree in self.coarse_trees for failure in tree.failures.values())
        reasons = ((each.path, why) for each in failures for why in _reasons(each, way))
        return [problem(self.dam, *reason) for reason in dict.fromkeys(reasons)]


def _reasons(failure: FailureStep, way: Way) -> Iterator[str]:
    way = way.at(failure.choice)
    if reason := way.objection(len(failure.pfms), failure.width):
        yield reason
    for fall in failure.rising.falls if way.follows_load and failure.rising else ():
        start, end = (f"{p:.4g} at {fall.load} = {x:.6g}" for x, p in (fall.start, fall.end))
        yield (
            f"`{way.name}` needs SRPs that never fall as the load rises, and that of PFM "
            f'"{fall.pfm}" falls from {start} to {end}. Check its curve, or choose another way '
            "of combining."
        )


class Studies:
    """Studies a dam with any of its alternatives. What these leave alone is worked out once."""

    def __init__(self, dam: Dam, options: Options) -> None:
        self._dam, self._options = dam, options
        self._versions: dict[frozenset[str], Version] = {}

    def version(self, alternatives: Sequence[str]) -> "Version":
        changing = frozenset(key for key in alternatives if self._dam.alternatives[key].changes)
        if changing not in self._versions:
            self._versions[changing] = Version(changed(self._dam, list(changing)), self._options)
        return self._versions[changing]

    def of(self, alternatives: Sequence[str]) -> Study:
        """Refuses a way of combining that the dam does not allow."""
        check_choice(self._dam, alternatives)
        found = self.version(alternatives).study(Factors.of(self._dam, alternatives))
        if objections := found.objections(found.way):
            raise InputError(objections)
        return found


class Version:
    """One version of the model, on which alternatives' factors may then act."""

    def __init__(self, dam: Dam, options: Options) -> None:
        self.dam = dam
        self.way = way_of(dam, options.combine, options.joint, options.dependence)
        self.reader = Reader(Scope(dam), options)
        """The one that works the trees, and so knows which numbers stand for their labels."""
        self.landmarks: dict[str, dict[KeyPath, Landmarks]] = {}
        """By tree and continuous step."""
        self.trees: dict[str, TreeStudy] = {}
        """With no factors."""
        self._scaled: dict[tuple[str, Factors], TreeStudy] = {}
        for tree in dam.trees:
            self.trees[tree] = self._studied(tree, unfold(dam, tree))
        self.reader.raise_problems()

    def _studied(self, tree: str, flow: Flow) -> TreeStudy:
        loads = {p: step for p, step in flow.steps.values() if isinstance(step, Continuous)}
        self.landmarks[tree] = landmarks = {
            path: Landmarks(self.reader.scope, tree, flow, path, step.variable)
            for path, step in loads.items()
        }
        panels = first_panels({p: landmarks[p] for p, step in loads.items() if step.automatic})
        worker = partial(work, self.reader, tree, flow)
        refined = refine_for_whole_losses(worker, self.way, refine(worker, self.way, panels))
        return TreeStudy(refined, partial(self._for_fn, worker))

    def _for_fn(self, worker: Callable[[Partitions], WorkedTree], coarse: Refined) -> Refined:
        if not coarse.panels:
            return coarse
        steps = self.steps_behind(coarse.attribution.tree, "life_loss")
        refined = refine_for_fn(worker, self.way, coarse, steps & coarse.panels.keys())
        self.reader.raise_problems()
        return refined

    def steps_behind(self, tree: WorkedTree, measure: str) -> set[KeyPath]:
        """The steps that a tree's losses of one measure rest on."""
        flow = tree.flow
        values = StepValues(self.reader.scope, flow)
        sites = tree_loss_sites(self.dam, tree.id, tree_pfms(self.dam, flow), [measure])
        read = set[str]().union(*(values.behind(parse(value)) for _, value in sites))
        return {path for node, (path, _) in flow.steps.items() if flow.variable(node) in read}

    def study(self, factors: Factors) -> Study:
        trees = tuple(self._with(factors, tree) for tree in self.dam.trees)
        self.reader.raise_problems()
        return Study(self, factors, trees)

    def _with(self, factors: Factors, key: str) -> TreeStudy:
        base = self.trees[key].coarse
        tree = base.attribution.tree
        factors = factors.acting_on(tree)
        if factors == Factors():
            return self.trees[key]
        if (key, factors) not in self._scaled:

            def worker(panels: Partitions) -> WorkedTree:
                again = panels is not base.panels
                return factors.applied(work(self.reader, key, tree.flow, panels) if again else tree)

            refined = refine(worker, self.way, base.panels)
            self._scaled[key, factors] = TreeStudy(refined, partial(self._for_fn, worker))
        return self._scaled[key, factors]
