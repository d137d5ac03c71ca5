"""Fitted tables: their keys, their moments, and how the steps call them."""

import math
from collections.abc import Iterator, Mapping

from engine.errors import KeyPath, Problem
from engine.model.changes import other_units, refits
from engine.model.checks.formula_index import Formula, FormulaIndex
from engine.model.dam import AEP, SKEWED, Continuous, Dam, Fitted, Record, Table
from engine.model.syntax import Name, parts

FEWEST_YEARS = 10
MOST_YEARS = 10_000
MOST_SKEW = 9
MOST_LOG_MEAN = 12
MOST_LOG_SD = 3
"""Moments of log10 past these are those of the values themselves, typed by mistake."""


def fitted_problems(index: FormulaIndex, name: str, fitted: Fitted) -> Iterator[Problem]:
    path, table = ("tables", name), index.dam.tables[name]
    for key, field in Table.model_fields.items():
        if key not in ("fitted", *Record.model_fields) and getattr(table, key) != field.default:
            message = f"it has both `fitted` and `{key}`. {_BESIDE.get(key, _OF_ROWS)}"
            yield index.problem((*path, key), message)
    for key, message in _faults(index, (*path, "fitted"), fitted):
        yield index.problem((*path, "fitted", key), message)
    yield from _called_with_aep(index, name)


def stale_moments(dam: Dam, changes: Mapping[str, object]) -> Iterator[tuple[KeyPath, str]]:
    """Changes of distribution that would mix up moments of logarithms and of values."""
    for name, fit in refits(changes).items():
        old, new = dam.tables[name].fitted if name in dam.tables else None, fit.get("distribution")
        if old and other_units(old.distribution, new) and not {"mean", "sd"} <= fit.keys():
            was, now = "log10 of the values", "the values themselves"
            was, now = (was, now) if old.logarithmic else (now, was)
            yield (
                ("tables", name, "fitted", "distribution"),
                f'it changes table "{name}" from {old.distribution}, whose moments are those of '
                f"{was}, to {new}, whose moments are those of {now}. Give all its moments anew.",
            )


_OF_ROWS = "That is a key of a table with rows: take it out."
_BESIDE = {
    "rows": "Keep one.",
    "distribution": "Name the distribution inside `fitted`, and take this one out.",
    "percentiles": "A fitted curve is made uncertain by its `record`: take `percentiles` out.",
    "extend": "A fitted curve has no end to go on from: take `extend` out.",
}


def _faults(index: FormulaIndex, path: KeyPath, fitted: Fitted) -> Iterator[tuple[str, str]]:
    family, years = fitted.distribution, fitted.record
    numbers = {key: index.constant_at((*path, key), x) for key, x in fitted.moments.items()}
    mean, sd, skew = (numbers.get(key) for key in ("mean", "sd", "skew"))
    logs = f"The moments of {family} are those of log10 of the values"
    if fitted.logarithmic and mean is not None and abs(mean) > MOST_LOG_MEAN:
        example = (
            f": for values near {mean:.6g}, it is about {math.log10(mean):.3g}" if mean > 0 else ""
        )
        yield "mean", f"a mean of {mean:.12g} cannot be a logarithm. {logs}{example}."
    if sd is not None and sd <= 0:
        yield "sd", f"sd is {sd:.12g}, and must be above 0. Correct it."
    elif fitted.logarithmic and sd is not None and sd > MOST_LOG_SD:
        yield "sd", f"an sd of {sd:.12g} cannot be one of logarithms. {logs}, such as 0.3."
    if family in SKEWED and fitted.skew is None:
        yield "skew", f"{family} needs a `skew`. Add it, even if it is 0."
    elif family not in SKEWED and fitted.skew is not None:
        other = "lp3" if fitted.logarithmic else "pearson3"
        yield "skew", f"{family} has a fixed skew. Take `skew` out, or use {other}."
    elif skew is not None and abs(skew) > MOST_SKEW:
        yield "skew", f"skew is {skew:.12g}, and must be from -{MOST_SKEW} to {MOST_SKEW}."
    elif years is not None and _varies(index, index.formulas.get((*path, "skew"))):
        yield (
            "skew",
            "with a `record`, the skew must be one number, since the bootstrap samples it. "
            "Let it read no distribution and no step; give each season a table of its own.",
        )
    if years is not None and years < FEWEST_YEARS:
        yield (
            "record",
            f"a `record` of {years} years is too short to fit a curve to. It needs at least "
            f"{FEWEST_YEARS}.",
        )
    elif years is not None and years > MOST_YEARS:
        yield (
            "record",
            f"`record` is over the limit of {MOST_YEARS:,} years. Leave it out to take the curve "
            "as certain.",
        )


def _varies(index: FormulaIndex, formula: Formula | None) -> bool:
    """Whether it reads a step or an uncertain input, itself or through parameters and tables."""
    waiting, seen = [formula] if formula else [], set[KeyPath]()
    while waiting:
        formula = waiting.pop()
        if formula.distributions or index.reads(formula):
            return True
        for entry in set(index.definitions(formula)) - seen:
            if entry[0] == "tables" and index.dam.tables[str(entry[1])].uncertain:
                return True
            seen.add(entry)
            waiting += (index.formulas[place] for place in index.written_in[entry])
    return False


def _called_with_aep(index: FormulaIndex, name: str) -> Iterator[Problem]:
    for path, step in index.steps:
        if isinstance(step, Continuous) and (formula := index.formulas.get((*path, "value"))):
            arguments = (
                a for call in formula.lookups if call.table == name for a in call.arguments
            )
            if any(Name(AEP) in parts(each) for each in arguments):
                yield index.problem(
                    (*path, "value"),
                    f'table "{name}" is fitted, so it gives the AEP of a value, and not the value '
                    f"at an AEP. Write `exceedance: {name}({step.variable})` in place of `value`.",
                )
