"""Telling a dam's name from a heading, from an aside, and from another spelling of it."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import lru_cache
from itertools import combinations

from loaders.tables.headers import words
from loaders.tables.marks import without_footnotes

NID_ID = re.compile(r"[a-z]{2}\d{5}(?:s\d{3})?", re.IGNORECASE)
_CONTINUED = re.compile(
    r"(?:^|[ ,]*[(\[]|,? ?[-\u2013\u2014,] ?| )(?:continued|cont(?:['\u2019]?d)?|ctd)\.?[)\]]?$",
    re.IGNORECASE,
)
_STRUCTURE = r"(?:dams?|dike|dyke|weir|levee|reservoir|barrage|lake|pond)"
_HEADING = re.compile(r"\b(?:failure modes?|pfms?|loadings?|risk drivers?|summary|page \d+)\b")
_OF_ANY_DAM = {
    *("flood", "floods", "hydrologic", "hydrological", "hydraulic", "seismic", "earthquake"),
    *("earthquakes", "static", "normal", "usual", "unusual", "extreme", "sunny", "day", "other"),
    *("operation", "operations", "operating", "operational", "condition", "conditions", "event"),
    *("events", "load", "loads", "loading", "internal", "erosion", "overtopping", "structural"),
    *("spillway", "embankment", "foundation", "outlet", "works", "gates", "concrete", "earth"),
    *("main", "saddle", "auxiliary", "dam", "dams", "and", "related", "excluded", "credible"),
    *("not", "non", "mitigated", "failure", "failures", "mode", "modes", "potential", "risk"),
    *("pfm", "pfms", "summary", "register", "table", "results", "assessment", "data", "sheet"),
    *("safety", "program", "periodic", "review", "analysis", "of", "the", "all", "for", "final"),
    *("draft", "current", "existing", "estimates", "risks", "portfolio", "input", "inputs"),
    *("alternatives", "investigations", "total", "totals", "copy", "old", "new", "calculations"),
    *("template", "blank", "example", "instructions", "top", "drivers", "ranking", "notes"),
}
"""The words of headings and titles, which could stand over the rows of any dam."""
_REMARK = re.compile(r" \(| [-\u2013] ")
_SPELT_OUT = {
    "n": "north",
    "s": "south",
    "e": "east",
    "w": "west",
    "st": "saint",
    "ft": "fort",
    "ck": "creek",
    "cr": "creek",
    "crk": "creek",
    "fk": "fork",
    "r": "river",
    "riv": "river",
    "mt": "mount",
    "mtn": "mount",
    "mountain": "mount",
    "upr": "upper",
    "lwr": "lower",
}
_IN_A_TITLE = re.compile(
    rf"""(?:(?:for|at)\ )?
    (?P<name>(?:(?!\b(?:for|at)\b).)*?\b{_STRUCTURE}\b
        (?:\ (?:dam|(?:no\.?\ ?|\#)?\d\d?)\b)?(?:\ \([^()]*\))?)
    (?P<rest>.*)""",
    re.VERBOSE | re.IGNORECASE,
)


def without_continuation(name: str) -> str:
    """`Alder Dam` for `Alder Dam (cont'd)`."""
    return _CONTINUED.sub("", name) if len(name) < 300 else name


def could_be_of_any_dam(text: str) -> bool:
    return all(word in _OF_ANY_DAM for word in re.findall(r"[^\W\d]+", words(text)))


def is_heading(text: str) -> bool:
    """Such as `Hydrologic failure modes`. `Main Dam` may be one, but may be a dam too."""
    if sounds_like_a_dam(text):
        return False
    has_words = any(letter.isalpha() for letter in text)
    return bool(_HEADING.search(words(text))) or (has_words and could_be_of_any_dam(text))


def sounds_like_a_dam(text: str) -> bool:
    return bool(re.search(rf"\b{_STRUCTURE}\b", words(text)) or NID_ID.fullmatch(text))


def is_aside(text: str) -> bool:
    """Such as `(OR00123)` or `Hazard: high`, typed in the cell below a dam's name."""
    labelled = re.match(r"(?:nid|id|hazard|owner|county|state|built)\b[\w .#]*:", text, re.I)
    return bool(labelled or re.fullmatch(r"\([^()]*\)|\[[^\[\]]*\]|dam", text, re.IGNORECASE))


def dam_in_title(title: str) -> str | None:
    """`Alder Dam` from `PFM summary for Alder Dam, 2024` or `Alder Dam failure modes`."""
    for part in re.split(r" [-\u2013\u2014|] |[:,;] |(?<=\d)\. ", title[:300]):
        for start in (*(gap.start() for gap in re.finditer(r"\b(?:for|at) ", part)), 0):
            found = _IN_A_TITLE.match(part[start:])
            if found and could_be_of_any_dam(found["rest"].partition("(")[0]):
                name, _, remark = re.sub(r"^(?:19|20)\d\d ", "", found["name"]).partition(" (")
                name += "" if could_be_of_any_dam(remark) else f" ({remark}"
                if not could_be_of_any_dam(name):
                    return name
        if part.lower().startswith("lake ") and not _HEADING.search(words(part)):
            return part
    return None


@lru_cache(maxsize=4096)
def likeness(name: str) -> str:
    """The same for `Alder Creek Dam`, `alder-creek dam.` and `Alder Creek`."""
    name = without_continuation(without_footnotes(name))
    plain = unicodedata.normalize("NFKD", words(name)).encode("ascii", "ignore").decode()
    if (
        len(plain) < len(words(name))
        or re.search(r"[^\w\s.,'\u2019#()/-]", name)
        or len(name) > 200
    ):
        return name.casefold()  # another script, or signs that may matter
    core = re.sub(r"^the | dam$|\bno (?=\d)", "", plain) or plain
    return re.sub(r"(?<!\d) | (?!\d)", "", core)


def near_repeats(names: Iterable[str]) -> Iterator[tuple[str, str]]:
    """Pairs that differ by one slip of the hand, by a remark, or by `Reservoir`.

    `Dam 1` and `Dam 2` are no such pair, nor are `Alder Dam` and `Elder Dam`.
    """
    groups: dict[tuple[str, ...], list[str]] = defaultdict(list)
    for name in names:
        for sign in _signs(name):
            groups[sign].append(name)
    pairs = (pair for group in groups.values() for pair in combinations(group[:5], 2))
    for first, second in dict.fromkeys(pairs):
        if not (_remark(first) and _remark(second) and _remark(first) != _remark(second)):
            yield first, second


def _remark(name: str) -> str:
    return "".join(_REMARK.split(name)[1:]).casefold()


def _signs(name: str) -> list[tuple[str, ...]]:
    """Two names share a sign if leaving a letter out of each makes them equal."""
    spelt = (_SPELT_OUT.get(word, word) for word in words(_REMARK.split(name)[0]).split())
    said = re.sub(r"\b(?:dam|reservoir|res|lake|lk|the|no)\b", "", " ".join(spelt))
    marks = re.compile(r"\d+[a-z]?|\b(?:\w|[ivx]+|east|west)\b")
    numbers, letters = " ".join(marks.findall(said)), marks.sub("", said).replace(" ", "")
    shorter = (letters[:at] + letters[at + 1 :] for at in range(1, len(letters)))
    spellings = [letters, *(shorter if len(letters) > 4 else ())]
    return [(numbers, spelling) for spelling in dict.fromkeys(spellings)] if letters else []
