"""A register's rows as a dam's PFMs, with their responses and their losses."""

import re
from collections.abc import Iterable, Mapping, Sequence

from engine.model.dam import RETURN_PERIOD, Record, own_center
from loaders.register.draft import Document, Draft, grouped, present
from loaders.register.loadings import on_one_curve
from loaders.register.repeats import question_repeats, sheet_of
from loaders.register.trees import SOURCE, TIME, aeps_of, tree
from loaders.sheets.evidence import lowest
from loaders.sheets.rows import PfmRow

Value = float | str | None

_ONE_ROW = (
    "A PFM has one row for each loading, center and return period. If one row is out of date, "
    "delete it. Day and night take one row, with a column for each. Only a separate range of load "
    "takes a PFM id of its own."
)
_ONE_SHEET = "If one of these sheets is old, or repeats the other, hide it or leave its file out."


def lay_pfms(draft: Draft, rows: Sequence[PfmRow], centers: dict[str, str]) -> None:
    """Set the PFMs and trees. `centers` gives each center one spelling across all the dams."""
    rows = on_one_curve(draft, rows)
    pfms: Document = {}
    under: dict[str, dict[str, Sequence[PfmRow]]] = {}
    for name, own in grouped(rows, lambda row: row.item.id).items():
        by_loading = grouped(own, lambda row: row.loading)
        for loading, same in by_loading.items():
            key = f"{name} ({loading})" if loading and len(by_loading) > 1 else name
            if key in pfms:
                draft.problem(same[0].origin, f'two PFMs would have the id "{key}". Rename one.')
            pfms[key] = _pfm(draft, key, same, centers)
            draft.origins["pfms", key] = same[0].origin
            if loading and same[0].p is not None:
                under.setdefault(loading, {})[key] = same
    _check_damage(draft, rows)
    question_repeats(draft, rows)
    draft.document["pfms"] = pfms
    draft.document["trees"] = {loading: tree(draft, loading, own) for loading, own in under.items()}


def _pfm(draft: Draft, key: str, rows: Sequence[PfmRow], centers: dict[str, str]) -> Document:
    """One PFM under one loading, from its row for each center and return period."""
    name = f'PFM "{rows[0].item.id}"'
    is_curve = len(aeps_of(rows)) > 1 and all(row.nested for row in rows)
    at_center: dict[str, dict[float, PfmRow]] = {}
    at_load: dict[float, list[PfmRow]] = {}
    for row in rows:
        typed = row.center or own_center(draft.document["id"])
        center = centers.setdefault(typed.casefold(), typed)
        if center != typed:
            draft.note(f'the center "{typed}" is read as "{center}", as an earlier row spells it.')
        aep = (is_curve and row.load_probability) or 1.0
        if (first := at_center.setdefault(center, {}).setdefault(aep, row)) is not row:
            remedy = _ONE_ROW if sheet_of(first) == sheet_of(row) else _ONE_SHEET
            draft.problem(row.origin, f"{name} is also at {first.origin}. {remedy}")
            return {}
        at_load.setdefault(aep, []).append(row)
    same = "Its rows for different centers must have the same."
    if len(at_center) > 1:
        _check_centers(draft, name, at_center, len(at_load))
    if not is_curve:
        draft.agreed(rows, f"load probability of {name}", lambda r: r.load_probability or 1.0, same)
    srps = {
        aep: draft.agreed(own, f"probability of {name}", lambda row: row.p, same)
        for aep, own in at_load.items()
    }
    losses = {
        center.capitalize() if center in Record.model_fields else center: loss
        for center, own in at_center.items()
        if (loss := _loss(draft, key, center if len(at_center) > 1 else "", own))
    }
    if is_curve:
        draft.note(f"the rows of {name} are points on one hazard curve, and are not added up.")
    return draft.remarks(rows) | present(
        category=draft.agreed(rows, f"category of {name}", lambda row: row.category),
        status=draft.agreed(rows, f"status of {name}", lambda row: row.status),
        p=_by_return_period(draft, f"srp {key}", srps, rows[0]),
        consequences=losses or None,
        **_judged(rows),
    )


def _judged(rows: Sequence[PfmRow]) -> Document:
    """Rows for different centers may each say something, and all of it is kept."""
    said = [row.judgement for row in rows]

    def joined(texts: Iterable[str | None]) -> str | None:
        return "; ".join(dict.fromkeys(filter(None, texts))) or None

    return {
        "location": joined(each.location for each in said),
        "confidence": lowest(each.confidence for each in said),
        "more_likely": list(dict.fromkeys(item for each in said for item in each.more_likely)),
        "less_likely": list(dict.fromkeys(item for each in said for item in each.less_likely)),
        "likelihood_category": next(filter(None, (r.likelihood_category for r in rows)), None),
        "life_loss_category": joined(row.life_loss_category for row in rows),
    }


def _check_centers(
    draft: Draft, name: str, at_center: Mapping[str, Mapping[float, PfmRow]], loads: int
) -> None:
    for center, own in at_center.items():
        first = next(iter(own.values()))
        if not first.center:
            draft.problem(first.origin, f"{name} has several rows, so each needs its center.")
        elif len(own) < loads:
            message = f'{name} has return periods with no row for "{center}". Give it one at each.'
            draft.problem(first.origin, message)


def _loss(draft: Draft, pfm: str, center: str, rows: Mapping[float, PfmRow]) -> Document:
    first = next(iter(rows.values()))

    def curve(what: str, values: Mapping[float, Value]) -> Value:
        return _by_return_period(draft, f"{what} {pfm} {center}", values, first)

    lives = curve("life loss", {aep: row.life_loss for aep, row in rows.items()})
    if any(row.night_life_loss is not None for row in rows.values()):
        by_night = {aep: row.night_life_loss for aep, row in rows.items()}
        lives = f'IF({TIME} = "day", {lives}, {curve("night life loss", by_night)})'
    return present(life_loss=lives, damage=curve("damage", {a: r.damage for a, r in rows.items()}))


def _by_return_period(
    draft: Draft, title: str, values: Mapping[float, Value], first: PfmRow
) -> Value:
    """The value that holds at every AEP, or else a formula that reads a new table."""
    if len(set(values.values())) == 1:
        return next(iter(values.values()))
    if None in values.values():
        draft.problem(
            first.origin,
            f'PFM "{first.item.id}" has a figure at only some return periods. Give it at each.',
        )
        return None
    tables = draft.document.setdefault("tables", {})
    name = re.sub(r"\W+", "_", title.strip().lower())[:100]
    name = f"{name}_{len(tables) + 1}" if name in tables else name
    rows = [[1 / aep, values[aep]] for aep in sorted(values, reverse=True)]
    tables[name] = {"source": SOURCE, "scale": ["log", "linear"], "rows": rows}
    draft.origins["tables", name] = first.origin
    return f"{name}(MIN({RETURN_PERIOD}, {rows[-1][0]!r}))"


def _check_damage(draft: Draft, rows: Sequence[PfmRow]) -> None:
    """A blank beside other rows' damage is likelier an oversight than a choice."""
    active = [row for row in rows if row.status in (None, "active")]
    if any(row.damage is not None for row in active):
        for row in active:
            if row.damage is None and not row.damage_unknown:
                draft.problem(
                    row.origin,
                    "the damage is blank here, but is given in other rows of this dam. A blank is "
                    'not read as 0: give it, or write "unknown".',
                )
