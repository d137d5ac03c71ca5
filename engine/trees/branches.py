"""The branches of discrete, exposure, intervention and state steps."""

from dataclasses import dataclass
from operator import getitem

import numpy as np

from engine.errors import KeyPath
from engine.model.dam import REST, SUM_TOLERANCE, Discrete, Exposure, Intervention, State
from engine.model.places import step_sites
from engine.terms import Array, Term, Varying, constant, join, lift, stack
from engine.trees.reader import PROBABILITY, Kind, Reader
from engine.trees.rows import Column, Rows, concatenate

_SCALED = "scaled so that the branches sum to 1"


@dataclass(frozen=True)
class Fan:
    """A step's branches on all its rows: every row on the first branch, then on the second, ..."""

    branches: int
    probability: Term
    value: Column | None
    labels: tuple[str, ...] = ()


CERTAIN = Fan(1, constant(1.0), None)


def state_fan(reader: Reader, rows: Rows, path: KeyPath, step: State) -> Fan:
    return Fan(1, CERTAIN.probability, reader.column(rows, ((*path, "value"), step.value)))


def intervention_fan(reader: Reader, rows: Rows, path: KeyPath, step: Intervention) -> Fan:
    reader.allow(path, 2 * rows.count)
    success: Term = constant(0.0)
    if reader.intervenes(path):
        success = reader.read(rows, ((*path, "success"), step.success), PROBABILITY)
    labels = ("successful", "unsuccessful")
    codes = np.repeat([reader.scope.code(label) for label in labels], rows.count)
    return Fan(2, join([success, 1 - success], [rows.count] * 2), Column(codes), labels)


def discrete_fan(reader: Reader, rows: Rows, path: KeyPath, step: Discrete | Exposure) -> Fan:
    reader.allow(path, len(step.branches) * rows.count)
    given: dict[str, Term] = {}
    values = []
    for label, branch in step.branches.items():
        place = (*path, "branches", label)
        if branch.p != REST:
            given[label] = reader.read(rows, ((*place, "p"), branch.p), PROBABILITY)
        if isinstance(branch.value, str):
            values.append(reader.column(rows, ((*place, "value"), branch.value)))
        else:
            number = reader.scope.code(label) if branch.value is None else branch.value
            values.append(Column(np.full(rows.count, number)))
    chances = _completed(reader, rows, path, step, given)
    probability = join([chances[label] for label in step.branches], [rows.count] * len(chances))
    return Fan(len(chances), probability, concatenate(values), tuple(step.branches))


def _completed(
    reader: Reader, rows: Rows, path: KeyPath, step: Discrete | Exposure, given: dict[str, Term]
) -> dict[str, Term]:
    """Every branch's probability, with `rest` worked out and the sum made exactly 1."""
    rest = [label for label in step.branches if label not in given]
    if not given:
        return {rest[0]: constant(1.0)}
    stacked = stack(list(given.values()))
    total = lift(np.sum, stacked, 0)
    scale = lift(np.maximum, total, 1.0) if rest else total
    if isinstance(scale, Varying):
        # Dividing by the checked ratio, which is 1, makes each trial pass through the check.
        site = path, " + ".join(str(b.p) for b in step.branches.values() if b.p != REST)
        ratio = reader.checked(rows, site, Kind((1, 1), "", _SCALED), 1 / scale)
        scale = scale / ratio
    elif (off := np.abs(scale - 1)).max() <= 1e-12:
        scale = None
    elif off.max() > SUM_TOLERANCE * (1 + 1e-6) and reader.strict:
        _report_sum(reader, rows, path, step, given, int(off.argmax()))
        scale = None
    chances = dict(given)
    if scale is not None:
        scaled = stacked / scale
        chances = {label: lift(getitem, scaled, i) for i, label in enumerate(given)}
    return chances | {label: lift(_remainder, total) for label in rest}


def _remainder(total: Array) -> Array:
    # What rounding leaves of 0.1 + 0.2 + 0.7 is no pathway.
    return np.where(total < 1 - 4e-16, 1 - total, 0.0)


def _report_sum(
    reader: Reader,
    rows: Rows,
    path: KeyPath,
    step: Discrete | Exposure,
    given: dict[str, Term],
    row: int,
) -> None:
    found = {
        label: float(p[row % len(p), 0]) for label, p in given.items() if not isinstance(p, Varying)
    }
    if any(place[: len(path) + 1] == (*path, "branches") for place in reader.problems):
        return  # a branch is already at fault, and the sum would only repeat that
    read = reader.reads(step_sites(path, step))
    listed = ", ".join(f"{label} {p:.6g}" for label, p in list(found.items())[:12])
    remedy = (
        "Make one of them `rest`." if len(given) == len(step.branches) else "Lower one of them."
    )
    where = reader.at(rows.pick(np.array([row]), read), 0)
    reader.report(
        path, f"the branches sum to {sum(found.values()):.7g}{where} ({listed}). {remedy}"
    )
