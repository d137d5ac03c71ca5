"""The chosen dams in one flood or earthquake."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from numbers import Real
from typing import TYPE_CHECKING

from damrisk.one_dam.reading import naming_the_dam
from damrisk.portfolio.connection import Connection
from damrisk.portfolio.questions import (
    Asking,
    Inquiry,
    choosing,
    filter_notes,
    past_notes,
    unmatched,
)
from damrisk.portfolio.rankings import cautions, omissions
from damrisk.present.display.coverage import is_short
from damrisk.present.display.frames import Row
from damrisk.present.display.numbers import counted, rate
from damrisk.present.results.together import JointRisk, Together
from damrisk.workers import in_parallel
from engine.combining import PER_STEP_NAMES
from engine.errors import DamriskError, did_you_mean
from engine.model.dam import Dam
from engine.options import Options
from engine.wording import first_few, fold, listed, quoted
from graphstore import DamRow, Question

if TYPE_CHECKING:
    from engine.together.response import Response

MOST_DAMS = 300
_MOST_NAMED = 10


def together(
    connection: Connection, asked: Asking, correlation: float, loads: Sequence[str]
) -> Together:
    """`asked` holds the loading too, which chooses trees and not dams."""
    if isinstance(correlation, bool) or not (
        isinstance(correlation, Real) and 0 <= correlation <= 1
    ):
        raise DamriskError(f"The correlation must be a number from 0 to 1, not {correlation}.")
    loading = _loading(connection, asked.get("loading"))
    inquiry = Inquiry(connection, asked | {"loading": None})
    question = choosing(inquiry.question)
    chosen = connection.ranked_dams(question)
    slips = list(unmatched(connection, question.where, answered=bool(chosen)))
    if not chosen:
        raise DamriskError(" ".join(["No assessed dam passes the filters.", *slips]))
    found = _responses(connection, question, chosen, loading, frozenset(loads))
    dams = {dam: each for dam, each in found.items() if not isinstance(each, str)}
    names = {dam.id: dam.name for dam in chosen}
    reasons = {dam: each for dam, each in found.items() if isinstance(each, str)}
    if not dams:
        cause = f"None of these dams can be counted under {loading}."
        raise DamriskError(" ".join([cause, *_left_out(reasons, names)]))
    _check_loads(loads, dams)

    responses = list(dams.values())
    coverage = _coverage(responses)
    joint, exact = _joint(responses, float(correlation), known=coverage != 0)
    independent, exact_too = _joint(responses, 0.0, known=coverage != 0)
    counted_rows = [dam for dam in chosen if dam.id in dams]
    return Together(
        loading=loading,
        **vars(joint),
        independent=independent,
        life_loss_coverage=coverage,
        notes=(
            *filter_notes(inquiry.question, inquiry.guidelines, "Point estimates", ranked=False),
            *past_notes(connection),
            *_notes(dams, names, loading, float(correlation), exact=exact and exact_too),
            *cautions.by_category(counted_rows),
        ),
        warnings=(
            *slips,
            *_left_out(reasons, names),
            *_unassessed(connection, question),
            *_warnings(dams, names),
            *cautions.namesakes(center for each in responses for center in each.centers),
            *cautions.resting_on_doubt(inquiry.guidelines, counted_rows),
            *omissions.hidden_dams(connection, question),
        ),
        _dams=tuple(
            sorted((_row(d, names[d], r) for d, r in dams.items()), key=lambda r: -r["afp"])
        ),
        _left_out=tuple({"dam": d, "name": names[d], "reason": why} for d, why in reasons.items()),
    )


def _loading(connection: Connection, typed: object) -> str:
    """The loading as the portfolio spells it."""
    groups = connection.fresh(lambda store: store.rank_groups("loading"))
    known = {fold(group.loading): group.loading for group in groups if group.loading}
    if isinstance(typed, str) and fold(typed) in known:
        return known[fold(typed)]
    if not known:
        raise DamriskError("No dam has a tree with a `loading`, such as flood or earthquake.")
    there = f"The loadings are: {first_few(sorted(known.values()), _MOST_NAMED)}."
    if not isinstance(typed, str):
        raise DamriskError(f"Give one loading. {there}")
    raise DamriskError(
        f'No PFM has the loading "{typed}".{did_you_mean(typed, known.values())} {there}'
    )


def _responses(
    connection: Connection,
    question: Question,
    chosen: Sequence[DamRow],
    loading: str,
    loads: frozenset[str],
) -> dict[str, Response | str]:
    """Each dam's response, or why it has none."""
    where = replace(question.where, loadings=[loading], above=None, statuses=(), categories=())
    loaded = connection.ranked_dams(replace(question, top=None, where=where, estimate="point"))
    having = {dam.id for dam in loaded}
    found: dict[str, Response | str] = {
        dam.id: dam.unavailable or f"There is no PFM under {loading}." for dam in chosen
    }
    rows = [dam for dam in chosen if dam.id in having and dam.risk]
    if len(rows) > MOST_DAMS:
        raise DamriskError(
            f"{len(rows):,} of these dams have a {loading} tree, and at most {MOST_DAMS} can be "
            "taken together. Choose those that one event can reach, by an attribute such as their "
            "basin, or by their ids."
        )
    saved = connection.store.load_many([dam.id for dam in rows])
    models = (
        each.dam.model_copy(update={"combine": PER_STEP_NAMES.get(row.combine or "", row.combine)})
        for each, row in zip(saved, rows, strict=True)
    )
    for place, each in in_parallel(
        partial(_response, loading, Options(question.combine), loads),
        models,
        len(rows),
        workers=connection.workers,
        progress=connection.reporter("Following the loads"),
    ):
        found[rows[place].id] = each
    return found


def _response(loading: str, options: Options, loads: frozenset[str], dam: Dam) -> Response | str:
    from engine.together.response import response

    with naming_the_dam(dam):
        return response(dam, loading, options, loads)


def _check_loads(loads: Sequence[str], dams: Mapping[str, Response]) -> None:
    known = sorted({name for each in dams.values() for name in (*each.loads, *each.other_curves)})
    for name in loads:
        if name not in known:
            raise DamriskError(
                f'None of these dams has a load "{name}".{did_you_mean(name, known)} '
                f"Their loads are: {first_few(known, _MOST_NAMED)}."
            )


def _coverage(dams: Sequence[Response]) -> float | None:
    afp = sum(dam.afp for dam in dams)
    return sum(dam.afp * (dam.life_loss_coverage or 0) for dam in dams) / afp if afp else None


def _joint(dams: Sequence[Response], correlation: float, *, known: bool) -> tuple[JointRisk, bool]:
    """Also whether the curve is exact. Life loss is `known` if any dam gives some."""
    from engine.together.chances import chances
    from engine.together.deaths import deaths

    failures = chances([dam.failing for dam in dams], correlation)
    if not known:
        return JointRisk(correlation, *failures, None, None), True
    lives = deaths(dams, correlation)
    return JointRisk(correlation, *failures, lives.annual_life_loss, lives.curve), lives.exact


def _row(dam: str, name: str, response: Response) -> Row:
    return {
        "dam": dam,
        "name": name,
        "event_load": ", ".join(response.loads),
        "afp": response.afp,
        "annual_life_loss": None if response.life_loss_coverage == 0 else response.annual_life_loss,
        "life_loss_coverage": response.life_loss_coverage,
    }


def _named(dams: Sequence[str], names: Mapping[str, str]) -> str:
    return first_few([d if names[d] == d else f"{names[d]} ({d})" for d in dams], _MOST_NAMED)


def _left_out(reasons: Mapping[str, str], names: Mapping[str, str]) -> Iterator[str]:
    by_reason = defaultdict(list)
    for dam, reason in reasons.items():
        by_reason[reason].append(dam)
    for reason, dams in by_reason.items():
        yield f"Left out: {_named(dams, names)}. {reason}"


def _unassessed(connection: Connection, question: Question) -> Iterator[str]:
    where = question.where
    chosen = (where.dams or where.attributes) and not question.top
    if chosen and (count := connection.count_unassessed(question)):
        yield f"Left out as not assessed: {counted(count, 'dam')}. That risk is unknown, not zero."


def _notes(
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


def _warnings(dams: Mapping[str, Response], names: Mapping[str, str]) -> Iterator[str]:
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
