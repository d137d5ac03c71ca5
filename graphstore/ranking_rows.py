"""A question put to the portfolio, and the rows that answer it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from engine.combining import Combine
from engine.figures import Figure, Risk
from engine.guidelines import Guidelines
from engine.judgement import Judgement
from engine.model.dam import Confidence, Status
from engine.results import Caution, FnCurve, WholeLosses
from engine.settings import Estimate
from graphstore.datatypes import Attributes

Grouping = Literal["category", "loading", "both"]
Scalar = str | int | float | bool


@dataclass(frozen=True)
class Filter:
    """A row must meet every field that is not empty, by matching any one of its values.

    Text is compared without regard to case or spacing, except for dam ids. Where rows are PFMs
    or groups of them, `statuses`, `categories`, `loadings` and `above` choose PFMs. Where rows are
    dams or centers they choose whole dams: those that have such a PFM, or that lie above.
    """

    attributes: Mapping[str, Sequence[Scalar]] = field(default_factory=dict)
    """From the model or the inventory. "1950" matches 1950; a list matches by any of its items."""
    dams: Sequence[str] = ()
    statuses: Sequence[Status] = ()
    categories: Sequence[str] = ()
    loadings: Sequence[str] = ()
    """`rank_pfms` and `rank_groups` then count only the risk under these loadings."""
    above: Guidelines | None = None
    confidences: Sequence[Confidence] = ()


@dataclass(frozen=True)
class Question:
    """Rows come worst first. Ties go by AFP (by ALL, when ranking by AFP), then by id."""

    by: Figure = "annual_life_loss"
    top: int | None = None
    combine: Combine | None = None
    """None is each dam's own choice, or else the portfolio's default."""
    where: Filter = Filter()
    estimate: Estimate = "point"
    """A question for means that the store does not have yet raises `MissingMeansError`."""


@dataclass(frozen=True)
class DamRow:
    id: str
    name: str
    attributes: Attributes
    """The model's own, laid over the inventory's."""
    revision: int | None = None
    """None for a dam that is not assessed: it is in the inventory, with no model."""
    combine: Combine | None = None
    risk: Risk | None = None
    """None where the dam is not assessed, or the way of combining is unavailable."""
    unavailable: str | None = None
    """Why this way of combining gives no result."""
    fn_corners: FnCurve | None = None
    cautions: tuple[Caution, ...] = ()
    from_categories: bool = False
    whole: WholeLosses = WholeLosses()  # noqa: RUF009 - it is frozen
    """It means nothing where `risk` is None."""


COPIED_FROM_RESULT = ("cautions", "from_categories", "whole")
"""The fields of a `Result` that are stored in its row alone, and come back in its `DamRow`.

To store one more, name it here and give `DamRow` that field. Both need a default.
"""


class Gap(NamedTuple):
    """A dam that has no result, or else gives the ranked loss for only some of its PFMs."""

    dam: str
    name: str
    combine: Combine
    unavailable: str | None


@dataclass(frozen=True)
class Shares:
    """Fractions of the ranked figure. Each is None where the row has none, or its total is 0.

    Totals are sums over PFMs, so that shares add up to 1 even under `union`.
    """

    of_portfolio: float | None = None
    """Of the whole portfolio, whatever the filter."""
    of_selection: float | None = None
    """Of all that pass the filter, whatever `top`."""
    cumulative: float | None = None
    """Of the selection, in this row and those above it."""


@dataclass(frozen=True)
class PfmRow:
    dam: DamRow
    id: str
    name: str
    category: str | None
    status: Status
    loadings: tuple[str, ...]
    judgement: Judgement
    risk: Risk | None
    """None where `dam.unavailable` says why. Such rows come last."""
    share_of_dam: float | None
    shares: Shares


@dataclass(frozen=True)
class GroupRow:
    category: str | None
    """None for the PFMs that have none, and when not grouping by it. So too `loading`."""
    loading: str | None
    dams: int
    pfms: int
    unavailable: int
    """How many of its dams have no result this way, and so are missing from `risk`."""
    risk: Risk | None
    shares: Shares = Shares()


@dataclass(frozen=True)
class CenterRow:
    id: str
    dams: int
    unavailable: int
    """How many of its dams have no result this way, and so are missing from `risk`."""
    risk: Risk | None
    shares: Shares = Shares()


@dataclass(frozen=True)
class ThreatRow:
    """The risk that one center bears from a dam, or from one of its PFMs."""

    dam: DamRow
    pfm: str | None
    pfm_name: str | None
    category: str | None
    risk: Risk | None
    share_of_center: float | None


@dataclass(frozen=True)
class ComparisonRow:
    """One dam under each way of combining."""

    dam: DamRow
    """As `rank_dams` gives it."""
    ways: dict[Combine, DamRow]
    ranks: dict[Combine, int | None]
    """From 1, among the dams that pass the filter; None where that way is unavailable."""
