"""Which of a model's tables are its hazard curves and responses, before it is checked."""

from collections.abc import Iterator
from contextlib import suppress

from engine.model.syntax import FormulaError, Lookup, Name, parse, parts
from loaders.curves.curve import Use


def hazard_uses(document: object) -> dict[str, Use]:
    """By table. Only a step that is no more than `TABLE(load)` or `TABLE(aep)` tells."""
    uses: dict[str, Use] = {}
    for step in _maps_with("continuous", document):
        load = str(step["continuous"])
        for key, argument in (("exceedance", load), ("value", "aep")):
            with suppress(FormulaError):
                called = parse(formula) if isinstance(formula := step.get(key), str) else None
                if isinstance(called, Lookup) and called.arguments[:1] == (Name(argument),):
                    uses.setdefault(called.table, Use(load, by_aep=key == "value"))
    return uses


def response_tables(document: object) -> set[str]:
    """Those that a PFM or an event takes as its `p`, in a formula that subtracts nothing."""
    tables: set[str] = set()
    for holder in _maps_with("pfms", document):
        for item in _maps_with("p", holder["pfms"]):
            if isinstance(formula := item["p"], str) and "-" not in formula:
                with suppress(FormulaError):
                    tables |= {p.table for p in parts(parse(formula)) if isinstance(p, Lookup)}
    return tables


def _maps_with(wanted: str, item: object) -> Iterator[dict[object, object]]:
    if isinstance(item, dict):
        if wanted in item:
            yield item
        inner = [value for key, value in item.items() if key != "rows"]
    else:
        inner = item if isinstance(item, list) else []
    for each in inner:
        yield from _maps_with(wanted, each)
