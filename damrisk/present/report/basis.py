"""The closing parts of a report: its warnings, how to reproduce it, and its terms."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import datetime
from importlib.metadata import version

from damrisk.present.display.columns import COLUMNS
from damrisk.present.display.numbers import AT_LEAST, AT_MOST, MISSING, ROUGHLY, as_written
from damrisk.present.report.blocks import Block, Bullets, Facts, Heading, Paragraph, Section
from damrisk.present.report.wording import ESTIMATE_NAMES
from engine.combining import WAYS
from engine.guidelines import LINE_NAMES
from engine.results import ENGINE_VERSION
from engine.settings import Settings
from engine.uncertainty.sampling import DEFAULT_SEED, DEFAULT_TRIALS

_TERMS = {
    "PFM": "Potential failure mode",
    **{
        COLUMNS[name].heading: COLUMNS[name].tooltip
        for name in (
            "afp",
            "annual_life_loss",
            "n",
            "individual_risk",
            "aep",
            "srp",
            "csls",
            "acsls",
        )
    },
    "Incremental": "The loss with failure, less that which the same load causes without failure",
    **{name: f"{way.title}. {way.description}" for name, way in WAYS.items()},
    "Point estimate": "The result with every uncertain input at its mean",
    "f-N chart": "One point for each dam or PFM, at its AFP and its N",
    "F-N chart": "The annual probability of N or more deaths",
    "Monte Carlo mean": "The mean result of trials that sample the uncertain inputs",
    "In doubt": "For a reason that the model leaves open, it could lie across a guideline's line",
    MISSING: "Unknown or undefined. For life loss or damage: the model gives none.",
    AT_LEAST.strip(): "A lower bound: only some failure modes give that life loss or damage",
    AT_MOST.strip(): "An upper bound: a loss that an alternative would save is not all given",
    ROUGHLY.strip(): "The figure comes from categories, wholly or in part",
    "1.0e-4": "0.0001, or 1 in 10,000",
}


@dataclass(frozen=True)
class Basis:
    """Everything beside the models that the figures depend on."""

    settings: Settings
    trials: int
    """0 where there was no Monte Carlo run."""
    seed: int
    made: datetime

    @property
    def dateline(self) -> str:
        estimate = ESTIMATE_NAMES[self.settings.estimate]
        return f"{estimate}s. {self.made.day} {self.made:%B %Y}."

    @property
    def of_points(self) -> str:
        """To end the heading of a part that has point estimates, in a report that has means."""
        return " (point estimates)" if self.settings.estimate == "mean" else ""


def warnings_section(warnings: Iterable[str], doubts_are: str) -> Section:
    """`doubts_are` says where the doubts stand, if there are any."""
    found = list(dict.fromkeys(warnings))
    blocks: list[Block] = [Paragraph(doubts_are, aside=True)] if doubts_are else []
    none = "There are no other warnings." if doubts_are else "There are no warnings."
    return Section("Warnings", [*blocks, Bullets(found) if found else Paragraph(none)])


def basis_section(basis: Basis, subject: Mapping[str, str], *tables: Block) -> Section:
    settings, guidelines = basis.settings, basis.settings.guidelines
    names = LINE_NAMES | {
        "societal": "F-N line at N = 1",
        "societal_floor": "F-N line flat at",
        "scrutiny_n": "special scrutiny above N",
        "scrutiny_f": "and below f",
    }
    limits = (
        f"{name} {as_written(limit)}"
        for key, name in names.items()
        if (limit := getattr(guidelines, key)) is not None
    )
    trials = f"{basis.trials:,} Latin hypercube trials, seed {basis.seed}"
    means = f", of {DEFAULT_TRIALS:,} trials, seed {DEFAULT_SEED}"
    facts = {
        "Ranked and judged by": ESTIMATE_NAMES[settings.estimate]
        + (means if settings.estimate == "mean" else ""),
        "Guidelines": f"{guidelines.name}: {'; '.join(limits)}",
        "Discount rate": as_written(settings.discount_rate),
        "Value of a statistical life": f"${settings.vsl:,.0f}",
        "Disproportion, in valuing investigations": as_written(settings.disproportion),
        "Monte Carlo": trials if basis.trials else "Not run for the section on uncertainty",
        "Version": f"damrisk {version('damrisk')}, engine {ENGINE_VERSION}, "
        f"NumPy {version('numpy')}, SciPy {version('scipy')}",
        "Made": f"{basis.made:%Y-%m-%d %H:%M} UTC",
    }
    caution = (
        "Guidelines inform a decision and do not make it. Confirm the lines against your agency's "
        "current edition."
    )
    return Section(
        "Reproducing this report",
        [
            Facts({**subject, **facts}),
            Paragraph(caution, aside=True),
            *tables,
            Heading("Terms"),
            Facts(_TERMS),
        ],
    )
