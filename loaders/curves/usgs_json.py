"""Hazard curves in the replies of the USGS's web services.

The services nest the same facts in different ways: the Unified Hazard Tool as `response[].data[]`
with the ground motions in its `metadata`, the dynamic service as `response.hazardCurves[].data[]`,
and the static one as `response[].data`. So a curve is sought at any depth, and takes its intensity
measure, its site and its ground motions from whatever holds it.
"""

import json
import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from engine.errors import refusal
from loaders.curves.curve import Curve
from loaders.curves.frequency import Frequency, from_spec
from loaders.curves.seismic import chosen_site, hazard_curve
from loaders.tables.file_spec import FileSpec
from loaders.tables.headers import listed
from loaders.text import decode

_MAX_JSON = 20_000_000
_FACTS = {
    "levels": ("xs", "xvals", "xvalues"),
    "rates": ("ys", "yvals", "yvalues"),
    "measure": ("imt",),
    "component": ("component",),
    "ground": ("siteClass", "vs30"),
    "longitude": ("longitude",),
    "latitude": ("latitude",),
}

Facts = Mapping[str, Any]


def is_json(data: bytes) -> bool:
    return b"".join(_start(data)[:200].split()).startswith((b'{"', b'[{"'))


def is_hazard_json(data: bytes) -> bool:
    """Whether these bytes look like a reply of a USGS hazard service."""
    return is_json(data) and b'"imt"' in _start(data)


def read_hazard_json(data: bytes, name: str, spec: FileSpec) -> Curve:
    if len(data) > _MAX_JSON:
        raise refusal(name, f"The file is over {_MAX_JSON // 10**6} MB. Ask for one site alone.")
    try:
        curve = _chosen(list(_curves(json.loads(decode(data, name)), {})), name, spec)
        pairs = zip(curve["levels"], curve["rates"], strict=True)
        points = [(float(x), float(y)) for x, y in pairs]
        if not all(math.isfinite(x + y) for x, y in points):
            raise ValueError
        place = f"{name}, {_label(curve['measure'])}"
        return replace(hazard_curve(points, from_spec(spec, Frequency("rate")), name), place=place)
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError, OverflowError):
        raise refusal(
            name,
            "This is not a whole USGS hazard curve, which has its `imt`, its ground motions, and "
            "a rate for each. Download it again, or save the curve as columns in a CSV file.",
        ) from None


def _start(data: bytes) -> bytes:
    return data[:200_000].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")


def _curves(item: object, known: Facts) -> Iterator[Facts]:
    if isinstance(item, list):
        for each in item:
            yield from _curves(each, known)
    elif isinstance(item, dict):
        facts = dict(known)
        for holder in (item.get("request"), item.get("metadata"), item):
            if isinstance(holder, dict):
                facts |= {f: holder[k] for f, keys in _FACTS.items() for k in keys if k in holder}
        if "rates" in facts:
            yield facts
        else:
            yield from _curves(list(item.values()), facts)


def _chosen(curves: list[Facts], name: str, spec: FileSpec) -> Facts:
    measures = list(dict.fromkeys(_label(curve["measure"]) for curve in curves))
    if not measures:
        raise LookupError
    measure = measures[spec.pick("measure", measures, "intensity measure")]
    curves = [curve for curve in curves if _label(curve["measure"]) == measure]
    components = [_label(curve.get("component", "Total")) for curve in curves]
    totals = [c for c, part in zip(curves, components, strict=True) if part.casefold() == "total"]
    if not totals:
        raise refusal(
            name,
            f"The file has the hazard from {listed(components)}, but not the Total from all "
            "sources. Download it again.",
        )
    if len(totals) == 1:
        return totals[0]
    places = [(float(c.get("longitude", 0)), float(c.get("latitude", 0))) for c in totals]
    if len(set(places)) == 1:
        return totals[spec.pick("site", [_label(c["ground"]) for c in totals], "site class")]
    return totals[chosen_site(spec, places, None)]


def _label(fact: Any) -> str:
    """The services write `"PGA"`, or `{"value": "PGA", "display": ...}`."""
    return str(fact["value"] if isinstance(fact, dict) else fact)
