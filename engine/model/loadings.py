"""The hazard that a loading's name speaks of: `Hydrologic` and `PMF` both speak of floods."""

import re

from engine.wording import fold

_NAMES = {
    "flood": "floods?|hydrologic(?:al)?|storm",
    "earthquake": "earthquakes?|quake|seismic|eq|pga",
}
_LEVELS = {"flood": "pmf|pmp|idf|sdf", "earthquake": "obe|mde|mce|see|dbe|sse"}
HAZARDS = tuple(_NAMES)


def hazard_of(loading: str) -> str | None:
    """None if it mentions no hazard, or both."""
    found = [
        hazard
        for hazard in HAZARDS
        if re.search(rf"\b(?:{_NAMES[hazard]}|{_LEVELS[hazard]})\b", _words(loading))
    ]
    return found[0] if len(found) == 1 else None


def is_level(loading: str) -> bool:
    """Whether it names one level of its hazard, as `1000-yr flood` and `MCE` do."""
    return bool(re.search(rf"\d|\b(?:{'|'.join(_LEVELS.values())})\b", _words(loading)))


def same_loading(first: str | None, second: str | None) -> bool:
    """`Hydrologic` is `flood`. But `spring flood` and `non-flood` may well not be."""
    return _plain(first or "") == _plain(second or "")


def _plain(loading: str) -> str:
    for hazard, names in _NAMES.items():
        if re.fullmatch(rf"(?:{names})(?: (?:load(?:ing)?|event)s?)?", _words(loading)):
            return hazard
    return fold(loading)


def _words(loading: str) -> str:
    return " ".join(re.findall(r"[^\W_]+", loading.casefold()))
