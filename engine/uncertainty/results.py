"""What a Monte Carlo run and a sensitivity study give."""

from dataclasses import dataclass, field

from engine.combining import Combining
from engine.figures import Figure, Risk
from engine.results import WholeLosses


@dataclass(frozen=True)
class Spread:
    """One figure over the trials."""

    mean: float
    standard_error: float
    """Of the mean: sd / sqrt(trials). A Latin hypercube's true error is usually smaller."""
    sd: float
    p5: float
    p25: float
    p50: float
    p75: float
    p95: float
    above_guideline: float | None
    """The fraction of trials above the guideline; None where there is no line for this figure."""

    @property
    def typical(self) -> tuple[float, ...]:
        """The mean and the percentiles."""
        return self.mean, self.p5, self.p25, self.p50, self.p75, self.p95


@dataclass(frozen=True)
class RiskSpread:
    afp: Spread
    annual_life_loss: Spread
    annual_damage: Spread

    @property
    def mean(self) -> Risk:
        return Risk(self.afp.mean, self.annual_life_loss.mean, self.annual_damage.mean)


@dataclass(frozen=True)
class WholeSpread:
    """The losses that are not incremental, over the trials."""

    point_estimate: WholeLosses
    spreads: dict[str, tuple[Spread, Spread]]
    """Of life loss and of damage, for each of `WHOLE_KINDS`."""


@dataclass(frozen=True)
class Cloud:
    """Trials on the f-N chart. Those with no chance of failure have no N, and are left out."""

    n: tuple[float, ...]
    f: tuple[float, ...]


@dataclass(frozen=True)
class FnBands:
    """The annual probability of `n[i]` or more deaths: its mean and percentiles over trials."""

    n: tuple[float, ...]
    mean: tuple[float, ...]
    p5: tuple[float, ...]
    p50: tuple[float, ...]
    p95: tuple[float, ...]


@dataclass(frozen=True)
class PfmUncertainty:
    id: str
    name: str
    point_estimate: Risk
    spread: RiskSpread
    above: dict[str, float]
    """The chance of lying above each line judged: afp, annual_life_loss, individual_risk."""
    cloud: Cloud | None
    fn_bands: FnBands | None = None
    covered: Risk = field(default_factory=Risk)
    doubts: tuple[str, ...] = ()
    """Both as for the dam."""


@dataclass(frozen=True)
class Uncertainty:
    """A dam's Monte Carlo results. Clouds and bands are None where they were not asked for."""

    dam: str
    name: str
    combine: Combining
    trials: int
    seed: int
    inputs: tuple[str, ...]
    point_estimate: Risk
    spread: RiskSpread
    above: dict[str, float]
    """The chance of lying above each line: afp, annual_life_loss, individual_risk, societal."""
    pfms: tuple[PfmUncertainty, ...]
    """The active PFMs, in the model's order."""
    cloud: Cloud | None
    fn_bands: FnBands | None
    chart_trials: int
    """How many of the trials make the clouds, the bands and the chance above the F-N line."""
    pfm_percentile_trials: int
    """How many make the PFMs' percentiles: all, unless they would not fit in memory."""
    warnings: tuple[str, ...]
    covered: Risk = field(default_factory=Risk)
    """Its coverages are those of the trials."""
    doubts: tuple[str, ...] = ()
    """What the model leaves open that could change `above`. They are among the warnings."""
    whole: WholeSpread | None = None
    """Given with the charts."""
    order_notes: tuple[str, ...] = ()
    """As in `Result`."""


@dataclass(frozen=True)
class RankRange:
    """Where a dam ranks over the trials, 1 being the worst. Dams that tie share the best place."""

    dam: str
    name: str
    point_estimate: Risk
    spread: RiskSpread
    above: dict[str, float]
    rank_p5: int
    rank_p50: int
    rank_p95: int
    chance_top_ten: float
    warnings: tuple[str, ...]


@dataclass(frozen=True)
class PortfolioUncertainty:
    """The dams are sampled independently of each other."""

    trials: int
    seed: int
    by: Figure
    total: RiskSpread
    """The sum over the dams. Its AFP is the expected number of failures a year."""
    dams: tuple[RankRange, ...]
    """Worst Monte Carlo mean first."""
    joint_trials: int
    """How many of the trials make the ranks and the total's percentiles."""
    left_out: dict[str, str]
    """Dams that do not allow the way of combining, each with the reason."""


@dataclass(frozen=True)
class Swing:
    """A bar of the tornado: one input at its 5th and 95th percentile, the rest at their means."""

    input: str
    shared_with: tuple[str, ...]
    """Inputs that share its percentile, and so move with it."""
    low: Risk
    high: Risk


@dataclass(frozen=True)
class VarianceShare:
    """The fraction of the variance that would go, on average, if this input were known."""

    input: str
    shared_with: tuple[str, ...]
    afp: float | None
    annual_life_loss: float | None
    """None where the figure does not vary."""


@dataclass(frozen=True)
class InterventionCase:
    """The point estimate with some interventions in place and the others left out."""

    with_: tuple[str, ...]
    without: tuple[str, ...]
    risk: Risk
    warnings: dict[str, str] = field(default_factory=dict)
    """Each under the `gist` of its cause."""


@dataclass(frozen=True)
class Sensitivity:
    dam: str
    name: str
    point_estimate: Risk
    trials: int
    seed: int
    tornado: tuple[Swing, ...]
    """Widest swing of ALL first, then of AFP."""
    variance_shares: tuple[VarianceShare, ...]
    """Largest share of ALL first, then of AFP."""
    warnings: tuple[str, ...]


@dataclass(frozen=True)
class Sweep:
    """The point estimate at each value of one parameter."""

    dam: str
    parameter: str
    values: tuple[float, ...]
    risks: tuple[Risk, ...]
    warnings: tuple[str, ...]
