"""The answer to a user's own query, and the limits on it, alike on both stores."""

import math
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence

from pydantic import JsonValue

from graphstore.datatypes import QueryResult
from graphstore.errors import QueryError

MOST_ROWS = 1_000_000
MOST_CHARACTERS = 200_000_000


def answer(columns: Sequence[str], rows: Iterable[Iterable[object]]) -> QueryResult:
    if repeated := [column for column, count in Counter(columns).items() if count > 1]:
        raise QueryError(f'Two columns are named "{repeated[0]}". Rename one with AS.')
    kept: list[dict[str, JsonValue]] = []
    size = 0
    for row in rows:
        values = [_plain(value) for value in row]
        size += len(str(values))
        if len(kept) == MOST_ROWS or size > MOST_CHARACTERS:
            raise QueryError(
                f"The answer has over {MOST_ROWS:,} rows or {MOST_CHARACTERS:,} characters. "
                "Narrow the query, or add a LIMIT."
            )
        kept.append(dict(zip(columns, values, strict=True)))
    return QueryResult(tuple(columns), kept)


def too_slow(seconds: float) -> QueryError:
    return QueryError(f"The query was stopped after {seconds:g} s. Narrow it, or allow more time.")


def not_read_only() -> QueryError:
    return QueryError("A query may only read the portfolio. Nothing was changed.")


def _plain(value: object) -> JsonValue:
    """A value that JSON can hold."""
    if isinstance(value, float):
        return value if math.isfinite(value) else str(value)
    if value is None or isinstance(value, str | int):
        return value
    if isinstance(value, bytes | bytearray):
        return f"<{len(value)} bytes>"
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    return [_plain(item) for item in value] if isinstance(value, list) else str(value)
