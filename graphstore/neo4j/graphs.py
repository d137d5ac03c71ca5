"""Writing, reading and deleting dams' subgraphs.

Index hints stand wherever a node is looked up: a statement planned while the database was empty
would otherwise scan, all through an import of thousands of dams.

Labels and edges' types stand in the statements' text. Given as `$(name)`, Neo4j 5.26.0 and 5.26.3
store every edge with the type of the first, and report no fault.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from engine.figures import RISK_FIELDS, Risk
from engine.model.graph import Properties
from engine.model.graph.properties import SECTIONS
from graphstore.backend import DamHead, StoredDam
from graphstore.encoding.flat_graph import FlatGraph, FlatGraphBuilder
from graphstore.encoding.result_rows import (
    PFM_TOTALS,
    DamResultRows,
    PfmResultRows,
    judgement_text,
    risk_cells,
)
from graphstore.neo4j.link import Statements

EACH_DAM = "UNWIND $dams AS id MATCH (d:DamriskDam {id: id}) USING INDEX d:DamriskDam(id)"
OWN_COMBINE = "coalesce(d.steps_combine, d.combine)"
"""The `combine` of a dam's head. That of its node is the model's key, which its steps may beat."""
_EACH_PART = "UNWIND $dams AS id MATCH (n:DamriskPart {dam: id}) USING INDEX n:DamriskPart(dam)"

_READ = f"""{_EACH_PART}
    RETURN id, collect([
        elementId(n), labels(n), properties(n),
        [(n)-[e]->(m:DamriskPart) | [type(e), elementId(m), properties(e)]],
        [(n)-[e]->(c:DamriskCenter) | [type(e), c.id, properties(e)]]
    ])"""

_FROM_A_DAM = "|".join(["HAS_CORRELATION", *(section.edge for section in SECTIONS.values())])
"""Only HAS_PFM should lead to a PFM, but in a spoiled dam all edges have any one of these types."""

# The nodes of a dam and of the PFMs that it keeps stay, and with them other people's edges to them.
_CLEAR = (
    f"""{_EACH_PART} MATCH (n)-[:HAS_RESULT|HAS_MEAN|HAS_DETAILS]->(r:Damrisk) DETACH DELETE r""",
    f"""{_EACH_PART} WHERE n:DamriskPfm
        MATCH (n)-[e:{_FROM_A_DAM}|THREATENS]-(:Damrisk) DELETE e""",
    f"""{_EACH_PART}
        WHERE NOT (id IN keys($kept) AND (n:DamriskDam OR n:DamriskPfm AND n.id IN $kept[id]))
        DETACH DELETE n""",
    """UNWIND $dams AS id MATCH (a:DamriskAnalysis {dam: id}) USING INDEX a:DamriskAnalysis(dam)
        DETACH DELETE a""",
)

_WRITTEN_WITH_THE_DAM = ("Dam", "PFM", "Center")
_WRITE_DAMS = """
    UNWIND $dams AS dam
    CALL (dam) {
        MERGE (d:DamriskDam {id: dam.id})
        SET d = dam.properties, d.dam = dam.id, d:Dam:Damrisk:DamriskPart
        CREATE (d)-[:HAS_DETAILS]->(:Damrisk:DamriskDetails {results: dam.details})
        WITH d, dam
        CALL (dam) {
            UNWIND dam.pfms AS pfm
            MERGE (p:DamriskPfm {dam: dam.id, id: pfm.properties.id})
            SET p = pfm.properties, p:PFM:Damrisk:DamriskPart
            FOREACH (result IN pfm.results |
                CREATE (p)-[:HAS_RESULT]->(r:Result:Damrisk:DamriskPfmResult) SET r = result)
            RETURN collect(p) AS pfms
        }
        CALL (dam) {
            UNWIND dam.centers AS id
            MERGE (c:DamriskCenter {id: id}) ON CREATE SET c:Center:Damrisk
            RETURN collect(c) AS centers
        }
        CALL (d, dam, centers) {
            UNWIND dam.results AS result
            CREATE (d)-[:HAS_RESULT]->(r:Result:Damrisk:DamriskDamResult) SET r = result.properties
            WITH r, result UNWIND result.centers AS borne
            WITH r, centers[borne[0]] AS c, borne[1] AS risk
            CREATE (r)-[e:AT_CENTER]->(c) SET e = risk
        }
        RETURN [d] + pfms + centers AS nodes
    }
    UNWIND range(0, size(nodes) - 1) AS i
    RETURN collect([dam.id, dam.positions[i], elementId(nodes[i])])"""
_WRITE_PARTS = """
    UNWIND $parts AS part CREATE (n:Damrisk:DamriskPart:{label}) SET n = part[2], n.dam = part[0]
    RETURN collect([part[0], part[1], elementId(n)])"""
_WRITE_EDGES = """
    UNWIND $edges AS edge
    MATCH (source) WHERE elementId(source) = edge[0]
    MATCH (target) WHERE elementId(target) = edge[1]
    CREATE (source)-[e:{kind}]->(target) SET e = edge[2]"""

_WRITE_MEANS = """
    UNWIND $means AS mean MATCH (d:DamriskDam {id: mean.dam}) USING INDEX d:DamriskDam(id)
    WHERE NOT EXISTS {
        (d)-[:HAS_MEAN]->(m:DamriskDamMean) WHERE m.combine = mean.properties.combine }
    CREATE (d)-[:HAS_MEAN]->(r:Damrisk:DamriskDamMean) SET r = mean.properties
    WITH d, r, mean
    CALL (r, mean) {
        UNWIND mean.centers AS borne
        MATCH (c:DamriskCenter {id: borne[0]}) USING INDEX c:DamriskCenter(id)
        CREATE (r)-[e:MEAN_AT_CENTER]->(c) SET e = borne[1]
    }
    MATCH (d)-[:HAS_PFM]->(p:DamriskPfm)
    CREATE (p)-[:HAS_MEAN]->(part:Damrisk:DamriskPfmMean) SET part = mean.pfms[p.id]"""

_LINK_HISTORY = f"""{EACH_DAM}
    MATCH (v:DamriskRevision {{dam: id}}) USING INDEX v:DamriskRevision(dam)
    WHERE NOT (v)<-[:HAS_REVISION]-(:DamriskDam)
    CREATE (d)-[:HAS_REVISION]->(v)"""


def read(tx: Statements, dams: Sequence[str]) -> dict[str, FlatGraph]:
    found = {}
    for dam, nodes in tx.run(_READ, dams=list(dict.fromkeys(dams))):
        builder = FlatGraphBuilder()
        for key, labels, properties, _, _ in nodes:
            label = "Dam" if "DamriskDam" in labels else min(labels, key=_is_role)
            builder.node(key, label, properties)
        for source, _, _, to_parts, to_centers in nodes:
            for kind, target, properties in to_parts:
                builder.edge(source, kind, target, properties)
            for kind, center, properties in to_centers:
                builder.node(("Center", center), "Center", {"id": center})
                builder.edge(source, kind, ("Center", center), properties)
        found[dam] = builder.graph
    return found


def delete(tx: Statements, dams: Sequence[str], kept: dict[str, list[str]]) -> None:
    """`kept` names the dams that are about to be written again, each with its PFMs."""
    for statement in _CLEAR:
        tx.run(statement, dams=list(dams), kept=kept)


def write(tx: Statements, dams: Sequence[StoredDam]) -> None:
    kept = {
        dam.head.id: [node["id"] for label, node in dam.graph.nodes if label == "PFM"]
        for dam in dams
    }
    if present := tx.run(f"{EACH_DAM} RETURN id", dams=list(kept)).value():
        delete(tx, present, kept)
    _write_edges(tx, dams, _write_nodes(tx, dams))
    tx.run(_LINK_HISTORY, dams=list(kept))


def _write_nodes(tx: Statements, dams: Sequence[StoredDam]) -> dict[tuple[str, int], str]:
    """Gives Neo4j's id of each node, by its dam and its position in that dam's graph."""
    [written] = tx.run(_WRITE_DAMS, dams=[_parameters(dam) for dam in dams]).value()
    by_label = defaultdict(list)
    for dam in dams:
        for position, (label, properties) in enumerate(dam.graph.nodes):
            if label not in _WRITTEN_WITH_THE_DAM:
                by_label[label].append((dam.head.id, position, properties))
    for label, parts in by_label.items():
        written += tx.run(_WRITE_PARTS.format(label=label), parts=parts).value()[0]
    return {(dam, position): node for dam, position, node in written}


def _write_edges(
    tx: Statements, dams: Sequence[StoredDam], nodes: Mapping[tuple[str, int], str]
) -> None:
    by_type = defaultdict(list)
    for dam in dams:
        for source, kind, target, properties in dam.graph.edges:
            ends = nodes[dam.head.id, source], nodes[dam.head.id, target]
            by_type[kind].append((*ends, properties))
    for kind, edges in by_type.items():
        tx.run(_WRITE_EDGES.format(kind=kind), edges=edges)


def write_means(tx: Statements, means: Sequence[tuple[DamHead, DamResultRows]]) -> None:
    rows = [
        _dam_result(head, way, {center: center for center in way.centers})
        | {"dam": head.id, "pfms": {p.outline.id: _pfm_result(way.combine, p) for p in way.pfms}}
        for head, way in means
    ]
    tx.run(_WRITE_MEANS, means=rows)


def head_properties(head: DamHead) -> Properties:
    """See `OWN_COMBINE` for the one that is left out."""
    return {name: value for name, value in head._asdict().items() if name != "combine"}


def _is_role(label: str) -> bool:
    return label.startswith("Damrisk")


def _parameters(dam: StoredDam) -> dict[str, Any]:
    nodes = dam.graph.nodes
    [root], pfms, places = (
        [position for position, (label, _) in enumerate(nodes) if label == wanted]
        for wanted in _WRITTEN_WITH_THE_DAM
    )
    centers = {nodes[position][1]["id"]: i for i, position in enumerate(places)}
    figures = [(way.combine, {pfm.outline.id: pfm for pfm in way.pfms}) for way in dam.figures]

    of_steps = None if dam.head.combine == nodes[root][1].get("combine") else dam.head.combine

    def pfm(properties: Properties) -> dict[str, Any]:
        ways = {combine: by_id[properties["id"]] for combine, by_id in figures}
        return _pfm(properties | {"dam": dam.head.id}, ways.items())

    return {
        "id": dam.head.id,
        "properties": nodes[root][1] | head_properties(dam.head) | {"steps_combine": of_steps},
        "details": dam.results,
        "pfms": [pfm(nodes[node][1]) for node in pfms],
        "centers": list(centers),
        "positions": [root, *pfms, *places],
        "results": [_dam_result(dam.head, way, centers) for way in dam.figures],
    }


def _pfm(properties: Properties, ways: Iterable[tuple[str, PfmResultRows]]) -> dict[str, Any]:
    results = []
    for combine, rows in ways:
        outline = rows.outline
        properties |= {
            "title": outline.name,
            "category_name": outline.category,
            "category_key": outline.category_key,
            "loadings": outline.loadings,
            "loading_keys": outline.loading_keys,
            "centers": outline.centers,
            "judgement": judgement_text(outline.judgement),
        }
        results.append(_pfm_result(combine, rows))
    return {"properties": properties, "results": results}


def _pfm_result(combine: str, rows: PfmResultRows) -> dict[str, Any]:
    parts = {"by_loading": _end_to_end(rows.by_loading), "by_center": _end_to_end(rows.by_center)}
    return {"combine": combine, **_figures(rows.risk), **parts}


def _dam_result(head: DamHead, way: DamResultRows, centers: Mapping[str, object]) -> dict[str, Any]:
    """`centers` gives what the statement finds each center by."""
    properties = {
        "combine": way.combine,
        "dam_combine": head.combine,
        **_figures(way.pfm_total, PFM_TOTALS),
        **_figures(way.risk),
        "unavailable": way.unavailable,
        "fn_n": [float(n) for n in way.fn_corners.n],
        "fn_f": [float(f) for f in way.fn_corners.f],
        **way.copied,
    }
    borne = [(centers[center], _figures(risk)) for center, risk in way.centers.items()]
    return {"properties": properties, "centers": borne}


def _figures(risk: Risk | None, names: Sequence[str] = RISK_FIELDS) -> Properties:
    return dict(zip(names, risk_cells(risk), strict=True))


def _end_to_end(risks: Sequence[Risk | None]) -> list[float] | None:
    """The figures of each risk. As nodes, these would double the size of a portfolio."""
    return [value for risk in risks for value in risk_cells(risk) if value is not None] or None
