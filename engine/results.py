"""What an evaluation gives: the figures that are stored and ranked, and their explanation."""

from dataclasses import dataclass
from typing import ClassVar, NamedTuple

from engine.combining import Combining
from engine.combining.dependence import PerStep
from engine.combining.way import Dependence, Joint
from engine.figures import Risk
from engine.model.dam import Status

ENGINE_VERSION = 2
"""Raise this whenever a change moves any result, so that stored ones are computed again."""


@dataclass(frozen=True)
class AnnualLoss:
    annual_life_loss: float = 0.0
    annual_damage: float = 0.0

    def __add__(self, other: "AnnualLoss") -> "AnnualLoss":
        return AnnualLoss(
            self.annual_life_loss + other.annual_life_loss, self.annual_damage + other.annual_damage
        )


WHOLE_KINDS = ("background", "no_failure", "failure", "total")
"""The kinds of risk beside the incremental, as `WholeLosses` names them."""


@dataclass(frozen=True)
class WholeLosses:
    """The losses a year that are not incremental. Those of trees, and of dams, can be added."""

    background: AnnualLoss = AnnualLoss()
    """If the dam could not fail."""
    no_failure: AnnualLoss = AnnualLoss()
    """On the pathways where the dam holds."""
    failure: AnnualLoss = AnnualLoss()
    """All that is lost on the pathways where it fails."""
    given: tuple[str, ...] = ()
    """Which of `life_loss` and `damage` any `no_failure` gives. The other counts as 0."""

    @property
    def total(self) -> AnnualLoss:
        return self.no_failure + self.failure

    def __add__(self, other: "WholeLosses") -> "WholeLosses":
        return WholeLosses(
            self.background + other.background,
            self.no_failure + other.no_failure,
            self.failure + other.failure,
            tuple(sorted({*self.given, *other.given})),
        )


@dataclass(frozen=True)
class LossRange:
    """The least and greatest incremental loss on any failure pathway that can happen."""

    least_life_loss: float
    greatest_life_loss: float
    least_damage: float
    greatest_damage: float


@dataclass(frozen=True)
class FnCurve:
    """An F-N curve, by its corners.

    Attributes
    ----------
    n
        Every number of deaths that can occur, in rising order.
    f
        For each, the annual probability of so many deaths or more.
    """

    n: tuple[float, ...]
    f: tuple[float, ...]


class Judged(NamedTuple):
    """The figures that a guideline can set a limit on."""

    afp: float
    annual_life_loss: float
    individual_risk: float


@dataclass(frozen=True)
class Possibility:
    """The figures that a dam would have, if a caution came true."""

    risk: Judged
    fn_corners: FnCurve
    pfms: dict[str, Judged]
    """Of those PFMs that would move."""


@dataclass(frozen=True)
class Caution:
    """Something that could make a result wrong. `engine.doubt` judges it by the guidelines."""

    UNBOUNDED: ClassVar[float] = 1e300

    cause: str
    size: str
    remedy: str
    share: float
    """How far a figure could move, as a share of that figure. Cautions are ordered by it."""
    notable: bool = True
    """Whether it is worth a warning even where it crosses no line."""
    possibilities: tuple[Possibility, ...] = ()
    unbounded: tuple[str, ...] = ()
    """The PFMs whose risk could be anything."""
    settled_by_trials: bool = False
    """Whether it is only that the mean may differ from the point estimate."""

    def sentences(self, standing: str = "") -> str:
        return " ".join(filter(None, (self.cause, self.size, standing, self.remedy)))


@dataclass(frozen=True)
class PfmRisk:
    id: str
    name: str
    category: str | None
    status: Status
    risk: Risk
    unadjusted: Risk
    """With the SRP as it is, before PFMs under one load are combined."""
    centers: dict[str, Risk]
    """Each center that its consequences name. The AFP is the PFM's own."""
    loss_range: LossRange | None


@dataclass(frozen=True)
class TreeRisk:
    id: str
    name: str
    loading: str | None
    risk: Risk
    unadjusted: Risk
    any_fails: float
    """The AFP with the PFMs combined by their union."""
    pfms: dict[str, Risk]
    no_failure_probability: float
    whole: WholeLosses

    @property
    def no_failure(self) -> AnnualLoss:
        return self.whole.no_failure

    @property
    def total(self) -> AnnualLoss:
        return self.whole.total


@dataclass(frozen=True)
class Result:
    """A dam's point estimate, or its mean, under one way of combining."""

    dam: str
    name: str
    combine: Combining
    joint: Joint
    dependence: Dependence | PerStep
    risk: Risk
    unadjusted: Risk
    loss_range: LossRange | None
    pfms: tuple[PfmRisk, ...]
    """Every PFM in the model's order. Those that are not active carry no risk."""
    trees: tuple[TreeRisk, ...]
    centers: dict[str, Risk]
    """A center's AFP is that of the PFMs that threaten it."""
    fn_corners: FnCurve
    """Those corners of the F-N curve that can come nearest to a guideline's line."""
    integration_error: float | None = None
    """Estimated relative error of AFP or ALL from the load intervals; None without any."""
    automatic: bool = False
    """Whether any load is partitioned automatically, and so otherwise in each run."""
    cautions: tuple[Caution, ...] = ()
    """The largest first."""
    from_categories: bool = False
    """Whether any active PFM has a figure that comes from a category."""
    whole: WholeLosses = WholeLosses()
    order_notes: tuple[str, ...] = ()
    """Where PFMs compete: which load rises at each step, or that none does."""

    @property
    def no_failure(self) -> AnnualLoss:
        return self.whole.no_failure

    @property
    def total(self) -> AnnualLoss:
        return self.whole.total

    @property
    def warnings(self) -> tuple[str, ...]:
        """Those that hold under any guidelines."""
        return tuple(caution.sentences() for caution in self.cautions if caution.notable)


@dataclass(frozen=True)
class Unavailable:
    """Stands for the result of a way of combining that this dam does not allow."""

    reason: str


@dataclass(frozen=True)
class LoadRange:
    tree: str
    step: str | None
    """The step that sets the tree's load; None where the load is certain."""
    label: str
    lower: float | None
    upper: float | None
    probability: float
    risk: Risk


@dataclass(frozen=True)
class BranchRisk:
    """The risk of the pathways that take one branch of a step that is not continuous."""

    tree: str
    step: str
    label: str
    risk: Risk


@dataclass(frozen=True)
class ResponseCurve:
    """A PFM's unadjusted SRP at each load of a tree, averaged over the tree's other steps."""

    pfm: str
    tree: str
    step: str | None
    loads: tuple[float, ...] | tuple[str, ...]
    srp: tuple[float, ...]


@dataclass(frozen=True)
class HazardCurve:
    tree: str
    step: str
    loads: tuple[float, ...]
    aep: tuple[float, ...]


@dataclass(frozen=True)
class Pathway:
    tree: str
    states: dict[str, str]
    """The branch or load range at each step. Steps that make no difference are left out."""
    pfms: tuple[str, ...]
    risk: Risk


@dataclass(frozen=True)
class Combination:
    """PFMs that fail together, under `enumeration`."""

    tree: str
    pfms: tuple[str, ...]
    risk: Risk


@dataclass(frozen=True)
class Explanation:
    """A result, and where it comes from."""

    result: Result
    fn_curve: FnCurve
    load_ranges: tuple[LoadRange, ...]
    branches: tuple[BranchRisk, ...]
    hazard_curves: tuple[HazardCurve, ...]
    response_curves: tuple[ResponseCurve, ...]
    pathways: tuple[Pathway, ...]
    """The critical pathways, by ALL; by AFP at a dam with no life loss."""
    combinations: tuple[Combination, ...]
