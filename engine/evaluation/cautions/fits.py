"""Fitted curves that miss the loads at which a response changes: too low, or far too high."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from engine.evaluation.cautions.steps import LoadStep
from engine.evaluation.cautions.what_ifs import WhatIfs
from engine.formulas.fitted_outline import moment
from engine.model.dam import Dam, Fitted
from engine.model.places import step_sites
from engine.model.syntax import Lookup, Name, parse, parts
from engine.model.uses import definitions
from engine.results import Caution
from engine.terms import Array, known
from engine.trees.loads.hazard import Hazard
from engine.trees.loads.other_cuts import OpenEnd
from engine.trees.loads.partitions import Cut
from engine.trees.tree import Factors, WorkedTree
from engine.wording import quoted

_NEARLY_ALWAYS = -2.33
"""The frequency factor of a value that is exceeded in 99 years of 100."""
_RAREST = 8


def fit_cautions(what_ifs: WhatIfs, tree: WorkedTree, step: LoadStep) -> Iterator[Caution]:
    dam = what_ifs.dam
    read = definitions(dam, step_sites(step.path, step.model))
    fits = {n: t.fitted for n, t in dam.tables.items() if t.fitted and ("tables", n) in read}
    if fits and step.model.exceedance is not None:
        pfms = list(dict.fromkeys(pfm for each in tree.failures.values() for pfm in each.pfms))
        yield from _ends_short(what_ifs, tree, step, list(fits), pfms)
        for name, fitted in fits.items():
            yield from _natural_logs(dam, step, name, fitted, pfms)


@dataclass(frozen=True)
class _Impossible:
    """A cut that takes only those of these loads to which the curve gives no chance."""

    loads: Array

    def __call__(self, hazard: Hazard) -> Cut:
        loads = self.loads.reshape(-1, 1, 1)
        never = known(hazard.points(loads, len(loads)).aeps) == 0
        loads = np.broadcast_to(loads, never.shape)
        return Cut(len(loads), loads, never / len(loads), loads)


def _ends_short(
    what_ifs: WhatIfs, tree: WorkedTree, step: LoadStep, tables: list[str], pfms: list[str]
) -> Iterator[Caution]:
    def failing(worked: WorkedTree) -> set[str]:
        afps = what_ifs.sketch(worked, Factors()).pfms[0]
        return {pfm for pfm in pfms if afps[what_ifs.slots[pfm]] > 0}

    if not (never := set(pfms) - failing(tree)):
        return
    far = OpenEnd.of(step.loads, step.turns, rare=True, goes_on=False).guesses[1:]
    beyond = what_ifs.reworked(tree.id, {step.path: _Impossible(far)})
    if beyond and (missed := sorted(never & failing(beyond))):
        own_range = step.model.range or step.model.bounds
        end = "" if own_range else f" at about {float(f'{step.loads[1]:.3g}'):g},"
        yield Caution(
            cause=f"In {step.place}, {quoted('fitted table', tables)} ends{end} below the loads "
            f"at which {quoted('PFM', missed)} can fail.",
            size="So that risk is 0 only because the fit gives those loads no chance at all.",
            remedy="A negative skew gives a curve a greatest value. Check the moments and their "
            "units, and give the fit its `record`.",
            share=Caution.UNBOUNDED,
        )


def _natural_logs(
    dam: Dam, step: LoadStep, name: str, fitted: Fitted, pfms: list[str]
) -> Iterator[Caution]:
    """Suspected if the last turn of any response is passed yearly, but would be rare by ln."""
    of_the_load = any(
        isinstance(part, Lookup)
        and (part.table, *part.arguments) == (name, Name(step.model.variable))
        for part in parts(parse(str(step.model.exceedance)))
    )
    if not (fitted.logarithmic and of_the_load and (last := step.turns.max(initial=0))):
        return
    mean, sd = (moment(each, dam).item() for each in (fitted.mean, fitted.sd))
    by_log10, by_ln = ((log(last) - mean) / sd for log in (math.log10, math.log))
    if by_log10 < _NEARLY_ALWAYS and 0 < by_ln < _RAREST:
        yield Caution(
            cause=f'Fitted table "{name}" puts a usual year at {10**mean:.3g}, far above '
            f"{last:.6g}, where the response last changes. Its moments may be those of natural "
            f"logarithms, which would put it at {math.exp(mean):.4g}.",
            size=f"So the risk of {quoted('PFM', pfms)} could be anything.",
            remedy=f"The moments of {fitted.distribution} are those of log10: if these are of ln, "
            f"write mean {mean / math.log(10):.4g} and sd {sd / math.log(10):.4g}.",
            share=Caution.UNBOUNDED,
            unbounded=tuple(pfms),
        )
