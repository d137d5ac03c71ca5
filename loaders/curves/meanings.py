"""What the header of a curve's column names: a load, a response, a loss or a statistic."""

import re
from collections.abc import Sequence

from loaders.tables.headers import bound, words

_SHAKING = re.compile(
    r"\b(?:pga|pgv|pha|[pr]?sa|sa ?\d\w*|spectral|accel\w*|ground motion|shaking|iml|arias|g|gal)\b"
)
_WATER = re.compile(
    r"\b(?:stages?|pool|elev(?:ation)?|el|level|wse|wsel|rwl|water surface|reservoir|headwater"
    r"|depth|head|(?:in|out)?flows?|discharge|q|volume|rainfall|precipitation"
    r"|cfs|cms|m3 s|ft|feet)\b"
)
_LOAD = re.compile(r"\b(?:load|loading|magnitude)\b")
_LOSS = re.compile(
    r"\b(?:life ?loss|loss of life|lives|lol|fatalit\w+|deaths|mortality|damages?|economic|costs?"
    r"|consequences?)\b|^loss(?:es)?\b"
)
_RESPONSE = re.compile(r"\b(?:srps?|response|fail\w*|breach\w*|fragility|conditional|pf)\b")
_MEAN = re.compile(r"\b(?:mean|expected|average|avg|ev)\b")
_DEVIATION = re.compile(r"\b(?:sd|sigma|stdev|std|(?:standard|st) dev\w*)\b")
_PERCENTILE = re.compile(
    r"""(?<![\d.,])(?P<level>\d\d?(?:[.,]\d+)?)[ -]?
        (?:(?:st|nd|rd|th)\b(?:[ -]?(?:%(?:-?t?ile)?|percent(?:ile)?|pct\w*))?
          |%(?:-?t?ile)?|percent(?:ile)?\b|pctl?\b)
    |(?:\b(?:p|q|percentile\ ?)|^%)(?P<after>\d\d?(?:\.\d+)?)\b(?![ -]?y)
    |(?:quantile|fractile)[ -]?(?P<fraction>0?[.,]\d+)
    |(?<![\d.,])(?P<before>0?[.,]\d+)[ -]?(?:quantile|fractile)
    |median""",
    re.VERBOSE,
)


def is_water(header: str) -> bool:
    return bool(_WATER.search(words(header)))


def is_shaking(header: str) -> bool:
    return bool(_SHAKING.search(words(header)))


def is_load(header: str) -> bool:
    return is_water(header) or is_shaking(header) or bool(_LOAD.search(words(header)))


def is_loss(header: str) -> bool:
    return bool(_LOSS.search(words(header)))


def is_response(header: str) -> bool:
    return bool(_RESPONSE.search(words(header)))


def is_mean(header: str) -> bool:
    return percentile(header) is None and bool(_MEAN.search(words(header)))


def is_deviation(header: str) -> bool:
    return bool(_DEVIATION.search(words(header)))


def is_statistic(header: str) -> bool:
    """Whether it is one of several columns that describe an uncertain value."""
    return percentile(header) is not None or any(
        test(header) for test in (bound, is_mean, is_deviation)
    )


def percentile(header: str) -> float | None:
    found = _PERCENTILE.search(_lowered(header))
    if found is None:
        return None
    if fraction := found["fraction"] or found["before"]:
        return round(100 * float(fraction.replace(",", ".")), 9)
    return float((found["level"] or found["after"] or "50").replace(",", "."))


def without_percentile(header: str) -> str:
    """The sign in `5th %` belongs to the percentile, and is not the unit of the column."""
    return _PERCENTILE.sub(" ", _lowered(header), count=1)


def differences(headers: Sequence[str]) -> list[str]:
    """Without the words that all have: `High pool, min` is a minimum beside `High pool, max`."""
    said = [words(header).split() for header in headers]
    for word in list(said[0]) if said[1:] else []:
        if all(word in each for each in said):
            for each in said:
                each.remove(word)
    return [" ".join(each) for each in said]


def _lowered(header: str) -> str:
    return header[:200].lower().replace("_", " ")
