"""A dam's value at risk, for whoever asks for it."""

import re
from dataclasses import replace
from numbers import Real

from damrisk.present.results.assessment import Assessment
from damrisk.present.results.monte_carlo import MonteCarlo
from engine.errors import DamriskError
from engine.tail.point import tail
from engine.tail.trials import tail_spread

_NUMBER = r"[\d.,]+(?:e[-+]?\d+)?"
_TYPED = re.compile(rf"(?:(?P<one_in>1 ?(?:/|in) ?))?(?P<number>{_NUMBER}) ?(?P<percent>%)?")
_THOUSANDS = re.compile(r"[1-9]\d{0,2}(,\d{3})+")


def tail_probability(given: float | str) -> float:
    """From a number, or from text such as "0.01", "1e-4", "1%" or "1/1000"."""
    aep = _read(given)
    if aep is not None and 0 < aep < 1:
        return aep
    hint = ""
    if aep is not None and 1 < aep < float("inf") and not str(given).strip().endswith("%"):
        hint = f" For the 1-in-{aep:,.10g} year, give 1/{aep:.10g}."
        if 50 < aep < 100:
            hint += f" For a confidence of {aep:g}%, give {100 - aep:g}%."
    raise DamriskError(
        "The tail is an annual probability over 0 and under 1, such as 0.01, 1% or 1/100, "
        f'and not "{given!s:.40}".{hint}'
    )


def _read(given: object) -> float | None:
    if isinstance(given, Real):
        return float(given)
    typed = _TYPED.fullmatch(" ".join(str(given).lower().split()))
    if not typed or (typed["one_in"] and typed["percent"]):
        return None
    text = typed["number"]
    try:
        number = float(text.replace(",", "" if _THOUSANDS.fullmatch(text) else "."))
        return 1 / number if typed["one_in"] else number / 100 if typed["percent"] else number
    except (ValueError, ZeroDivisionError):
        return None


def with_tail(assessment: Assessment, aep: float | None) -> Assessment:
    """Of a point estimate. `aep` is from `tail_probability`."""
    if aep is None:
        return assessment
    return replace(assessment, _tail=tail(assessment.model, assessment.options, aep))


def with_tail_spread(run: MonteCarlo, assessment: Assessment) -> MonteCarlo:
    """The trials of this assessment, with the spread of its tail if it has one."""
    if (point := assessment._tail) is None:
        return run
    trials, seed = run.result.trials, run.result.seed
    spread = tail_spread(assessment.model, assessment.options, point, trials, seed)
    return replace(run, _tail=spread)
