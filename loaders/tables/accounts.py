"""How a sheet was read: what each column was taken for, and what became of each row."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from typing import Any


@dataclass(frozen=True)
class ColumnAccount:
    column: str
    """Its letters."""
    header: str
    read_as: str | None
    """Our name for it. None if it is not read."""
    unit: str | None


@dataclass(frozen=True)
class SheetAccount:
    file: str
    sheet: str | None
    kind: str
    header_rows: int
    used: int
    left_out: Mapping[str, Sequence[int]]
    """The rows, counted from 1, by the reason."""
    columns: tuple[ColumnAccount, ...]

    def to_dict(self) -> dict[str, Any]:
        left_out = [{"reason": why, "rows": list(rows)} for why, rows in self.left_out.items()]
        return {
            "file": self.file,
            "sheet": self.sheet,
            "kind": self.kind,
            "filled_rows": self.header_rows + self.used + sum(map(len, self.left_out.values())),
            "header_rows": self.header_rows,
            "used_rows": self.used,
            "left_out": left_out,
            "columns": [asdict(column) for column in self.columns],
        }
