"""The closing parts of a report: its warnings, how to reproduce it, and its terms."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import datetime
from importlib.metadata import version

from damrisk.present.display.columns import COLUMNS
from damrisk.present.display.numbers import MISSING, as_written
from damrisk.present.report.blocks import Block, Bullets, Facts, Heading, Paragraph, Section
from engine.combining import WAYS
from engine.guidelines import LINE_NAMES
from engine.results import ENGINE_VERSION
from engine.settings import Settings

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
    MISSING: "Unknown or undefined. For damage: the model gives none.",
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
    def date(self) -> str:
        return f"{self.made.day} {self.made:%B %Y}"


def warnings_section(warnings: Iterable[str]) -> Section:
    found = list(dict.fromkeys(warnings))
    return Section("Warnings", [Bullets(found) if found else Paragraph("There are no warnings.")])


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
    facts = {
        "Guidelines": f"{guidelines.name}: {'; '.join(limits)}",
        "Discount rate": as_written(settings.discount_rate),
        "Value of a statistical life": f"${settings.vsl:,.0f}",
        "Monte Carlo": trials if basis.trials else "Not run",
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
