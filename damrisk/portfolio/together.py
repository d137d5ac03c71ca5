"""The chosen dams in one flood or earthquake."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping, Sequence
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
from damrisk.present.display.frames import Row
from damrisk.present.display.numbers import counted
from damrisk.present.results import together_notes as said
from damrisk.present.results.together import JointRisk, Together
from damrisk.workers import in_parallel
from engine.combining import PER_STEP_NAMES
from engine.errors import DamriskError, did_you_mean
from engine.model.dam import Dam
from engine.model.loadings import hazard_of, same_loading
from engine.options import Options
from engine.wording import first_few, fold
from graphstore import DamRow, Filter, Question

if TYPE_CHECKING:
    from engine.together.response import Response

MOST_DAMS = 300
_MOST_NAMED = 10


def together(
    connection: Connection, loading: str, asked: Asking, correlation: float, loads: Sequence[str]
) -> Together:
    """The loading chooses trees, and `asked` chooses dams."""
    if isinstance(correlation, bool) or not (
        isinstance(correlation, Real) and 0 <= correlation <= 1
    ):
        raise DamriskError(f"The correlation must be a number from 0 to 1, not {correlation}.")
    loading, akin = _loadings(connection, loading)
    inquiry = Inquiry(connection, asked)
    question = choosing(inquiry.question)
    chosen = connection.ranked_dams(question)
    slips = list(unmatched(connection, question.where, answered=bool(chosen)))
    if not chosen:
        raise DamriskError(" ".join(["No assessed dam passes the filters.", *slips]))
    under = _dams_under(connection, question, chosen, akin)
    same = {name: its_dams for name, its_dams in under.items() if same_loading(name, loading)}
    having = {dam for its_dams in same.values() for dam in its_dams}
    found = _responses(connection, question, chosen, having, loading, frozenset(loads))
    dams = {dam: each for dam, each in found.items() if not isinstance(each, str)}
    names = {dam.id: dam.name for dam in chosen}
    reasons = {dam: each for dam, each in found.items() if isinstance(each, str)}
    omitted = (*said.left_out(reasons, names), *said.other_loadings(under, names, loading))
    if not dams:
        cause = f"None of these dams can be counted under {loading}."
        raise DamriskError(" ".join([cause, *omitted]))
    _check_loads(loads, dams)

    responses = list(dams.values())
    coverage = _coverage(responses)
    joint, exact = _joint(responses, float(correlation), known=coverage != 0)
    independent, exact_too = joint, exact
    if correlation:
        independent, exact_too = _joint(responses, 0.0, known=coverage != 0)
    counted_rows = [dam for dam in chosen if dam.id in dams]
    return Together(
        loading=loading,
        **vars(joint),
        independent=independent,
        life_loss_coverage=coverage,
        scenario=connection.scenario.key if connection.scenario else None,
        notes=(
            *filter_notes(inquiry.question, inquiry.guidelines, "Point estimates", ranked=False),
            *past_notes(connection),
            *said.synonyms(same, names, loading),
            *said.notes(dams, names, loading, float(correlation), exact=exact and exact_too),
            *cautions.by_category(counted_rows),
        ),
        warnings=(
            *slips,
            *omitted,
            *_unassessed(connection, question),
            *said.warnings(dams, names),
            *([said.NOT_MEANS] if inquiry.question.estimate == "mean" else []),
            *cautions.namesakes(center for each in responses for center in each.centers),
            *cautions.resting_on_doubt(inquiry.guidelines, counted_rows),
            *omissions.hidden_dams(connection, question),
        ),
        _dams=tuple(
            sorted((_row(d, names[d], r) for d, r in dams.items()), key=lambda r: -r["afp"])
        ),
        _left_out=tuple({"dam": d, "name": names[d], "reason": why} for d, why in reasons.items()),
    )


def _loadings(connection: Connection, typed: object) -> tuple[str, list[str]]:
    """The loading as the portfolio spells it, and all its loadings that speak of that hazard."""
    groups = connection.fresh(lambda store: store.rank_groups("loading"))
    known = {fold(group.loading): group.loading for group in groups if group.loading}
    if isinstance(typed, str) and (same := [n for n in known.values() if same_loading(n, typed)]):
        hazard = hazard_of(typed)
        akin = [name for name in known.values() if hazard and hazard_of(name) == hazard]
        return known.get(fold(typed), same[0]), akin or same
    if not known:
        raise DamriskError("No dam has a tree with a `loading`, such as flood or earthquake.")
    there = f"The loadings are: {first_few(sorted(known.values()), _MOST_NAMED)}."
    if not isinstance(typed, str):
        raise DamriskError(f"Give one loading. {there}")
    raise DamriskError(
        f'No PFM has the loading "{typed}".{did_you_mean(typed, known.values())} {there}'
    )


def _dams_under(
    connection: Connection, question: Question, chosen: Sequence[DamRow], loadings: Sequence[str]
) -> dict[str, list[str]]:
    """By loading, those of the chosen dams that have a PFM under it."""
    where = Filter(question.where.attributes, question.where.dams, loadings=loadings)
    asked = Question(combine=question.combine, where=where)
    pfms = connection.fresh(lambda store: store.rank_pfms(asked))
    pairs = {(fold(name), pfm.dam.id) for pfm in pfms for name in pfm.loadings}
    under = {name: [d.id for d in chosen if (fold(name), d.id) in pairs] for name in loadings}
    return {name: dams for name, dams in under.items() if dams}


def _responses(
    connection: Connection,
    question: Question,
    chosen: Sequence[DamRow],
    having: Collection[str],
    loading: str,
    loads: frozenset[str],
) -> dict[str, Response | str]:
    """Each dam's response, or why it has none. `having` are those with a PFM of that loading."""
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


def _unassessed(connection: Connection, question: Question) -> Iterator[str]:
    where = question.where
    chosen = where.dams or where.attributes
    if chosen and (count := connection.count_unassessed(question)):
        yield f"Left out as not assessed: {counted(count, 'dam')}. That risk is unknown, not zero."
