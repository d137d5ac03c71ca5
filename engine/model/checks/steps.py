"""Each step by itself: its branches, or how it partitions its load."""

from collections.abc import Iterator
from itertools import pairwise

from engine.errors import InputError, KeyPath, Problem
from engine.model.checks.formula_index import FormulaIndex
from engine.model.checks.numbers import probability_problems
from engine.model.checks.tables import order_problems
from engine.model.dam import (
    AEP,
    REST,
    SUM_TOLERANCE,
    Continuous,
    Discrete,
    Exposure,
    Intervention,
)
from engine.model.syntax import Lookup, Name

MAX_INTERVALS = 100_000
MAX_BRANCHES = 1000
_SHOWN_BRANCHES = 12


def step_problems(index: FormulaIndex) -> Iterator[Problem]:
    for path, step in index.steps:
        match step:
            case Discrete() | Exposure():
                yield from _branches(index, path, step)
            case Intervention():
                yield from probability_problems(index, (*path, "success"), step.success)
            case Continuous():
                yield from _edges(index, path, step)
                yield from _curve(index, path, step)


def _branches(index: FormulaIndex, path: KeyPath, step: Discrete | Exposure) -> Iterator[Problem]:
    if not step.branches:
        yield index.problem(path, "it has no branches. Add them as `label: probability`.")
        return
    if len(step.branches) > MAX_BRANCHES:
        message = f"it has over {MAX_BRANCHES:,} branches. Make it a continuous step."
        raise InputError([index.problem(path, message)])
    rests = [label for label, branch in step.branches.items() if branch.p == REST]
    if len(rests) > 1:
        message = (
            f"only one branch may be `{REST}`, not {' and '.join(rests)}. Give the others a p."
        )
        yield index.problem(path, message)
    known: dict[str, float] = {}
    faults: list[Problem] = []
    for label, branch in step.branches.items():
        place = (*path, "branches", label)
        if branch.end and branch.then:
            yield index.problem(place, "`end: true` stops before its `then` steps. Keep one.")
        faults += probability_problems(index, (*place, "p"), branch.p)
        if (p := index.constant_at((*place, "p"), branch.p)) is not None:
            known[label] = p
    yield from faults
    total = sum(known.values())
    whole = len(known) == len(step.branches)
    if not faults and (total > 1 + SUM_TOLERANCE or (whole and total < 1 - SUM_TOLERANCE)):
        listed = [f"{label} {p:.10g}" for label, p in known.items()]
        shown = ", ".join(listed[:_SHOWN_BRANCHES]) + (", ..." if listed[_SHOWN_BRANCHES:] else "")
        remedy = (
            f"Make one of them `{REST}`." if whole else "Lower them to leave room for the rest."
        )
        yield index.problem(path, f"the branches sum to {total:.10g} ({shown}). {remedy}")


def _edges(index: FormulaIndex, path: KeyPath, step: Continuous) -> Iterator[Problem]:
    if step.bounds is not None and (step.intervals is not None or step.range is not None):
        yield index.problem(path, "`bounds` already sets the edges. Drop `intervals` and `range`.")
    if step.bounds == ():
        yield index.problem((*path, "bounds"), "`bounds` is empty. List at least one edge.")
    too_many = len(step.bounds or ()) > MAX_INTERVALS + 1
    if too_many or (step.intervals is not None and not 1 <= step.intervals <= MAX_INTERVALS):
        message = f"it may have from 1 to {MAX_INTERVALS:,} intervals. Leave them to damrisk."
        yield index.problem((*path, "bounds" if too_many else "intervals"), message)
    for key, edges in (("bounds", step.bounds), ("range", step.range)):
        sites = [((*path, key, i), edge) for i, edge in enumerate(edges or ())]
        # An edge such as `crest` may pass others in an alternative or a trial, and is then sorted.
        fixed = [site for site in sites if isinstance(site[1], float)]
        yield from order_problems(index, fixed, f"`{key}`")
        if step.value is None or step.exceedance is not None:
            continue
        for place, edge in sites:
            if (aep := index.constant_at(place, edge)) is not None and not 0 <= aep <= 1:
                message = f"with `value`, `{key}` holds AEPs, and {aep:.12g} is not from 0 to 1."
                yield index.problem(place, f"{message} Write 0.01 for the 100-year load.")
                break


def _curve(index: FormulaIndex, path: KeyPath, step: Continuous) -> Iterator[Problem]:
    if (step.exceedance is None) == (step.value is None):
        message = (
            "it needs either `exceedance` (the AEP of a load) or `value` (the load at an AEP)."
        )
        yield index.problem(path, f"{message} Give exactly one.")
        return
    key, argument = ("exceedance", step.variable) if step.value is None else ("value", AEP)
    formula = index.formulas.get((*path, key))
    if formula is None:
        if isinstance(getattr(step, key), float):
            yield index.problem((*path, key), f"`{key}` is a constant. Make it read {argument}.")
        return
    understood = all(entry in index.steps_read for entry in index.definitions(formula))
    if argument not in index.reads(formula):
        if understood and argument not in index.dam.parameters:
            message = f"`{key}` does not depend on {argument}. Write it like curve({argument})."
            yield index.problem((*path, key), message)
        return
    through_parameter = any(name in index.dam.parameters for name in formula.names)
    if step.bounds is None and step.range is None and not (formula.lookups or through_parameter):
        message = "its formula calls no table, so its span is unknown."
        yield index.problem(path, f"{message} Add `range: [from, to]`.")
    if isinstance(call := formula.expression, Lookup) and call.arguments == (Name(argument),):
        yield from _rising_aep(index, call.table, step)


def _rising_aep(index: FormulaIndex, name: str, step: Continuous) -> Iterator[Problem]:
    """Checked on the rows, since a rise between two of a step's edges would not show later."""
    table = index.dam.tables.get(name)
    rows = [row for row in table.rows if len(row) == 2] if table else []
    points = [
        (i, x, y) for i, (x, y) in enumerate(rows) if isinstance(x, float) and isinstance(y, float)
    ]
    for (_, x0, y0), (i, x1, y1) in pairwise(sorted(points, key=lambda point: point[1])):
        if x1 > x0 and y1 > y0:
            loads, aeps = ((x0, x1), (y0, y1)) if step.value is None else ((y0, y1), (x0, x1))
            message = (
                f"the AEP rises from {aeps[0]:.10g} to {aeps[1]:.10g} as {step.variable} rises "
                f"from {loads[0]:.10g} to {loads[1]:.10g}. A larger load cannot be exceeded more "
                "often: correct the row."
            )
            yield index.problem(("tables", name, "rows", i), message)
            return
