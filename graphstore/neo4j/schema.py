"""The constraints and indexes of format 1, to which `migrations.py` adds.

Other people's nodes may be labelled `Dam` or `PFM` too. So each of ours also bears `Damrisk`, and a
label for its role, such as `DamriskDam`. Statements, constraints and indexes go by those alone.
"""

from collections.abc import Mapping

from neo4j.exceptions import ClientError

from engine.figures import FIGURES
from graphstore.migrations import steps_from
from graphstore.neo4j.link import Session, Statements
from graphstore.saving import new_state

_Keys = Mapping[str, tuple[str, str]]

_UNIQUE = {
    "damrisk_portfolio": ("DamriskPortfolio", "n.id"),
    "damrisk_dam": ("DamriskDam", "n.id"),
    "damrisk_pfm": ("DamriskPfm", "(n.dam, n.id)"),
    "damrisk_center": ("DamriskCenter", "n.id"),
    "damrisk_inventory": ("DamriskInventory", "n.id"),
    "damrisk_revision": ("DamriskRevision", "(n.dam, n.number)"),
}
_INDEXED = {
    "damrisk_parts": ("DamriskPart", "n.dam"),
    "damrisk_engine": ("DamriskDam", "n.engine_version"),
    "damrisk_history": ("DamriskRevision", "n.dam"),
    "damrisk_analyses": ("DamriskAnalysis", "n.dam"),
    **{f"damrisk_pfm_{figure}": ("DamriskPfmResult", f"n.{figure}") for figure in FIGURES},
}
_PORTFOLIO = """
    MERGE (p:DamriskPortfolio {id: 1})
    ON CREATE SET p:Damrisk, p.format = $format, p.token = $token, p.settings = $settings,
        p.analyses = 0
    MERGE (c:DamriskCommit) ON CREATE SET c:Damrisk, c.turn = 0, c.until = 0"""


def create(session: Session, store_format: int) -> None:
    """Make an empty portfolio. Others may be doing the same at this moment."""
    _define(session, _INDEXED, _UNIQUE)
    prepare_upgrade(session, 1)
    state = new_state()._asdict()
    session.transaction(lambda tx: tx.run(_PORTFOLIO, state, format=store_format))


def prepare_upgrade(session: Session, found: int) -> None:
    for step in steps_from(found):
        _define(session, step.neo4j_indexes, {})


def _define(session: Session, indexed: _Keys, unique: _Keys) -> None:
    def define(tx: Statements) -> None:
        for name, (label, key) in indexed.items():
            tx.run(f"CREATE INDEX {name} IF NOT EXISTS FOR (n:{label}) ON ({key})")
        for name, (label, key) in unique.items():
            rule = f"FOR (n:{label}) REQUIRE {key} IS UNIQUE"
            tx.run(f"CREATE CONSTRAINT {name} IF NOT EXISTS {rule}")

    try:
        session.transaction(define)
    except ClientError as error:
        if ".Schema." not in (error.code or ""):
            raise
        session.transaction(define)  # someone else made one of them first
    names = [*unique, *indexed]
    session.run("UNWIND $names AS name CALL db.awaitIndex(name) RETURN name", names=names)
