"""The keywords that rankings and decisions share, and the question that they put to a store."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any, TypedDict, cast, get_args

from damrisk.arguments import GuidelineChoice, one_of, overridden, several, without_numpy
from damrisk.portfolio.connection import Connection
from damrisk.present.display.columns import column
from damrisk.present.display.frames import Row, frame
from damrisk.present.display.scenarios import portfolio_note
from damrisk.present.standings import REACH, by_reach, order_note
from engine.combining import COMBINES, Combine
from engine.errors import DamriskError, did_you_mean
from engine.figures import FIGURES, Figure
from engine.guidelines import Guidelines
from engine.model.dam import Status
from engine.settings import ESTIMATES, Estimate
from engine.uncertainty.sampling import DEFAULT_SEED, DEFAULT_TRIALS
from engine.wording import fold
from graphstore import Filter, Question
from graphstore.encoding.search_text import spelling
from graphstore.ranking_rows import Scalar
from loaders.inventory.codes import state_spellings

if TYPE_CHECKING:
    import pandas as pd

Where = Mapping[str, Scalar | Iterable[Scalar]]
"""Values that a dam's attributes must have, in its model or the inventory."""

_SHORT_NAMES: dict[str, Figure] = {"all": "annual_life_loss", "damage": "annual_damage"}
_ESTIMATES: dict[Estimate, str] = {
    "point": "Point estimates",
    "mean": f"Monte Carlo means ({DEFAULT_TRIALS:,} trials, seed {DEFAULT_SEED})",
}


class Asking(TypedDict, total=False):
    """A row must pass every filter. A filter with several values is passed by any one of them."""

    by: str
    """`annual_life_loss` (or `all`), `afp`, or `annual_damage` (or `damage`)."""
    top: int | None
    combine: Combine | None
    guidelines: GuidelineChoice | None
    where: Where | None
    dams: str | Iterable[str] | None
    status: Status | Iterable[Status] | None
    category: str | Iterable[str] | None
    loading: str | Iterable[str] | None
    above: bool
    """Only what lies above a guideline."""
    estimate: Estimate | None


class Deciding(TypedDict, total=False):
    """Settings for this call alone, and filters that choose the dams."""

    combine: Combine | None
    guidelines: GuidelineChoice | None
    discount_rate: float | None
    vsl: float | None
    where: Where | None
    dams: str | Iterable[str] | None
    above: bool
    estimate: Estimate | None


def asking(arguments: Mapping[str, Any]) -> Asking:
    """The shared keywords among a method's `locals()`. The method must take every one."""
    return cast(Asking, {key: arguments[key] for key in Asking.__optional_keys__})


def deciding(arguments: Mapping[str, Any]) -> Deciding:
    """Like `asking`, for the methods that decide."""
    return cast(Deciding, {key: arguments[key] for key in Deciding.__optional_keys__})


def tracking(arguments: Mapping[str, Any]) -> Asking:
    """Like `asking`, for the methods about the program. Their filters choose whole dams."""
    keys = ("by", "combine", "guidelines", "where", "dams", "above", "estimate")
    return cast(Asking, {key: arguments[key] for key in keys if key in arguments})


def filters_of(deciding: Deciding) -> Asking:
    """The keywords that a decision has in common with a ranking."""
    shared = {key: value for key, value in deciding.items() if key in Asking.__optional_keys__}
    return cast(Asking, shared)


def within(asked: Asking, dams: Iterable[str]) -> Asking:
    """The filters for the PFMs of these dams, which `asked` has chosen.

    Asked of PFMs, `above` would choose those that are above by themselves.
    """
    chosen = list(dams)
    return asked | {"above": False, "dams": chosen} if asked.get("above") and chosen else asked


class Inquiry:
    """A ranking's keywords, checked: the question for the store, and the guidelines to judge by."""

    def __init__(self, connection: Connection, asked: Asking) -> None:
        self._connection = connection
        settings = overridden(
            connection.store.settings(),
            guidelines=asked.get("guidelines"),
            estimate=asked.get("estimate"),
        )
        self.guidelines = settings.guidelines
        self.question = question_from(asked | {"estimate": settings.estimate}, self.guidelines)

    def table(
        self,
        rows: Iterable[Row],
        columns: Sequence[str],
        *,
        notes: Iterable[str] = (),
        warnings: Iterable[str] = (),
        ranked: bool = True,
    ) -> pd.DataFrame:
        """An answer, with notes on how it was made, and a warning for a filter's likely slip."""
        basis = {"estimate": self.question.estimate, "ranked_by": self.question.by}
        listed = [basis | row for row in rows]
        slips = unmatched(self._connection, self.question.where, answered=bool(listed))
        made = filter_notes(self.question, self.guidelines, ranked=ranked)
        notes = (*made, *past_notes(self._connection), *notes)
        if self._connection.scenario:
            key, has_it = self._connection.scenario
            columns = (*columns, "scenario")
            for row in listed:  # a row that adds up several dams is of the scenario as a whole
                row["scenario"] = key if "dam" not in row or has_it.get(row["dam"]) else None
        table = frame(listed, columns, notes=notes, warnings=(*slips, *warnings))
        if doubtful := by_reach(listed):
            table.attrs[REACH] = tuple((row["dam"], row.get("pfm")) for row in doubtful)
        return table


def past_notes(connection: Connection) -> list[str]:
    """Of a portfolio that is not the one that stands today."""
    notes = [portfolio_note(*connection.scenario)] if connection.scenario else []
    if connection.as_of is None:
        return notes
    return [
        *notes,
        f"As of {connection.as_of}: each dam's latest assessment by that day, evaluated with "
        "today's settings. A dam that was first assessed later counts as not assessed.",
    ]


def choosing(question: Question) -> Question:
    """For a job that only chooses dams: it needs no mean, unless the choice depends on it."""
    return question if question.where.above or question.top else replace(question, estimate="point")


def unmatched(connection: Connection, where: Filter, *, answered: bool) -> Iterator[str]:
    def doubtful(values: Sequence[Scalar]) -> bool:
        return len(values) > answered  # a lone value that gave rows has matched

    def absent(name: str, values: Sequence[Scalar], unassessed: bool) -> list[str]:
        known = _spellings(name, connection.store.attribute_values(name, unassessed=unassessed))
        once = dict.fromkeys(_spellings(name, [value])[0] for value in values)
        return list(_absent(once, known, f"dam has the {name}"))

    for name, values in where.attributes.items():
        # An inventory is slow to search, so the dams with models are searched first.
        if doubtful(values) and absent(name, values, unassessed=False):
            yield from absent(name, values, unassessed=True)
    for key, texts in {"category": where.categories, "loading": where.loadings}.items():
        if doubtful(texts):
            groups = connection.fresh(lambda store: store.rank_groups("both"))
            used = [text for group in groups if (text := getattr(group, key))]
            yield from _absent(texts, used, f"PFM has the {key}")


def _absent(values: Iterable[Scalar], known: Sequence[Scalar], subject: str) -> Iterator[str]:
    spelt = set(map(spelling, known))
    for value in values:
        if spelling(value) not in spelt and fold(str(value)).removesuffix(".0") not in spelt:
            yield f'No {subject} "{value}".{did_you_mean(str(value), map(str, known))}'


def figure_named(typed: str) -> Figure:
    name = one_of(typed.replace("-", "_"), (*FIGURES, *_SHORT_NAMES), "a figure to rank by")
    return _SHORT_NAMES.get(name) or one_of(name, FIGURES, "a figure")


def check_top(top: int | None) -> None:
    if top is not None and top < 1:
        raise DamriskError(f"top must be 1 or more, not {top}.")


def question_from(asked: Asking, guidelines: Guidelines) -> Question:
    top, combine = asked.get("top"), asked.get("combine")
    check_top(top)
    statuses: tuple[Status, ...] = get_args(Status)
    return Question(
        by=figure_named(asked.get("by", "annual_life_loss")),
        top=top and int(top),
        combine=combine and one_of(combine, COMBINES, "a way of combining"),
        where=Filter(
            attributes={
                name: _spellings(name, (value,) if isinstance(value, Scalar) else value)
                for name, value in without_numpy(asked.get("where") or {}).items()
            },
            dams=several(asked.get("dams")),
            statuses=[one_of(each, statuses, "a status") for each in several(asked.get("status"))],
            categories=several(asked.get("category")),
            loadings=several(asked.get("loading")),
            above=guidelines if asked.get("above") else None,
        ),
        estimate=one_of(asked.get("estimate") or "point", ESTIMATES, "an estimate"),
    )


def _spellings(attribute: str, values: Iterable[Scalar]) -> tuple[Scalar, ...]:
    """The inventory spells a state out, where a model may give its postal code."""
    if fold(attribute) != "state":
        return tuple(values)
    return tuple(dict.fromkeys(word for value in values for word in state_spellings(value)))


def choices_note(question: Question, guidelines: Guidelines) -> str:
    way = f"by {question.combine}" if question.combine else "as each dam or the settings choose"
    order = order_note([question.combine])
    return f"PFMs are combined {way}.{order} Guidelines: {guidelines.name}."


def filter_notes(
    question: Question, guidelines: Guidelines, estimates: str = "", *, ranked: bool = True
) -> list[str]:
    """All that a reader of a saved table needs to know about how it was made."""
    order = f", ranked by {column(question.by).heading}" if ranked else ""
    kind = estimates or _ESTIMATES[question.estimate]
    notes = [f"{kind} a year{order}. {choices_note(question, guidelines)}"]
    where = question.where
    filters = {
        "dam": where.dams,
        "status": where.statuses,
        "category": where.categories,
        "loading": where.loadings,
        "confidence": where.confidences,
    }
    chosen = [
        f"{name} is {' or '.join(map(str, values))}"
        for name, values in (*where.attributes.items(), *filters.items())
        if values
    ]
    if where.above:
        risk = "mean risk" if question.estimate == "mean" else "risk"
        chosen.append(f"the {risk} is above a guideline")
    return [*notes, f"Only where {', and '.join(chosen)}."] if chosen else notes
