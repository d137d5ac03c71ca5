"""Rankings in SQL. In every statement `d` is a dam, `p` a PFM and `r` the result of either.

Statements name the tables of point estimates, and `_of_estimate` turns them to those of means.
"""

import json
import re
import sqlite3
from collections import defaultdict
from collections.abc import Sequence
from functools import reduce
from operator import add
from typing import Any

from engine.combining import SETTING, Combine
from engine.figures import RISK_FIELDS, Figure
from engine.settings import Estimate
from graphstore.encoding.result_rows import unremarkable, with_risks
from graphstore.ranking_rows import COPIED_FROM_RESULT, CenterRow, Gap, Grouping, GroupRow
from graphstore.selection import (
    DamFigures,
    DamResult,
    PfmResult,
    Selection,
    ThreatResult,
)
from graphstore.sqlite.checksums import Checksums
from graphstore.sqlite.schema import MEAN

# CROSS JOIN fixes the order of the loops: dams first, so that all else is read by its key.
_WAY = f"""r.dam = d.id
    AND r.combine = coalesce(:combine, replace(d.combine, '{SETTING}', :default), :default)"""
_DAMS = f"dams d CROSS JOIN dam_results r ON {_WAY}"
_PFMS = f"""dams d CROSS JOIN pfm_results r ON {_WAY}
    CROSS JOIN pfms p ON p.dam = r.dam AND p.id = r.pfm"""
_COPIED = ", ".join(f"r.{name}" for name in COPIED_FROM_RESULT)
_SAME_WAY = "x.dam = r.dam AND x.combine = r.combine"
_RESULT_TABLE = re.compile(r"\b[a-z]+_results\b")
_UNASSESSED = "NOT EXISTS (SELECT 1 FROM dams WHERE dams.id = d.id)"

_ABOVE = """r.afp / :afp_limit > :on_the_line
    OR r.annual_life_loss / :annual_life_loss_limit > :on_the_line
    OR r.individual_risk / :individual_risk_limit > :on_the_line"""
_ABOVE_FN_LINE = """EXISTS (
    SELECT 1 FROM json_each(r.fn_n) n JOIN json_each(r.fn_f) f ON f.key = n.key
    WHERE n.value >= 1 AND
    f.value / max(:societal_limit / n.value, coalesce(:societal_floor_limit, 0)) > :on_the_line)"""


class _AscendingSum:
    """SQLite's own `sum` depends on the order of the rows, and on SQLite's version."""

    def __init__(self) -> None:
        self.values: list[float] = []

    def step(self, value: float | None) -> None:
        if value is not None:
            self.values.append(value)

    def finalize(self) -> float | None:
        return reduce(add, sorted(self.values)) if self.values else None


class SqliteRankings:
    def __init__(self, db: sqlite3.Connection, checksums: Checksums) -> None:
        self._db, self._checksums = db, checksums
        db.create_aggregate("ascending_sum", 1, _AscendingSum)  # type: ignore[arg-type]

    def _execute(self, statement: str, parameters: Any = ()) -> sqlite3.Cursor:
        """A ranking rests on the rows that it leaves out too, so whole tables are checked."""
        self._checksums.check_named_in(statement)
        return self._db.execute(statement, parameters)

    def _rows(self, statement: str, s: Selection, **more: object) -> list[Any]:
        lists = ("dams", "statuses", "categories", "loadings", "confidences")
        parameters = {
            "combine": s.combine,
            "default": s.default,
            "top": s.top,
            **s.limits(),
            **{name: json.dumps(getattr(s, name)) for name in lists},
            **{f"facts{i}": json.dumps(lines) for i, lines in enumerate(s.facts)},
        }
        return self._execute(_of_estimate(statement, s.estimate), parameters | more).fetchall()

    def _results(self, statement: str, s: Selection, **more: object) -> list[Any]:
        """Rows that read results. A file with no dam may yet lack newer tables and columns."""
        any_dam = self._execute("SELECT 1 FROM dams LIMIT 1").fetchone()
        return self._rows(statement, s, **more) if any_dam else []

    def dams(self, selection: Selection) -> list[tuple[str, Combine]]:
        statement = f"""
            SELECT d.id, r.combine FROM {_DAMS} WHERE {_choose_dams(selection)}
            ORDER BY {_worst_first(selection, "r.")}, d.id LIMIT :top"""
        return self._results(statement, selection)

    def without_means(self, selection: Selection) -> list[tuple[str, Combine]]:
        statement = f"""
            SELECT d.id, r.combine FROM {_DAMS} WHERE {_choose_dams(selection)}
            AND NOT EXISTS (SELECT 1 FROM {MEAN}dam_results x WHERE {_SAME_WAY})"""
        return self._results(statement, selection)

    def gaps(self, selection: Selection) -> list[Gap]:
        statement = f"""
            SELECT d.id, d.title, r.combine, r.unavailable FROM {_DAMS}
            WHERE (r.afp IS NULL OR r.{selection.afp_given} < :whole * r.afp_unadjusted)
            AND {_choose_dams(selection)}"""
        return list(map(Gap._make, self._results(statement, selection)))

    def dam_results(
        self, wanted: Sequence[tuple[str, Combine]], by: Figure, estimate: Estimate
    ) -> list[DamResult]:
        statement = f"""
            SELECT d.id, title, all_attributes, revision, r.combine, unavailable,
                fn_n, fn_f, {_COPIED}, pfm_{by}, {_figures("r")}
            FROM dams d JOIN dam_results r ON r.dam = d.id WHERE d.id = ? AND r.combine = ?"""
        statement = _of_estimate(statement, estimate)
        self._checksums.check_named_in(statement)
        rows = (row for way in wanted for row in self._db.execute(statement, way))
        return [
            DamResult.of((*row[:6], *map(json.loads, row[6:8]), *row[8:]))
            for row in with_risks(rows)
        ]

    def unassessed(self, selection: Selection) -> list[tuple[str, str, str]]:
        statement = f"""
            SELECT id, name, all_attributes FROM inventory d
            WHERE {_all([_UNASSESSED, *_known(selection)])} ORDER BY priority, id LIMIT :top"""
        return self._rows(statement, selection)

    def count_unassessed(self, selection: Selection) -> int:
        where = _all([_UNASSESSED, *_known(selection)])
        return int(self._rows(f"SELECT count(*) FROM inventory d WHERE {where}", selection)[0][0])

    def pfms(self, selection: Selection) -> list[PfmResult]:
        statement = f"""{_chosen_pfms(selection)}
            ORDER BY {_worst_first(selection)}, r.dam, r.pfm LIMIT :top"""
        return [
            PfmResult._make((*row, json.loads(loadings), judgement, risk))
            for *row, loadings, judgement, risk in with_risks(self._results(statement, selection))
        ]

    def total(self, selection: Selection) -> float:
        if selection.needs_model:
            statement = f"SELECT ascending_sum({selection.by}) FROM ({_chosen_pfms(selection)})"
        else:
            statement = f"""
                SELECT ascending_sum(r.pfm_{selection.by}) FROM {_DAMS}
                WHERE {_choose_dams(selection)}"""
        return sum((total or 0.0 for (total,) in self._results(statement, selection)), 0.0)

    def groups(self, selection: Selection, grouping: Grouping) -> list[GroupRow]:
        keys = {
            "category": "p.category_key",
            "loading": "x.loading_key",
            "both": "p.category_key, x.loading_key",
        }[grouping]
        statement = f"""
            SELECT {"NULL" if grouping == "loading" else "min(p.category)"},
                {"NULL" if grouping == "category" else "min(x.loading)"},
                count(DISTINCT r.dam), count(DISTINCT r.dam || char(0) || r.pfm),
                count(DISTINCT CASE WHEN r.afp IS NULL THEN r.dam END), {_sums("x")}
            FROM {_by_loading(selection)}
            GROUP BY {keys} ORDER BY {_worst_first(selection)}, {keys}"""
        return [GroupRow(*row) for row in with_risks(self._results(statement, selection))]

    def centers(self, selection: Selection) -> list[CenterRow]:
        statement = f"""
            SELECT x.center, count(*), count(*) - count(x.afp), {_sums("x")}
            FROM {_DAMS} CROSS JOIN center_results x ON {_SAME_WAY}
            WHERE {_choose_dams(selection)}
            GROUP BY x.center ORDER BY {_worst_first(selection)}, x.center"""
        return [CenterRow(*row) for row in with_risks(self._results(statement, selection))]

    def dam_figures(self, selection: Selection) -> list[DamFigures]:
        statement = f"""
            SELECT d.id, x.center, x.annual_life_loss, x.annual_damage
            FROM {_DAMS} CROSS JOIN center_results x ON {_SAME_WAY}
            WHERE x.afp IS NOT NULL AND {_choose_dams(selection)}"""
        centers = defaultdict(list)
        for row in self._results(statement, selection):
            centers[row[0]].append(row[1:])
        statement = f"""
            SELECT d.id, d.title, d.revision, r.combine, r.unavailable,
                r.cautions <> :cautions OR r.from_categories <> :from_categories, {_figures("r")}
            FROM {_DAMS} WHERE {_choose_dams(selection)}
            ORDER BY {_worst_first(selection, "r.")}, d.id LIMIT :top"""
        rows = with_risks(self._results(statement, selection, **unremarkable()))
        return [DamFigures._make((*row[:-1], centers[row[0]], row[-1])) for row in rows]

    def center_ids(self) -> list[str]:
        return [center for (center,) in self._execute("SELECT id FROM centers")]

    def threats(self, selection: Selection, center: str, by_pfm: bool) -> list[ThreatResult]:
        if by_pfm:
            statement = f"""
                SELECT r.dam, r.combine, p.id, p.name, p.category, {_figures("x")}
                FROM {_PFMS} CROSS JOIN threat_results x ON {_SAME_WAY} AND x.pfm = r.pfm
                WHERE x.center = :center AND {_choose_pfms(selection)}
                ORDER BY {_worst_first(selection, "x.")}, r.dam, r.pfm"""
        else:
            statement = f"""
                SELECT r.dam, r.combine, NULL, NULL, NULL, {_figures("x")}
                FROM {_DAMS} CROSS JOIN center_results x ON {_SAME_WAY}
                WHERE x.center = :center AND {_choose_dams(selection)}
                ORDER BY {_worst_first(selection, "x.")}, r.dam"""
        rows = self._results(statement, selection, center=center)
        return [ThreatResult(*row) for row in with_risks(rows)]

    def has_attribute(self, line_start: str) -> bool:
        statement = f"SELECT 1 FROM {_everyone(True)} WHERE instr(facts, ?) LIMIT 1"
        return self._execute(statement, (line_start,)).fetchone() is not None

    def attribute_samples(self, unassessed: bool) -> list[str]:
        samples = dict(self._execute(f"SELECT shape, all_attributes FROM {_everyone(unassessed)}"))
        return list(samples.values())

    def value_holders(self, line_start: str, unassessed: bool) -> dict[str, str]:
        holders: dict[str, str] = {}
        statement = f"SELECT id, facts FROM {_everyone(unassessed)} WHERE instr(facts, ?)"
        for dam, facts in self._execute(statement, (line_start,)):
            for rest in facts.split(line_start)[1:]:
                value = rest.partition("\n")[0]
                holders[value] = min(dam, holders.get(value, dam))
        return holders


def _of_estimate(statement: str, estimate: Estimate) -> str:
    return statement if estimate == "point" else _RESULT_TABLE.sub(rf"{MEAN}\g<0>", statement)


def _everyone(unassessed: bool) -> str:
    columns = "id, all_attributes, facts, shape"
    rest = f"UNION ALL SELECT {columns} FROM inventory d WHERE {_UNASSESSED}"
    return f"(SELECT {columns} FROM dams {rest if unassessed else ''})"


def _figures(table: str) -> str:
    return ", ".join(f"{table}.{figure} AS {figure}" for figure in RISK_FIELDS)


def _sums(table: str) -> str:
    return ", ".join(f"ascending_sum({table}.{figure}) AS {figure}" for figure in RISK_FIELDS)


def _worst_first(s: Selection, table: str = "") -> str:
    """SQLite takes NULL as the least value, so rows with no result come last."""
    return f"{table}{s.by} DESC, {table}{s.tie} DESC"


def _all(conditions: Sequence[str]) -> str:
    return " AND ".join(conditions) or "1"


def _among(column: str, parameter: str) -> str:
    return f"{column} IN (SELECT value FROM json_each(:{parameter}))"


def _known(s: Selection) -> list[str]:
    """The conditions that a dam can meet without a model."""
    conditions = [_among("d.id", "dams")] if s.dams else []
    return conditions + [
        f"EXISTS (SELECT 1 FROM json_each(:facts{i}) WHERE instr(d.facts, value))"
        for i in range(len(s.facts))
    ]


def _described(s: Selection) -> list[str]:
    loaded = f"""EXISTS (
        SELECT 1 FROM loading_results y WHERE y.dam = r.dam AND y.combine = r.combine
        AND y.pfm = p.id AND {_among("y.loading_key", "loadings")})"""
    conditions = (
        (s.statuses, _among("p.status", "statuses")),
        (s.categories, _among("p.category_key", "categories")),
        (s.loadings, loaded),
        (s.confidences, _among("p.confidence", "confidences")),
    )
    return [condition for asked, condition in conditions if asked]


def _choose_dams(s: Selection) -> str:
    conditions = _known(s)
    if s.describes_pfms:
        such_a_pfm = f"SELECT 1 FROM pfms p WHERE p.dam = d.id AND {_all(_described(s))}"
        conditions.append(f"EXISTS ({such_a_pfm})")
    if s.above is not None:
        conditions.append(f"({_ABOVE} OR {_ABOVE_FN_LINE})")
    return _all(conditions)


def _choose_pfms(s: Selection) -> str:
    return _all([*_known(s), *_described(s), *([] if s.above is None else [f"({_ABOVE})"])])


def _by_loading(s: Selection) -> str:
    """The chosen PFMs, with a row `x` for each chosen loading."""
    return f"""{_PFMS} CROSS JOIN loading_results x ON {_SAME_WAY} AND x.pfm = r.pfm
        WHERE {_choose_pfms(s)} AND {_among("x.loading_key", "loadings") if s.loadings else "1"}"""


def _chosen_pfms(s: Selection) -> str:
    columns = "r.dam, r.combine, p.id, p.name, p.category, p.status, p.loadings, p.judgement"
    if s.loadings:
        return f"SELECT {columns}, {_sums('x')} FROM {_by_loading(s)} GROUP BY r.dam, r.pfm"
    return f"SELECT {columns}, {_figures('r')} FROM {_PFMS} WHERE {_choose_pfms(s)}"
