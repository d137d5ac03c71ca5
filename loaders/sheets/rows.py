"""The rows of an agency's sheets, read and typed, but not yet put together as dams."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from typing import Literal

from engine.model.dam import Confidence, Status
from loaders.inventory import Structure
from loaders.tables.accounts import SheetAccount

Kind = Literal[
    "register",
    "alternatives",
    "investigations",
    "actions",
    "reviews",
    "links",
    "inventory",
    "curve",
    "elicitation",
    "ranking",
]


@dataclass(frozen=True)
class Named:
    """A dam, PFM, alternative or investigation. With no id of its own, its name is its id."""

    id: str
    name: str | None = None


@dataclass(frozen=True)
class Row:
    origin: str
    """Such as `register.xlsx, sheet PFMs, row 17`."""
    dam: Named
    item: Named
    description: str | None
    source: str | None


@dataclass(frozen=True)
class Judgement:
    """What a row says of its PFM beside the figures."""

    location: str | None
    confidence: Confidence | None
    more_likely: tuple[str, ...]
    less_likely: tuple[str, ...]


@dataclass(frozen=True)
class PfmRow(Row):
    """A value is a number, or the formula of a distribution. None is a blank cell."""

    loading: str
    load_probability: float | None
    nested: bool
    """Whether that is an AEP, which includes all rarer loads, or the chance of a separate range."""
    p: float | str | None
    """The SRP where there is a load probability, and otherwise the AFP."""
    center: str | None
    life_loss: float | str | None
    night_life_loss: float | str | None
    """Where this is given, `life_loss` is that by day."""
    day_fraction: float | None
    damage: float | str | None
    damage_unknown: bool
    """Whether its cell says so, and is not just blank."""
    category: str | None
    status: Status | None
    attributes: tuple[tuple[str, str | float], ...]
    judgement: Judgement
    likelihood_category: str | None
    life_loss_category: str | None
    """As typed, where the figure comes from one."""
    assessed: date | None


@dataclass(frozen=True)
class AlternativeRow(Row):
    """An alternative with a different factor for each PFM takes several rows."""

    cost: float | None
    annual_cost: float | None
    life: float | None
    pfms: str | None
    """As typed: only the dam's own PFMs tell whether a comma parts two names or is in one."""
    factor: float | None
    life_loss_factor: float | None
    excludes: str | None
    requires: str | None


@dataclass(frozen=True)
class InvestigationRow(Row):
    cost: float | None
    informs: str
    resolves: float | None


@dataclass(frozen=True)
class RecordRow:
    """An action or a review."""

    origin: str
    cells: Mapping[str, str]
    """The origin of its dam, and of each value."""
    dam: Named
    number: str | None
    """The agency's own id for an action."""
    given: Mapping[str, object]
    """A value for each column that the sheet has. None is a blank cell."""

    def origin_of(self, name: str) -> str:
        return self.cells.get(name, self.origin)


@dataclass(frozen=True)
class LinkRow:
    origin: str
    cells: Mapping[str, str]
    """The origin of its `dam`, its `downstream_dam` and its `chance`."""
    dam: Named
    downstream_dam: Named | None
    """None for the last dam of a river."""
    given: Mapping[str, object]
    """A value for each other column that the sheet has."""


@dataclass(frozen=True)
class Sheets:
    """All that one file holds."""

    kinds: tuple[Kind, ...] = ()
    """Of each sheet that was recognised."""
    pfms: tuple[PfmRow, ...] = ()
    alternatives: tuple[AlternativeRow, ...] = ()
    investigations: tuple[InvestigationRow, ...] = ()
    actions: tuple[RecordRow, ...] = ()
    reviews: tuple[RecordRow, ...] = ()
    links: tuple[LinkRow, ...] = ()
    inventory: tuple[Structure, ...] = ()
    notes: tuple[str, ...] = ()
    """For the user, each starting with its place: how cells were read, and what was left out."""
    warnings: tuple[str, ...] = ()
    """Readings that could be wrong, and would then change the answer."""
    accounts: tuple[SheetAccount, ...] = ()
    ways_out: tuple[tuple[str, str], ...] = ()
    """The place of a sheet of records, with what else to do if it is refused."""

    @property
    def records(self) -> tuple[RecordRow | LinkRow, ...]:
        """The rows that are no part of a model, and name dams that may be in the portfolio."""
        return (*self.actions, *self.reviews, *self.links)

    @property
    def importable(self) -> bool:
        """False for a curve, an elicitation sheet or a saved ranking, of which `notes` tell."""
        return any(kind not in ("curve", "elicitation", "ranking") for kind in self.kinds)
