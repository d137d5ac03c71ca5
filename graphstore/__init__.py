"""Keeps graphs, results and history, in Neo4j or SQLite, and answers ranking queries.

entry = prepare(dam, evaluate_all)  # picklable: do this in a worker
with open_store("portfolio.db", create=True) as store:
    store.save([entry], author="ann", note="First estimate")
    store.rank_pfms(Question(top=20, where=Filter(attributes={"state": ["CA"]})))
"""

from graphstore.datatypes import (
    Analysis,
    Changes,
    InventoryRow,
    Revision,
    SavedDam,
    SaveReport,
)
from graphstore.encoding.entries import Entry, prepare
from graphstore.encoding.ids import with_id
from graphstore.errors import (
    ConflictError,
    DamagedError,
    DiskError,
    NoPortfolioError,
    NotFoundError,
    QueryError,
    ReadOnlyError,
    StaleResultsError,
    StoreError,
)
from graphstore.opening import copy_store, open_store
from graphstore.ranking.means import Mean, MissingMeansError
from graphstore.ranking_rows import (
    DamRow,
    Filter,
    Gap,
    Grouping,
    PfmRow,
    Question,
    Shares,
    ThreatRow,
)
from graphstore.store import Store

__all__ = [
    "Analysis",
    "Changes",
    "ConflictError",
    "DamRow",
    "DamagedError",
    "DiskError",
    "Entry",
    "Filter",
    "Gap",
    "Grouping",
    "InventoryRow",
    "Mean",
    "MissingMeansError",
    "NoPortfolioError",
    "NotFoundError",
    "PfmRow",
    "QueryError",
    "Question",
    "ReadOnlyError",
    "Revision",
    "SaveReport",
    "SavedDam",
    "Shares",
    "StaleResultsError",
    "Store",
    "StoreError",
    "ThreatRow",
    "copy_store",
    "open_store",
    "prepare",
    "with_id",
]
