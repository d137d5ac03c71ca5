"""What is said beside the figures of several dams in one event. `names` are the dams', by id."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING

from damrisk.present.display.coverage import is_short
from damrisk.present.display.numbers import counted, rate
from engine.model.loadings import same_loading
from engine.wording import first_few, listed, quoted

if TYPE_CHECKING:
    from engine.together.response import Response

NOT_MEANS = (
    "Dams in one event are worked out as point estimates, so each dam's figures may differ from "
    "the Monte Carlo means in the rankings."
)
_MOST_NAMED = 10

DamsUnder = Mapping[str, Sequence[str]]
"""By loading, the dams that have a PFM under it."""


def _named(dams: Sequence[str], names: Mapping[str, str]) -> str:
    return first_few([d if names[d] == d else f"{names[d]} ({d})" for d in dams], _MOST_NAMED)


def left_out(reasons: Mapping[str, str], names: Mapping[str, str]) -> Iterator[str]:
    by_reason = defaultdict(list)
    for dam, reason in reasons.items():
        by_reason[reason].append(dam)
    for reason, dams in by_reason.items():
        yield f"Left out: {_named(dams, names)}. {reason}"


def synonyms(under: DamsUnder, names: Mapping[str, str], loading: str) -> Iterator[str]:
    for name, dams in under.items():
        if name != loading:
            yield f'The loading "{name}" is counted as {loading}, at {_named(dams, names)}.'


def other_loadings(under: DamsUnder, names: Mapping[str, str], loading: str) -> Iterator[str]:
    others = {name: dams for name, dams in under.items() if not same_loading(name, loading)}
    if dams := list(dict.fromkeys(dam for its_dams in others.values() for dam in its_dams)):
        yield (
            f"Left out: the PFMs under {quoted('loading', list(others))}, at "
            f"{_named(dams, names)}. If they belong to this event, give them the loading {loading}."
        )


def notes(
    dams: Mapping[str, Response],
    names: Mapping[str, str],
    loading: str,
    correlation: float,
    *,
    exact: bool,
) -> Iterator[str]:
    loads = f"The normal scores of their loads have a correlation of {correlation:.12g}"
    yield (
        f"{counted(len(dams), 'dam')} under {loading}. "
        f"{'All meet the load of one AEP' if correlation == 1 else loads}. Given the loads they "
        "fail independently: a breach is not followed down the river."
    )
    reached = Counter(center for dam in dams.values() for center in dam.reached)
    if shared := [center for center, count in reached.items() if count > 1]:
        yield (
            f"Several dams reach {quoted('center', shared)}. When they fail together, each center "
            "bears the greatest of their life losses."
        )
    choices = defaultdict(list)
    for dam, each in dams.items():
        if each.other_curves:
            choices[each.loads, each.other_curves].append(dam)
    for (taken, others), those in choices.items():
        yield (
            f"At {_named(those, names)}, the event's load is taken to be {listed(taken)}, and not "
            f"{listed(others, 'or')}. To change that, name the load."
        )
    if not exact:
        yield "In the F-N curves, life losses that lie close together are merged at their mean."


def warnings(dams: Mapping[str, Response], names: Mapping[str, str]) -> Iterator[str]:
    if short := [dam for dam, each in dams.items() if is_short(each.life_loss_coverage)]:
        yield (
            f"Life loss is not given, or only in part, for {_named(short, names)}. Those failures "
            "count in the chances, but their deaths are unknown: the true curves may lie higher."
        )
    loose = [dam for dam, each in dams.items() if each.afp_without_load > 0.003 * each.afp]
    if loose:
        afp = sum(dams[dam].afp_without_load for dam in loose)
        yield (
            f"At {_named(loose, names)}, an AFP of {rate(afp)} follows no hazard curve. It is "
            "taken as equally likely in any event, which may understate failures together."
        )
    if twice := [dam for dam, each in dams.items() if each.counts_overlaps and each.reached]:
        yield (
            f"At {_named(twice, names)}, PFMs are combined by union, so a failure by two at once "
            "counts twice in the F-N curves and the ALL. A curve can then pass the chance that "
            "any dam fails. Combine by cca to count it once."
        )
