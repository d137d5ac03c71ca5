"""A model as YAML that people can read, and names for its file."""

import hashlib
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable

import yaml

from engine.model.dam import Dam
from loaders.models.document import typed

_Dumper = getattr(yaml, "CSafeDumper", yaml.SafeDumper)
_TAG = "tag:yaml.org,2002:"
_WIDTH = 100
_SHORT = 70
_UNSAFE = re.compile(r"[^\w .()+-]|^[ .-]|[ .]$")
_DEVICES = re.compile(r"(con|prn|aux|nul|com[0-9¹²³]|lpt[0-9¹²³]) *(\.|$)", re.IGNORECASE)
_STEM_BYTES = 100


def model_text(dam: Dam) -> str:
    """A model as YAML. The same model gives the same text, which reads back equal.

    Parameters
    ----------
    dam
        The model.

    Returns
    -------
    str
        The text of its file.

    Examples
    --------
    >>> text = damrisk.model_text(damrisk.read_model("dam.yaml"))
    """
    sections = []
    for key, item in dam.to_document().items():
        entry = (_node(key), _node(item, facts=key == "attributes"))
        root = yaml.MappingNode(f"{_TAG}map", [entry], flow_style=False)
        text = yaml.serialize(root, Dumper=_Dumper, allow_unicode=True, width=_WIDTH)
        gap = "\n" if isinstance(item, dict | list) else ""
        sections.append(gap + text.removesuffix("...\n"))
    return "".join(sections)


def _node(item: object, facts: bool = False) -> yaml.Node:
    if isinstance(item, dict):
        pairs = [(_node(key), _node(value, facts)) for key, value in item.items()]
        numbers = all(isinstance(value, int | float) for value in item.values())
        return yaml.MappingNode(f"{_TAG}map", pairs, flow_style=numbers and len(str(item)) < _SHORT)
    if isinstance(item, list):
        flat = not any(isinstance(value, dict | list) for value in item)
        return yaml.SequenceNode(f"{_TAG}seq", [_node(v, facts) for v in item], flow_style=flat)
    if isinstance(item, str):
        plain = typed(item) == item.strip() and item.count("(") <= item.count(")")
        style = None if plain else "'"
        return yaml.ScalarNode(f"{_TAG}str", item, style='"' if _BREAK.search(item) else style)
    if isinstance(item, float):
        # With its decimal point, so that every YAML reader takes 1.0e-05 for a number.
        text = re.sub(r"^(-?\d+)e", r"\1.0e", repr(item))
        if facts or not text.endswith(".0"):
            return yaml.ScalarNode(f"{_TAG}float", text)
        item = int(item)
    if item is None or isinstance(item, bool):
        tag, text = ("null", "null") if item is None else ("bool", str(item).lower())
        return yaml.ScalarNode(_TAG + tag, text)
    return yaml.ScalarNode(f"{_TAG}int", str(item))


_BREAK = re.compile("[\n\r\x85\u2028\u2029]")


def file_names(ids: Iterable[str]) -> dict[str, str]:
    """A `.yaml` name for each dam that Windows allows, and that differs in more than its case.

    An id that cannot serve as it is gains a digest, so that its name does not depend on the order.
    """
    ids = list(dict.fromkeys(ids))
    stems = {key: _stem(key, marked=False) for key in ids}
    counts = Counter(map(_folded, stems.values()))
    return {
        key: f"{stem if counts[_folded(stem)] == 1 else _stem(key, marked=True)}.yaml"
        for key, stem in stems.items()
    }


def _stem(key: str, marked: bool) -> str:
    stem = _UNSAFE.sub("_", key).encode()[:_STEM_BYTES].decode(errors="ignore")
    if _DEVICES.match(stem):
        stem = f"_{stem}"
    if stem == key and not marked:
        return stem
    # No id that serves as it is holds a tilde.
    return f"{stem}~{hashlib.sha256(key.encode()).hexdigest()[:12]}"


def _folded(name: str) -> str:
    return unicodedata.normalize("NFKC", name).upper().casefold()
