"""Look into the portfolio without ranking it: the inventory, and users' own queries."""

from __future__ import annotations

import logging
from typing import TYPE_CHECKING

from damrisk.portfolio.connection import Connection
from damrisk.portfolio.questions import Asking, Inquiry, choosing
from damrisk.present.display.frames import frame

if TYPE_CHECKING:
    import pandas as pd

_LISTED = ("dam", "name", "assessed")


def inventory(connection: Connection, asked: Asking) -> pd.DataFrame:
    question = Inquiry(connection, asked).question
    rows = [
        {"dam": dam.id, "name": dam.name, "assessed": dam.revision is not None}
        | {f"attribute_{key}" if key in _LISTED else key: v for key, v in dam.attributes.items()}
        for dam in connection.ranked_dams(choosing(question), unassessed=True)
    ]
    return frame(rows, list(dict.fromkeys((*_LISTED, *(key for row in rows for key in row)))))


def query(connection: Connection, text: str, seconds: float) -> pd.DataFrame:
    import pandas as pd

    store = connection.renewed()
    if not connection.store.stale_dams():  # a private copy may stand in for the sake of means
        store = connection.store
    if store.language != connection.store.language:  # the private copy takes no Cypher
        store = connection.store
        logging.getLogger("damrisk").warning(
            "Any results in this answer are those of another version of damrisk. To renew them, "
            "run `damrisk upgrade` with the right to write."
        )
    answer = store.query(text, seconds=seconds)
    return pd.DataFrame(answer.rows, columns=list(answer.columns), dtype=object)
