"""A dam's results as the rows that a database ranks, and the way back from their cells."""

import json
import zlib
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from functools import cache
from math import fsum
from typing import Any, NamedTuple, get_type_hints

from pydantic import ConfigDict, TypeAdapter

from engine.combining import Combining
from engine.figures import RISK_FIELDS, Risk, values_of
from engine.judgement import Judgement
from engine.model.dam import Dam, Failure, Status
from engine.model.flow import unfold
from engine.model.places import failure_losses
from engine.results import FnCurve, Result, Unavailable
from engine.wording import fold
from graphstore.ranking_rows import COPIED_FROM_RESULT, DamRow

PFM_TOTALS = tuple(f"pfm_{name}" for name in RISK_FIELDS)
"""The columns of the sum over a dam's PFMs, which under `union` exceeds the dam's own risk."""
KEEP_INFINITIES = ConfigDict(ser_json_inf_nan="constants")


class PfmOutline(NamedTuple):
    """What a PFM is ranked and filtered by, whatever the way of combining."""

    id: str
    name: str
    category: str | None
    category_key: str
    status: Status
    loadings: list[str]
    """Of the trees that reach it. "" stands for a tree with no loading, or for no tree."""
    loading_keys: list[str]
    centers: list[str]
    """Those that it threatens: none, unless it is active."""
    judgement: Judgement


class PfmResultRows(NamedTuple):
    outline: PfmOutline
    risk: Risk | None
    by_loading: list[Risk | None]
    by_center: list[Risk | None]


class DamResultRows(NamedTuple):
    """One way of combining. Where it is unavailable every risk is None."""

    combine: Combining
    pfms: list[PfmResultRows]
    centers: dict[str, Risk | None]
    copied: dict[str, bytes]
    """Each field of `COPIED_FROM_RESULT`, as compressed JSON."""
    unavailable: str | None
    risk: Risk | None = None
    pfm_total: Risk | None = None
    fn_corners: FnCurve = FnCurve((), ())


class RiskKey(NamedTuple):
    """Which of a dam's stored risks is meant. With only a way of combining, the whole dam's."""

    combine: Combining
    pfm: str | None = None
    loading_key: str | None = None
    center: str | None = None


def risks_by_key(ways: Iterable[DamResultRows]) -> dict[RiskKey, Risk | None]:
    found: dict[RiskKey, Risk | None] = {}
    for way in ways:
        found[RiskKey(way.combine)] = way.risk
        found |= {RiskKey(way.combine, center=name): risk for name, risk in way.centers.items()}
        for pfm, whole, by_loading, by_center in way.pfms:
            found[RiskKey(way.combine, pfm.id)] = whole
            for loading, risk in zip(pfm.loading_keys, by_loading, strict=True):
                found[RiskKey(way.combine, pfm.id, loading)] = risk
            for center, risk in zip(pfm.centers, by_center, strict=True):
                found[RiskKey(way.combine, pfm.id, center=center)] = risk
    return found


def risk_cells(risk: Risk | None) -> Sequence[float | None]:
    """A cell for each of `RISK_FIELDS`."""
    if risk is None:
        return [None] * len(RISK_FIELDS)
    # Adding zero turns a negative zero, which the two databases sort differently, into zero.
    return [float(value) + 0 for value in values_of(risk)]


def risk_of(cells: Sequence[Any]) -> Risk | None:
    return None if None in cells else Risk(*cells)


def with_risks(rows: Iterable[Sequence[Any]]) -> list[tuple[Any, ...]]:
    """Rows that end in the cells of a risk, with that risk in their place."""
    first = -len(RISK_FIELDS)
    return [(*row[:first], risk_of(row[first:])) for row in rows]


def judgement_text(judgement: Judgement) -> str | None:
    """None for most PFMs, of which nothing of the kind is said."""
    return json.dumps(judgement) if any(judgement) else None


def read_judgement(text: str | None) -> Judgement:
    cells = json.loads(text or "[]")
    return Judgement(*(tuple(cell) if isinstance(cell, list) else cell for cell in cells))  # type: ignore[arg-type]


def read_copied(cells: Sequence[bytes]) -> dict[str, Any]:
    """From a cell for each of `COPIED_FROM_RESULT`."""
    return {
        name: _json(name).validate_json(zlib.decompress(cell))
        for name, cell in zip(COPIED_FROM_RESULT, cells, strict=True)
    }


def unremarkable() -> dict[str, bytes]:
    """The copied cells of a result that has no cautions, and does not come from categories."""
    return {name: _copied(DamRow)[name] for name in ("cautions", "from_categories")}


def _copied(source: Result | type[DamRow]) -> dict[str, bytes]:
    """Those of a result, or the defaults of a row."""
    return {
        name: zlib.compress(_json(name).dump_json(getattr(source, name)))
        for name in COPIED_FROM_RESULT
    }


@cache
def _json(name: str) -> TypeAdapter[Any]:
    # A dataclass takes no configuration of its own, but a union that holds it does.
    return TypeAdapter(get_type_hints(DamRow)[name] | None, config=KEEP_INFINITIES)


def tabulate(dam: Dam, results: Mapping[Combining, Result | Unavailable]) -> list[DamResultRows]:
    outlines = _outlines(dam)
    centers = list(dict.fromkeys(center for pfm in outlines for center in pfm.centers))
    return [_rows(way, result, outlines, centers) for way, result in results.items()]


def _outlines(dam: Dam) -> list[PfmOutline]:
    loadings: dict[str, dict[str, str]] = defaultdict(dict)
    for key, tree in dam.trees.items():
        for _, step in unfold(dam, key).steps.values():
            for reached in step.pfms if isinstance(step, Failure) else ():
                loadings[reached].setdefault(fold(tree.loading), (tree.loading or "").strip())
    return [
        PfmOutline(
            id=key,
            name=pfm.name or key,
            category=(pfm.category or "").strip() or None,
            category_key=fold(pfm.category),
            status=pfm.status,
            loadings=list(loadings[key].values()) or [""],
            loading_keys=list(loadings[key]) or [""],
            centers=list(failure_losses(dam, key)[1]) if pfm.status == "active" else [],
            judgement=Judgement.of(pfm),
        )
        for key, pfm in dam.pfms.items()
    ]


def _rows(
    way: Combining, result: Result | Unavailable, outlines: list[PfmOutline], centers: list[str]
) -> DamResultRows:
    if isinstance(result, Unavailable):
        pfms = [
            PfmResultRows(pfm, None, [None] * len(pfm.loadings), [None] * len(pfm.centers))
            for pfm in outlines
        ]
        return DamResultRows(way, pfms, dict.fromkeys(centers), _copied(DamRow), result.reason)
    parts: dict[tuple[str, str], list[Risk]] = defaultdict(list)
    for tree in result.trees:
        for key, risk in tree.pfms.items():
            parts[key, fold(tree.loading)].append(risk)
    pfms = [
        PfmResultRows(
            outline,
            pfm.risk,
            [_added(parts[pfm.id, loading]) for loading in outline.loading_keys],
            [pfm.centers.get(center, Risk()) for center in outline.centers],
        )
        for outline, pfm in zip(outlines, result.pfms, strict=True)
    ]
    total = _added(pfm.risk for pfm in result.pfms)
    borne: dict[str, Risk | None] = {name: result.centers.get(name, Risk()) for name in centers}
    return DamResultRows(
        way, pfms, borne, _copied(result), None, result.risk, total, result.fn_corners
    )


def _added(risks: Iterable[Risk]) -> Risk:
    return Risk(*map(fsum, zip(*map(values_of, risks), strict=True)))
