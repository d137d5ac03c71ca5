"""The facts about one fictional dam from which its model is written."""

from dataclasses import dataclass
from random import Random
from typing import Any

from damrisk.demo.failure_modes import CONCRETE, EMBANKMENT, GATES, OVERTOPPING, Mode
from damrisk.demo.geography import DAMS_PER_BASIN, Basin, Town, basin
from damrisk.demo.random_figures import between
from engine.model.dam import Status

Part = dict[str, Any]
"""A piece of a model document."""

INVENTED = "Invented for the demonstration"

_TYPES = ("earthfill", "rockfill", "concrete gravity", "concrete arch")


@dataclass(frozen=True)
class ModeAtSite:
    """A failure mode at this dam."""

    mode: Mode
    status: Status
    deficient: bool


@dataclass(frozen=True)
class Site:
    basin: Basin
    dam_type: str
    height: int
    spillway: float
    crest: float
    """Heights and elevations are in feet."""
    overtopping_aep: float
    gated: bool
    towns: tuple[Town, ...]
    inhabited: bool
    """Whether anyone lives within reach of a breach; if not, the towns lose only property."""
    modes: tuple[ModeAtSite, ...]
    """The deficiencies first."""

    @property
    def active(self) -> list[ModeAtSite]:
        return [found for found in self.modes if found.status == "active"]

    def stage(self, share: float) -> float:
        """The level at a share of the way from the spillway up to the crest."""
        return round(self.spillway + share * (self.crest - self.spillway), 1)


def draw_site(random: Random, index: int, seed: int) -> Site:
    home = basin(index // DAMS_PER_BASIN, seed)
    (dam_type,) = random.choices(_TYPES, weights=(50, 15, 25, 10))
    concrete = dam_type.startswith("concrete")
    gated = random.random() < (0.6 if concrete else 0.25)
    possible = (CONCRETE if concrete else EMBANKMENT) + (GATES if gated else ())
    modes = _modes_at_site(random, possible)
    undersized = any(found.deficient and found.mode.key == OVERTOPPING for found in modes)
    spillway = 5.0 * random.randint(150, 1200)
    return Site(
        basin=home,
        dam_type=dam_type,
        height=round(between(random, 90, 380) if concrete else between(random, 45, 260)),
        spillway=spillway,
        crest=spillway + random.randint(12, 26),
        overtopping_aep=between(random, *((1e-4, 1.5e-3) if undersized else (1e-6, 3e-5))),
        gated=gated,
        towns=(*random.choice((home.towns[:1], home.towns[1:3], home.towns[2:3])), home.towns[-1]),
        inhabited=random.random() > 0.05,
        modes=modes,
    )


def _modes_at_site(random: Random, modes: tuple[Mode, ...]) -> tuple[ModeAtSite, ...]:
    usual, others = modes[:3], modes[3:]
    extra = random.sample(others, random.randint(1, min(7, len(others))))
    # Four active modes at least, so that every dam has a choice of remedies.
    closed = {mode: _status(random) for mode in extra[1:]}
    active = [mode for mode in (*usual, *extra) if closed.get(mode, "active") == "active"]
    random.shuffle(active)
    (deficiencies,) = random.choices((0, 1, 2), weights=(42, 43, 15))
    return (
        *(ModeAtSite(mode, "active", place < deficiencies) for place, mode in enumerate(active)),
        *(ModeAtSite(mode, status, False) for mode, status in closed.items() if status != "active"),
    )


def _status(random: Random) -> Status:
    statuses: tuple[Status, ...] = ("active", "excluded", "mitigated")
    return random.choices(statuses, weights=(76, 14, 10))[0]
