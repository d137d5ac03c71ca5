"""What can be learned of a portfolio in Neo4j that may be damaged.

The server guards its own files. What it cannot know is whether our nodes are still all there, and
as we wrote them.
"""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

from engine.figures import RISK_FIELDS, Risk
from graphstore.backend import StoredRisks
from graphstore.encoding.result_rows import RiskKey, risk_of
from graphstore.neo4j.graphs import EACH_DAM

_DAM_IDS = """
    MATCH (d:DamriskDam) RETURN d.id AS id UNION MATCH (v:DamriskRevision) RETURN v.dam AS id
    UNION MATCH (p:DamriskPfm) RETURN p.dam AS id"""
_CELLS = ", ".join(f"x.{name}" for name in RISK_FIELDS)
_OF_DAMS = f"{EACH_DAM} MATCH (d)-[:HAS_RESULT]->(x:DamriskDamResult) RETURN id, x.combine, null"
_AT_CENTERS = f"""{EACH_DAM}
    MATCH (d)-[:HAS_RESULT]->(r:DamriskDamResult)-[x:AT_CENTER]->(c:DamriskCenter)
    RETURN id, r.combine, c.id"""
_OF_PFMS = f"""{EACH_DAM} MATCH (d)-[:HAS_PFM]->(p:DamriskPfm)-[:HAS_RESULT]->(x:DamriskPfmResult)
    RETURN id, x.combine, p.id, p.loading_keys, x.by_loading, p.centers, x.by_center, {_CELLS}"""


class Neo4jExamination:
    sees_every_change = False

    def __init__(self, rows: Callable[..., list[list[Any]]]) -> None:
        self._rows = rows

    def begin(self) -> list[str]:
        return []

    def is_damage(self, error: Exception) -> bool:
        return False

    def dam_ids(self) -> set[str]:
        return self._ids(_DAM_IDS)

    def listed_ids(self) -> set[str]:
        return self._ids("MATCH (i:DamriskInventory) RETURN i.id")

    def check_stored(self, dams: Sequence[str]) -> None:
        """There are no checksums."""

    def risks(self, dams: Sequence[str]) -> dict[str, StoredRisks]:
        found: dict[str, StoredRisks] = {dam: {} for dam in dams}
        for statement in (_OF_DAMS, _AT_CENTERS):
            for dam, way, center, *cells in self._rows(f"{statement}, {_CELLS}", dams=list(dams)):
                found[dam][RiskKey(way, center=center)] = risk_of(cells)
        for dam, way, pfm, *rest in self._rows(_OF_PFMS, dams=list(dams)):
            loadings, by_loading, centers, by_center, *cells = rest
            found[dam][RiskKey(way, pfm)] = risk_of(cells)
            for loading, risk in _each(loadings, by_loading):
                found[dam][RiskKey(way, pfm, loading)] = risk
            for center, risk in _each(centers, by_center):
                found[dam][RiskKey(way, pfm, center=center)] = risk
        return found

    def _ids(self, statement: str) -> set[str]:
        return {str(dam) for (dam,) in self._rows(statement) if dam is not None}


def _each(names: list[str], cells: list[float] | None) -> Iterator[tuple[str, Risk | None]]:
    """The risks of a list that holds them end to end."""
    size = len(RISK_FIELDS)
    for i, name in enumerate(names):
        yield name, risk_of(cells[i * size : (i + 1) * size]) if cells else None
