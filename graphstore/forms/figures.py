"""The figures of a dam's results that a database ranks by."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from math import fsum
from typing import NamedTuple

from engine.combining import Combine
from engine.figures import Risk
from engine.model.dam import Dam, Failure, Status
from engine.model.places import failure_losses
from engine.results import FnCurve, Result, Unavailable
from engine.trees.flow import unfold
from engine.wording import fold

Triple = tuple[float, float, float] | tuple[None, None, None]
"""AFP, ALL and annual damage, as a database holds them."""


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


class PfmFigures(NamedTuple):
    outline: PfmOutline
    risk: Risk | None
    by_loading: list[Risk | None]
    by_center: list[Risk | None]


class DamFigures(NamedTuple):
    """One way of combining. Where it is unavailable every risk is None."""

    combine: Combine
    risk: Risk | None
    pfm_total: Risk | None
    unavailable: str | None
    fn_corners: FnCurve
    warnings: tuple[str, ...]
    pfms: list[PfmFigures]
    centers: dict[str, Risk | None]


def triple(risk: Risk | None) -> Triple:
    if risk is None:
        return None, None, None
    # Adding zero turns a negative zero, which the two databases sort differently, into zero.
    return float(risk.afp) + 0, float(risk.annual_life_loss) + 0, float(risk.annual_damage) + 0


def risk_of(afp: float | None, life_loss: float | None, damage: float | None) -> Risk | None:
    if afp is None or life_loss is None or damage is None:
        return None
    return Risk(afp, life_loss, damage)


def tabulate(dam: Dam, results: Mapping[Combine, Result | Unavailable]) -> list[DamFigures]:
    outlines = _outlines(dam)
    centers = list(dict.fromkeys(center for pfm in outlines for center in pfm.centers))
    return [
        _available(way, result, outlines, centers)
        if isinstance(result, Result)
        else _unavailable(way, result, outlines, centers)
        for way, result in results.items()
    ]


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
        )
        for key, pfm in dam.pfms.items()
    ]


def _available(
    way: Combine, result: Result, outlines: list[PfmOutline], centers: list[str]
) -> DamFigures:
    parts: dict[tuple[str, str], list[Risk]] = defaultdict(list)
    for tree in result.trees:
        for key, risk in tree.pfms.items():
            parts[key, fold(tree.loading)].append(risk)
    pfms = [
        PfmFigures(
            outline,
            pfm.risk,
            [_added(parts[pfm.id, loading]) for loading in outline.loading_keys],
            [pfm.centers.get(center, Risk()) for center in outline.centers],
        )
        for outline, pfm in zip(outlines, result.pfms, strict=True)
    ]
    total = _added(pfm.risk for pfm in result.pfms)
    borne: dict[str, Risk | None] = {name: result.centers.get(name, Risk()) for name in centers}
    return DamFigures(
        way, result.risk, total, None, result.fn_corners, result.warnings, pfms, borne
    )


def _unavailable(
    way: Combine, result: Unavailable, outlines: list[PfmOutline], centers: list[str]
) -> DamFigures:
    pfms = [
        PfmFigures(pfm, None, [None] * len(pfm.loadings), [None] * len(pfm.centers))
        for pfm in outlines
    ]
    return DamFigures(
        way, None, None, result.reason, FnCurve((), ()), (), pfms, dict.fromkeys(centers)
    )


def _added(risks: Iterable[Risk]) -> Risk:
    columns = zip(*((r.afp, r.annual_life_loss, r.annual_damage) for r in risks), strict=True)
    return Risk(*map(fsum, columns))
