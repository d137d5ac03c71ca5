"""What an evaluation gives: the figures that are stored and ranked, and their explanation."""

from dataclasses import dataclass

from engine.combining import Combine
from engine.combining.way import Dependence, Joint
from engine.figures import Risk
from engine.model.dam import Status

ENGINE_VERSION = 1
"""Raise this whenever a change moves any result, so that stored ones are computed again."""


@dataclass(frozen=True)
class AnnualLoss:
    annual_life_loss: float = 0.0
    annual_damage: float = 0.0


@dataclass(frozen=True)
class LossRange:
    """The least and greatest incremental loss on any failure pathway that can happen."""

    least_life_loss: float
    greatest_life_loss: float
    least_damage: float
    greatest_damage: float


@dataclass(frozen=True)
class FnCurve:
    """The annual probability `f[i]` of `n[i]` or more deaths, for every n that can occur."""

    n: tuple[float, ...]
    f: tuple[float, ...]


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
    pfms: dict[str, Risk]
    no_failure_probability: float
    no_failure: AnnualLoss
    total: AnnualLoss


@dataclass(frozen=True)
class Result:
    """A dam's point estimate under one way of combining."""

    dam: str
    name: str
    combine: Combine
    joint: Joint
    dependence: Dependence
    risk: Risk
    unadjusted: Risk
    no_failure: AnnualLoss
    """Losses on the pathways where the dam holds."""
    total: AnnualLoss
    """No-failure losses plus whole (not incremental) failure losses."""
    loss_range: LossRange | None
    pfms: tuple[PfmRisk, ...]
    """Every PFM in the model's order. Those that are not active carry no risk."""
    trees: tuple[TreeRisk, ...]
    centers: dict[str, Risk]
    """A center's AFP is that of the PFMs that threaten it."""
    fn_corners: FnCurve
    """Those corners of the F-N curve that can come nearest to a guideline's line."""
    integration_error: float | None
    """Estimated relative error of the automatic load partitions; None without any."""
    warnings: tuple[str, ...]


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
