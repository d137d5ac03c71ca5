"""Finds the dams that an early Neo4j 5.26 spoiled, by giving all the edges of a model one type.

A ranking follows those edges without reading the model, and would silently leave such a dam out.
"""

from graphstore.errors import DamagedError
from graphstore.neo4j.link import Statements

# Neo4j keeps these counts at hand. If every edge became HAS_PFM the last is too large, and
# otherwise the second is too small.
_COUNTS = """RETURN COUNT { (:DamriskPfm) }, COUNT { ()-[:HAS_PFM]->(:DamriskPfm) },
    COUNT { ()-[:HAS_PFM]->(:DamriskPart) }"""
_SPOILED = """
    MATCH (p:DamriskPfm) WHERE NOT (:DamriskDam)-[:HAS_PFM]->(p) RETURN p.dam AS dam
    UNION MATCH (d:DamriskDam)-[:HAS_PFM]->(n:DamriskPart) WHERE NOT n:DamriskPfm
    RETURN d.id AS dam"""


def require_sound_edges(tx: Statements) -> None:
    [counts] = tx.run(_COUNTS)
    # Other people's edges to our nodes can upset the counts too.
    if len(set(counts)) > 1 and (dams := sorted(tx.run(_SPOILED).value())):
        others = f" and {len(dams) - 1:,} more" if dams[1:] else ""
        raise DamagedError(
            f'The portfolio is damaged: the graph of dam "{dams[0]}"{others} has edges of the '
            "wrong type, as an older damrisk left them on early Neo4j 5.26. Their history "
            "is whole. Run `damrisk salvage`, or `remove` and `restore` each dam that `verify` "
            "names."
        )
