"""Which of a model's tables are its hazard curves, found before the model is checked."""

from collections.abc import Iterator
from contextlib import suppress

from engine.model.syntax import FormulaError, Lookup, Name, parse
from loaders.curves.curve import Use


def hazard_uses(document: object) -> dict[str, Use]:
    """By table. Only a step that is no more than `TABLE(load)` or `TABLE(aep)` tells."""
    uses: dict[str, Use] = {}
    for step in _continuous_steps(document):
        load = str(step["continuous"])
        for key, argument in (("exceedance", load), ("value", "aep")):
            with suppress(FormulaError):
                called = parse(formula) if isinstance(formula := step.get(key), str) else None
                if isinstance(called, Lookup) and called.arguments[:1] == (Name(argument),):
                    uses.setdefault(called.table, Use(load, by_aep=key == "value"))
    return uses


def _continuous_steps(item: object) -> Iterator[dict[object, object]]:
    if isinstance(item, dict):
        if "continuous" in item:
            yield item
        inner = [value for key, value in item.items() if key != "rows"]
    else:
        inner = item if isinstance(item, list) else []
    for each in inner:
        yield from _continuous_steps(each)
