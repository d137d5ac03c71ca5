"""Every pathway of a dam, worst first, with the factors whose product is its probability.

The evaluator has worked out every number, on the rows of a tree's lattice. Here those are only
taken apart again, by traversing two networkx graphs: a tree's `steps`, and the `events` of a PFM
in the dam's own graph. At a failure step `breaches` leads from the one into the other. `tree`
offers the choices at each step, and `search` takes them in the `order` of their risk.
"""

from dataclasses import dataclass
from itertools import islice

import numpy as np

from engine.combining.way import Way
from engine.errors import DamriskError
from engine.evaluation import Comparison
from engine.evaluation.arithmetic import arithmetic
from engine.model.dam import Dam
from engine.options import Options
from engine.pathways.events import EventGraph
from engine.pathways.search import Fork, Move, Pathway, worst_first
from engine.pathways.tree import TreePathways
from engine.results import Result

MAX_PATHWAYS = 500_000
MAX_FACTORS = 20_000_000
"""In one list: its pathways, times the steps and events on the longest of them."""


@dataclass(frozen=True)
class PathwayList:
    dam: Dam
    """With the changes of the chosen alternatives made. The factors' places are in this model."""
    way: Way
    result: Result
    pathways: tuple[Pathway, ...]
    count: float
    """How many there are in all. It is exact up to 2**53."""
    past_certain: bool
    """Whether the way of combining charges some failure step with a probability above 1."""


def list_pathways(dam: Dam, options: Options = Options(), top: int | None = None) -> PathwayList:
    """All the pathways that can happen, or the `top` ones, which are the head of that list."""
    with arithmetic(dam):
        comparison = Comparison(dam, options)
        study = comparison.studies.of(options.alternatives)
        events = EventGraph(study.version.reader, options.alternatives)
        trees = [TreePathways(found.tree, study.way, events) for found in study.trees]
        count = sum(tree.count for tree in trees)
        wanted = count if top is None else min(top, count)
        _check_size(dam, wanted, count, max((tree.longest for tree in trees), default=1))
        starts = [tree.start(int(wanted)) for tree in trees]
        which_tree = Fork(
            np.array([start.best for start in starts], complex), lambda i: Move((), None, starts[i])
        )
        return PathwayList(
            dam=study.dam,
            way=study.way,
            result=comparison.result(options.alternatives),
            pathways=tuple(islice(worst_first(which_tree), int(wanted))),
            count=count,
            past_certain=any(tree.past_certain for tree in trees),
        )


def how_many(count: float) -> str:
    if count < 1e15:
        return f"{count:,.0f}"
    return f"about {count:.1e}".replace("e+", "e") if count < 1e300 else "over 1e300"


def _check_size(dam: Dam, wanted: float, count: float, longest: int) -> None:
    most = min(MAX_PATHWAYS, MAX_FACTORS // longest)
    if wanted > most:
        of_that_length = " of this length" if most < MAX_PATHWAYS else ""
        advice = "Ask for the worst of them" if wanted == count else "Ask for fewer of them"
        raise DamriskError(
            f'Dam "{dam.id}" has {how_many(count)} pathways, and a list holds at most {most:,}'
            f"{of_that_length}. {advice}, as with --top 100 (in Python, top=100)."
        )
