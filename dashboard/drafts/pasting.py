"""A block of cells pasted over a table. It is read by the code that reads a curve's file."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from dashboard.drafts import grids
from dashboard.drafts.document import BLANK, Node, Unread, parts, plain, put, variable
from dashboard.drafts.values import Value, read, written
from engine.errors import DamriskError, InputError, KeyPath, Problem
from engine.model import syntax
from engine.wording import first_few, listed
from loaders.curves import Curve, Editor, curve_from, hazard_uses

MAX_PASTED = 20_000

_LONGEST_CELL = 100
_NAME = "The paste"


@dataclass(frozen=True)
class Pasted:
    document: Node
    account: str
    """How the block was read."""


def paste(document: Node, path: KeyPath, text: str) -> Pasted:
    """Replace all of a table's rows. The block's headings may change its columns too."""
    table = grids.table_at(document, path)
    curve = _read(document, path, table, text)
    for key, columns in (("across", curve.across), (grids.PERCENTILES, curve.percentiles)):
        if columns and columns != table.get(key):
            document = grids.reshaped(document, path, {key: columns})
    if curve.scale and not table.get("scale"):
        document = put(document, (*path, "scale"), curve.scale)
    document = put(document, (*path, "rows"), curve.rows)
    return Pasted(document, _account(curve, table, grids.table_at(document, path)))


def _read(document: Node, path: KeyPath, table: Mapping[str, Any], text: str) -> Curve:
    too_many = DamriskError(f"Paste at most {MAX_PASTED:,} cells.")
    if len(text) > MAX_PASTED * _LONGEST_CELL:
        raise too_many
    shape = {key: plain(table.get(key)) for key in (*grids.SHAPE, "scale")}
    use = hazard_uses(plain(document)).get(str(path[-1]))
    editor = Editor(_formula_test(document), _kept)
    try:
        curve = curve_from(text.encode(errors="replace"), _NAME, shape, use, editor)
    except InputError as error:
        causes = " ".join(map(_cause, error.problems[:3]))
        raise DamriskError(f"Nothing was pasted. {causes}") from None
    if sum(map(len, curve.rows)) > MAX_PASTED:
        raise too_many
    return curve


def _cause(problem: Problem) -> str:
    place = problem.origin.removeprefix(_NAME).lstrip(",: ")
    message = problem.message[0].upper() + problem.message[1:]
    return f"In {place} of the block: {message}" if place else message


def _formula_test(document: Node) -> Callable[[str], bool]:
    """`Stage (ft)` has the form of a formula, so one must use only the model's own names."""
    parameters, tables = document.get("parameters", {}), document.get("tables", {})
    names = {*parameters, *(variable(step) for _, step in parts(document, "step"))}

    def is_formula(text: str) -> bool:
        if not isinstance(formula := read(text), str):
            return False
        if text.startswith("="):
            return True
        if isinstance(whole := syntax.parse(formula), syntax.Name):
            return whole.name in parameters
        return all(
            part.name in names if isinstance(part, syntax.Name) else part.table in tables
            for part in syntax.parts(whole)
            if isinstance(part, syntax.Name | syntax.Lookup)
        )

    return is_formula


def _kept(text: str, complaint: str | None) -> Value:
    if complaint is None:
        return read(text)
    return Unread(text, complaint) if text else BLANK


def _account(curve: Curve, before: Mapping[str, Any], after: Mapping[str, Any]) -> str:
    count = f"{len(curve.rows):,} row{'s' if curve.rows[1:] else ''}"
    columns = zip(curve.headers, grids.headings(after), strict=False)
    taken = [f"{theirs} as {ours}" for theirs, ours in columns]
    said = [f"Pasted {count}, with {first_few(taken, 8)}." if taken else f"Pasted {count}."]
    said += [*curve.notes, *curve.warnings]
    for key in ("across", grids.PERCENTILES):
        if after.get(key) != before.get(key):
            said.append(f"{key.title()} is now {', '.join(map(written, after[key]))}.")
    if curve.scale:
        customary, own = _in_words(curve.scale), _in_words(after["scale"])
        if not before.get("scale"):
            said.append(f"As it is a frequency curve, its scales are now {own}.")
        elif own != customary:
            said.append(f"Its scales stay {own}. Such a curve is usually drawn on {customary}.")
    return " ".join(said)


def _in_words(scales: Sequence[str]) -> str:
    return listed(grids.SCALES[scale].lower() for scale in scales)
