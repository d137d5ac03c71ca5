"""An invented country: river basins, the towns along them, and names for its dams."""

from dataclasses import dataclass
from functools import lru_cache
from random import Random

from damrisk.demo.random_figures import between

DAMS_PER_BASIN = 4
TOWNS_PER_BASIN = 4

_HEADS = (
    "Alder", "Amber", "Aspen", "Badger", "Birch", "Bracken", "Briar", "Cinder", "Clover", "Cobalt",
    "Copper", "Crane", "Ember", "Falcon", "Fennel", "Flint", "Garnet", "Gorse", "Harrow", "Hazel",
    "Heron", "Indigo", "Jasper", "Juniper", "Kestrel", "Larch", "Linnet", "Marten", "Nettle",
    "Ochre", "Osprey", "Otter", "Plover", "Quartz", "Quill", "Raven", "Rowan", "Sable", "Sedge",
    "Slate", "Sorrel", "Tansy", "Teal", "Thistle", "Umber", "Vetch", "Wren",
)  # fmt: skip
_DAM_TAILS = (
    "bank", "beck", "brook", "cliff", "combe", "crag", "dale", "fell", "fork", "gap", "glen",
    "holt", "hurst", "mere", "moor", "pool", "ridge", "run", "scar", "spur", "tarn", "vale", "wood",
)  # fmt: skip
_DAM_FEATURES = ("", " Creek", " Canyon", " Lake", " Valley", " Narrows", " Falls", " Gorge",
                 " Springs", " Meadow")  # fmt: skip
_TOWN_TAILS = ("bridge", "burg", "bury", "by", "field", "ford", "gate", "ham", "haven", "mouth",
               "port", "stead", "ton", "ville", "wick", "worth", "stow")  # fmt: skip
_TOWN_FEATURES = ("", " Mills", " Crossing", " Junction", " Landing", " Flats", " Ferry", " Bend",
                  " Park", " Grove", " Station", " Bottom", " Corner")  # fmt: skip
_OWNERS = ("Upland Water Authority", "Three Rivers Power", "Basin Irrigation District")
_POPULATIONS = ((30, 300), (100, 1500), (400, 6000), (3000, 90_000))


@dataclass(frozen=True)
class Town:
    name: str
    population: float


@dataclass(frozen=True)
class Basin:
    region: str
    owner: str
    latitude: float
    longitude: float
    seismicity: float
    """The annual chance of more than 0.1 g."""
    towns: tuple[Town, ...]
    """From upstream to downstream. Every dam in the basin lies above the last."""


def dam_name(index: int, seed: int) -> str:
    return f"{_coin(index, seed, _DAM_TAILS, _DAM_FEATURES)} Dam (fictional)"


@lru_cache(maxsize=1)  # the dams of a basin come one after another
def basin(number: int, seed: int) -> Basin:
    random = Random(f"{seed}/basin/{number}")
    latitude, longitude = random.uniform(36, 43), random.uniform(-120, -108)
    names = (
        _coin(number * TOWNS_PER_BASIN + place, seed + 11, _TOWN_TAILS, _TOWN_FEATURES)
        for place in range(TOWNS_PER_BASIN)
    )
    return Basin(
        region=("North" if latitude > 39.5 else "South") + ("east" if longitude > -114 else "west"),
        owner=f"{random.choice(_OWNERS)} (fictional)",
        latitude=latitude,
        longitude=longitude,
        seismicity=between(random, 2e-3, 1.5e-2) * (1 if longitude < -114 else 0.4),
        towns=tuple(
            Town(f"{name} (fictional)", between(random, *population))
            for name, population in zip(names, _POPULATIONS, strict=True)
        ),
    )


def _coin(index: int, seed: int, tails: tuple[str, ...], features: tuple[str, ...]) -> str:
    """A different name for every index, the shortest names first."""
    lap, place = divmod(index, len(_HEADS) * len(tails))
    # Both lists have a prime length, so stepping through them together meets every pair once.
    word = _HEADS[(place * 18 + seed) % len(_HEADS)] + tails[(place * 7 + seed) % len(tails)]
    repeat, feature = divmod(lap, len(features))
    return word + features[feature] + (f" No. {repeat + 1}" if repeat else "")
