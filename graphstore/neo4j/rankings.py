"""Rankings in Cypher. In every statement `d` is a dam, `p` a PFM and `r` the result of either.

Statements name the labels and edges of point estimates, and `_of_estimate` turns them to the
means'. The driver reads one collected list of rows several times faster than as many records.
"""

from collections.abc import Callable, Sequence
from typing import Any

from engine.combining import SETTING, Combine
from engine.figures import RISK_FIELDS, Figure
from engine.settings import Estimate
from graphstore.backend import ROWS_AT_ONCE, batches
from graphstore.encoding.result_rows import unremarkable, with_risks
from graphstore.neo4j.damage import require_sound_edges
from graphstore.neo4j.graphs import OWN_COMBINE
from graphstore.neo4j.link import Statements
from graphstore.ranking_rows import COPIED_FROM_RESULT, CenterRow, Gap, Grouping, GroupRow
from graphstore.selection import (
    DamFigures,
    DamResult,
    PfmResult,
    Selection,
    ThreatResult,
)

_OF_MEANS = {
    ":HAS_RESULT": ":HAS_MEAN",
    ":AT_CENTER": ":MEAN_AT_CENTER",
    ":DamriskDamResult": ":DamriskDamMean",
    ":DamriskPfmResult": ":DamriskPfmMean",
}
_RISK = ", ".join(RISK_FIELDS)
_RESULT = ", ".join(f"r.{name}" for name in RISK_FIELDS)
_COPIED = ", ".join(f"r.{name}" for name in COPIED_FROM_RESULT)
_CHOSEN = f"coalesce($combine, replace({{}}, '{SETTING}', $default), $default)"
_DAMS_WAY = _CHOSEN.format(OWN_COMBINE)
_WAY = f"r.combine = {_DAMS_WAY}"
_UNASSESSED = "NOT EXISTS { MATCH (m:DamriskDam {id: d.id}) USING INDEX m:DamriskDam(id) }"
_PFM_COLUMNS = f"""
    d.id, r.combine, p.id, p.title, p.category_name, p.status, p.loadings, p.judgement, {_RISK}"""
_CHOSEN_LOADINGS = """
    [i IN range(0, size(p.loading_keys) - 1) WHERE $loadings = [] OR p.loading_keys[i] IN $loadings]
"""

_ABOVE = """r.afp / $afp_limit > $on_the_line
    OR r.annual_life_loss / $annual_life_loss_limit > $on_the_line
    OR r.individual_risk / $individual_risk_limit > $on_the_line"""
_ABOVE_FN_LINE = """any(i IN range(0, size(r.fn_n) - 1) WHERE r.fn_n[i] >= 1
    AND r.fn_f[i] / ($societal_limit / r.fn_n[i]) > $on_the_line
    AND coalesce(r.fn_f[i] / $societal_floor_limit > $on_the_line, true))"""


class Neo4jRankings:
    def __init__(self, tx: Statements) -> None:
        self._tx = tx
        self._edges_checked = False

    def _rows(self, statement: str, s: Selection, **more: object) -> list[Any]:
        if not self._edges_checked:
            require_sound_edges(self._tx)
            self._edges_checked = True
        lists = ("facts", "dams", "statuses", "categories", "loadings", "confidences")
        names = ("combine", "default", "top", *lists)
        parameters = {name: getattr(s, name) for name in names} | s.limits()
        return self._tx.run(_of_estimate(statement, s.estimate), parameters | more).values()

    def dams(self, selection: Selection) -> list[tuple[str, Combine]]:
        statement = f"""{_dams(selection)} WITH d.id AS dam, r.combine AS combine, {_figures("r")}
            ORDER BY {_worst_first(selection)}, dam {_limit(selection)}
            RETURN collect([dam, combine])"""
        return [tuple(row) for row in self._rows(statement, selection)[0][0]]

    def without_means(self, selection: Selection) -> list[tuple[str, Combine]]:
        statement = f"""{_dams(selection)}
            AND NOT EXISTS {{ (d)-[:HAS_MEAN]->(m:DamriskDamMean) WHERE m.combine = way }}
            RETURN d.id, way"""
        return [tuple(row) for row in self._rows(statement, selection)]

    def gaps(self, selection: Selection) -> list[Gap]:
        statement = f"""{_dams(selection)}
            AND (r.afp IS NULL OR r.{selection.afp_given} < $whole * r.afp_unadjusted)
            RETURN d.id, d.title, way, r.unavailable"""
        return list(map(Gap._make, self._rows(statement, selection)))

    def dam_results(
        self, wanted: Sequence[tuple[str, Combine]], by: Figure, estimate: Estimate
    ) -> list[DamResult]:
        statement = f"""
            UNWIND $wanted AS way MATCH (d:DamriskDam {{id: way[0]}}) USING INDEX d:DamriskDam(id)
            MATCH (d)-[:HAS_RESULT]->(r:DamriskDamResult) WHERE r.combine = way[1]
            RETURN collect([d.id, d.title, d.all_attributes, d.revision, r.combine, r.unavailable,
                r.fn_n, r.fn_f, {_COPIED}, r.pfm_{by}, {_RESULT}])"""
        statement = _of_estimate(statement, estimate)
        found = (self._tx.run(statement, wanted=some) for some in batches(wanted, ROWS_AT_ONCE))
        rows = (row for [[some]] in found for row in some)
        return [DamResult.of(row) for row in with_risks(rows)]

    def unassessed(self, selection: Selection) -> list[tuple[str, str, str]]:
        statement = f"""{_unassessed(selection)}
            WITH d ORDER BY d.priority, d.id {_limit(selection)}
            RETURN d.id, d.name, d.all_attributes"""
        return [tuple(row) for row in self._rows(statement, selection)]

    def count_unassessed(self, selection: Selection) -> int:
        return int(self._rows(f"{_unassessed(selection)} RETURN count(d)", selection)[0][0])

    def pfms(self, selection: Selection) -> list[PfmResult]:
        rows = self._worst_pfms(selection) if selection.limited and not selection.filtered else []
        if len(rows) < selection.top:  # the index lacks those with no result
            statement = f"""{_chosen_pfms(selection)} WITH d, p, r, {_RISK}
                ORDER BY {_worst_first(selection)}, d.id, p.id {_limit(selection)}
                RETURN {_PFM_COLUMNS}"""
            rows = self._rows(statement, selection)
        return [PfmResult(*row) for row in with_risks(rows)]

    def _worst_pfms(self, s: Selection) -> list[Any]:
        """Walks down the figure's index, so that the size of the portfolio hardly counts."""
        statement = f"""
            MATCH (r:DamriskPfmResult) USING INDEX r:DamriskPfmResult({s.by}) WHERE r.{s.by} >= 0
            WITH r ORDER BY r.{s.by} DESC
            MATCH (r)<-[:HAS_RESULT]-(p:DamriskPfm)<-[:HAS_PFM]-(d:DamriskDam) WHERE {_WAY}
            WITH d, p, r ORDER BY r.{s.by} DESC, r.{s.tie} DESC, d.id, p.id LIMIT $top
            WITH d, p, r, {_figures("r")} RETURN {_PFM_COLUMNS}"""
        return self._rows(statement, s)

    def total(self, selection: Selection) -> float:
        if selection.needs_model:
            values = f"{_chosen_pfms(selection)} WITH collect({selection.by}) AS values"
        elif selection.filtered:
            values = f"{_dams(selection)} WITH collect(r.pfm_{selection.by}) AS values"
        else:
            values = f"""
                MATCH (r:DamriskDamResult)
                WHERE r.combine = {_CHOSEN.format("r.dam_combine")}
                WITH collect(r.pfm_{selection.by}) AS values"""
        return self._rows(f"{values} RETURN {_ascending_sum('values')}", selection)[0][0] or 0.0

    def groups(self, selection: Selection, grouping: Grouping) -> list[GroupRow]:
        by_category, by_loading = grouping != "loading", grouping != "category"
        statement = f"""{_pfms(selection)} UNWIND {_CHOSEN_LOADINGS} AS i
            WITH {"p.category_key" if by_category else "''"} AS category_key,
                {"p.loading_keys[i]" if by_loading else "''"} AS loading_key,
                min({"p.category_name" if by_category else "null"}) AS category,
                min({"p.loadings[i]" if by_loading else "null"}) AS loading,
                count(DISTINCT d) AS dams, count(DISTINCT p) AS pfms,
                count(DISTINCT CASE WHEN r.afp IS NULL THEN d END) AS unavailable,
                {_each(lambda figure: f"collect({_ith('by_loading', figure)})")}
            WITH category_key, loading_key, category, loading, dams, pfms, unavailable, {_SUMS}
            ORDER BY {_worst_first(selection)}, category_key, loading_key
            RETURN category, loading, dams, pfms, unavailable, {_RISK}"""
        return [GroupRow(*row) for row in with_risks(self._rows(statement, selection))]

    def centers(self, selection: Selection) -> list[CenterRow]:
        statement = f"""{_dams(selection)} MATCH (r)-[x:AT_CENTER]->(c:DamriskCenter)
            WITH c, count(*) AS dams, count(*) - count(x.afp) AS unavailable,
                {_each(lambda figure: f"collect(x.{figure})")}
            WITH c.id AS center, dams, unavailable, {_SUMS}
            ORDER BY {_worst_first(selection)}, center RETURN center, dams, unavailable, {_RISK}"""
        return [CenterRow(*row) for row in with_risks(self._rows(statement, selection))]

    def dam_figures(self, selection: Selection) -> list[DamFigures]:
        statement = f"""{_dams(selection)}
            WITH d, r, r.{selection.by} AS {selection.by}, r.{selection.tie} AS {selection.tie},
                [(r)-[x:AT_CENTER]->(c) WHERE c:DamriskCenter AND x.afp IS NOT NULL
                    | [c.id, x.annual_life_loss, x.annual_damage]] AS centers
            ORDER BY {_worst_first(selection)}, d.id {_limit(selection)}
            RETURN collect([d.id, d.title, d.revision, r.combine, r.unavailable,
                r.cautions <> $cautions OR r.from_categories <> $from_categories,
                centers, {_RESULT}])"""
        [[rows]] = self._rows(statement, selection, **unremarkable())
        return list(map(DamFigures._make, with_risks(rows)))

    def center_ids(self) -> list[str]:
        statement = "MATCH (c:DamriskCenter) WHERE (c)<-[:LOSS]-(:DamriskPart) RETURN c.id"
        return self._tx.run(statement).value()

    def threats(self, selection: Selection, center: str, by_pfm: bool) -> list[ThreatResult]:
        at_center = "MATCH (c:DamriskCenter {id: $center}) USING INDEX c:DamriskCenter(id)"
        if by_pfm:
            statement = f"""{at_center}
                MATCH (c)<-[:THREATENS]-(p:DamriskPfm)<-[:HAS_PFM]-(d:DamriskDam),
                    (p)-[:HAS_RESULT]->(r:DamriskPfmResult)
                WHERE {_all([_WAY, *_known(selection), *_described(selection), *_above(selection)])}
                UNWIND [i IN range(0, size(p.centers) - 1) WHERE p.centers[i] = $center] AS i
                RETURN d.id AS dam, r.combine, p.id AS pfm, p.title, p.category_name,
                    {_each(lambda figure: _ith("by_center", figure))}
                ORDER BY {_worst_first(selection)}, dam, pfm"""
        else:
            statement = f"""{at_center}
                MATCH (c)<-[x:AT_CENTER]-(r:DamriskDamResult)<-[:HAS_RESULT]-(d:DamriskDam)
                WHERE {_all([_WAY, *_whole_dam(selection), *_above(selection, _ABOVE_FN_LINE)])}
                RETURN d.id AS dam, r.combine, null AS pfm, null AS name, null AS category,
                    {_figures("x")}
                ORDER BY {_worst_first(selection)}, dam"""
        rows = self._rows(statement, selection, center=center)
        return [ThreatResult(*row) for row in with_risks(rows)]

    def has_attribute(self, line_start: str) -> bool:
        statement = f"{_everyone(True)} WITH d WHERE d.facts CONTAINS $start RETURN 1 LIMIT 1"
        return bool(self._tx.run(statement, start=line_start).value())

    def attribute_samples(self, unassessed: bool) -> list[str]:
        statement = f"""{_everyone(unassessed)}
            WITH d.shape AS shape, min(d) AS sample RETURN sample.all_attributes"""
        return self._tx.run(statement).value()

    def value_holders(self, line_start: str, unassessed: bool) -> dict[str, str]:
        statement = f"""{_everyone(unassessed)} UNWIND tail(split(d.facts, $start)) AS rest
            RETURN split(rest, $end)[0], min(d.id)"""
        return {row[0]: row[1] for row in self._tx.run(statement, start=line_start, end="\n")}


def _of_estimate(statement: str, estimate: Estimate) -> str:
    if estimate == "mean":
        for point, mean in _OF_MEANS.items():
            statement = statement.replace(point, mean)
    return statement


def _each(expression: Callable[[str], str]) -> str:
    """A column for each figure."""
    return ", ".join(f"{expression(figure)} AS {figure}" for figure in RISK_FIELDS)


def _ith(risks: str, figure: str) -> str:
    """A figure of risk number `i`, in a list of `r` that holds risks end to end."""
    return f"r.{risks}[{len(RISK_FIELDS)} * i + {RISK_FIELDS.index(figure)}]"


def _figures(holder: str) -> str:
    return _each(lambda figure: f"{holder}.{figure}")


def _ascending_sum(values: str) -> str:
    ascending = f"COLLECT {{ UNWIND {values} AS v WITH v WHERE v IS NOT NULL RETURN v ORDER BY v }}"
    return f"reduce(s = null, value IN {ascending} | coalesce(s, 0.0) + value)"


_SUMS = _each(_ascending_sum)


def _worst_first(s: Selection) -> str:
    """Cypher takes null as the greatest value, but rows with no result must come last."""
    return f"coalesce({s.by}, -1.0) DESC, {s.tie} DESC"


def _limit(s: Selection) -> str:
    return "LIMIT $top" if s.limited else ""


def _all(conditions: Sequence[str]) -> str:
    return " AND ".join(conditions) or "true"


def _known(s: Selection) -> list[str]:
    """The conditions that a dam can meet without a model."""
    facts = "all(lines IN $facts WHERE any(line IN lines WHERE d.facts CONTAINS line))"
    return [text for asked, text in ((s.dams, "d.id IN $dams"), (s.facts, facts)) if asked]


def _described(s: Selection) -> list[str]:
    conditions = (
        (s.statuses, "p.status IN $statuses"),
        (s.categories, "p.category_key IN $categories"),
        (s.loadings, "any(key IN p.loading_keys WHERE key IN $loadings)"),
        (s.confidences, "p.confidence IN $confidences"),
    )
    return [condition for asked, condition in conditions if asked]


def _whole_dam(s: Selection) -> list[str]:
    such_a_pfm = f"EXISTS {{ (d)-[:HAS_PFM]->(p:DamriskPfm) WHERE {_all(_described(s))} }}"
    return _known(s) + ([such_a_pfm] if s.describes_pfms else [])


def _above(s: Selection, further: str = "false") -> list[str]:
    return [] if s.above is None else [f"({_ABOVE} OR {further})"]


def _dams(s: Selection) -> str:
    return f"""
        MATCH (d:DamriskDam) WHERE {_all(_whole_dam(s))}
        WITH d, {_DAMS_WAY} AS way
        MATCH (d)-[:HAS_RESULT]->(r:DamriskDamResult)
        WHERE {_all(["r.combine = way", *_above(s, _ABOVE_FN_LINE)])}"""


def _pfms(s: Selection) -> str:
    return f"""
        MATCH (d:DamriskDam) WHERE {_all(_known(s))}
        WITH d, {_DAMS_WAY} AS way
        MATCH (d)-[:HAS_PFM]->(p:DamriskPfm) WHERE {_all(_described(s))}
        WITH d, way, p MATCH (p)-[:HAS_RESULT]->(r:DamriskPfmResult)
        WHERE {_all(["r.combine = way", *_above(s)])}"""


def _chosen_pfms(s: Selection) -> str:
    if not s.loadings:
        return f"{_pfms(s)} WITH d, p, r, {_figures('r')}"
    parts = _each(lambda figure: f"[i IN {_CHOSEN_LOADINGS} | {_ith('by_loading', figure)}]")
    return f"{_pfms(s)} WITH d, p, r, {parts} WITH d, p, r, {_SUMS}"


def _unassessed(s: Selection) -> str:
    return f"MATCH (d:DamriskInventory) WHERE {_all([*_known(s), _UNASSESSED])}"


def _everyone(unassessed: bool) -> str:
    rest = f"UNION ALL MATCH (d:DamriskInventory) WHERE {_UNASSESSED} RETURN d"
    return f"CALL () {{ MATCH (d:DamriskDam) RETURN d {rest if unassessed else ''} }}"
