"""What the words beside an elicitation's numbers say: an event, its distribution, or a total."""

import re
from dataclasses import dataclass

from loaders.tables.grid import Cell, text
from loaders.tables.headers import bound, words

_FAMILY = (
    r"(?:beta[ -]?)?pert|triang(?:ular|le)|deterministic|(?:log ?-?|ln-?)?(?:uniform|normal)|beta"
)
_DISTRIBUTION = r"\bdist(?:ribution|\.)?(?: type)?"
_OWN_LINE = re.compile(
    rf"[(\[]?(?:{_DISTRIBUTION} ?[:=] ?(\w[^()\[\]]*)|({_FAMILY}))[)\]]?", re.IGNORECASE
)
_IN_A_NAME = re.compile(
    r"[ ,;:-]{0,3}(?:"
    rf"[(\[](?:{_DISTRIBUTION}[ :=]+)?({_FAMILY})(?: {_DISTRIBUTION})?[)\]]"
    rf"|{_DISTRIBUTION}[ :=-]+({_FAMILY})$|\b({_FAMILY}) {_DISTRIBUTION}$"
    r"|(?<=[,;:-] )(triangular|deterministic)$|\b((?:beta-?)?pert)$)",
    re.IGNORECASE,
)
_NODE = re.compile(
    r"(?:(?:node|event|step|n) ?#?)(\d{1,3})(?:[.(-]?([a-h])\)?)?(?!\w|\.\d)"
    r"|(\d{1,3})(?:[.(-]?([a-h])\)?(?!\w)|$|[.):](?!\d))",
    re.IGNORECASE,
)
_ROUTE = re.compile(
    r"\b(?:route|path|pathway|branch) ((?-i:[A-H])\b|[a-h](?=$|[):,])|\d\b)", re.IGNORECASE
)
_MEAN = re.compile(r"ev|mean|expected(?: value)?|average")
_ESTIMATE = re.compile(
    r"(?:(?:lrv|mlv|hrv|low(?:er|est)?|high(?:er|est)?|upper|min(?:imum)?|max(?:imum)?|most|likely"
    r"|best|mode|reasonable|value|estimate|bound|probability|p)(?: |$))+"
)
_TOTAL = re.compile(
    r"(?:(?:mean|total|expected|overall|combined|best|estimate|most|likely|low|high) )*"
    r"(?:srps?|system response)(?: .*)?"
    r"|(?:grand |sub ?)?(?:product|total)(?: (?:probability|conditional|of|w|with\w*|route)\b.*)?"
    r"|.* srps?"
)
_PERHAPS_A_TOTAL = re.compile(
    r"\b(?:probability|overall|combined|result\w*|p f\w*|pf|total|mean)\b"
)


@dataclass(frozen=True)
class Node:
    """Where an event stands in its sheet's tree. `Node 2b` has the number 2 and the route b."""

    number: int | None = None
    route: str = ""


def name_and_family(cell: Cell) -> tuple[str, str | None]:
    """An event's name, and the distribution that is written after it or on a line below it."""
    lines = [text(line) for line in (cell if isinstance(cell, str) else text(cell)).split("\n")]
    *first, last = [line[:1000] for line in lines if line] or [""]
    if own_line := _OWN_LINE.fullmatch(last):
        return " ".join(first), _family(own_line)
    name = " ".join([*first, last])[:1000]
    if stated := _IN_A_NAME.search(name):
        return _IN_A_NAME.sub("", name).strip(), _family(stated)
    return name, None


def node(label: str) -> Node:
    found, tagged = _NODE.match(label), _ROUTE.search(label)
    number = int(found[1] or found[3]) if found else None
    letter = found and (found[2] or found[4])
    return Node(number, (tagged[1] if tagged else letter or "").lower())


def is_node(label: str) -> bool:
    """Whether it is no more than a node's number, such as `2b` or `Node 3`."""
    return bool(_NODE.fullmatch(label))


def without_node(label: str) -> str:
    return words(_ROUTE.sub("", _NODE.sub("", label, count=1)))


def estimate(typed: str) -> str | None:
    """Only for text that is no more than an estimate's name: `High pool` is an event's."""
    said = words(typed)
    return "mean" if _MEAN.fullmatch(said) else bound(said) if _ESTIMATE.fullmatch(said) else None


def is_total(label: str) -> bool:
    """A row such as `Mean SRP`, which is worked out from the events and is none itself."""
    return bool(_TOTAL.fullmatch(words(label))) and node(label).number is None


def may_be_total(label: str) -> bool:
    """`Probability of failure` may be the last event, or the product of them all."""
    return bool(_PERHAPS_A_TOTAL.search(words(label))) and node(label).number is None


def _family(found: re.Match[str]) -> str:
    stated = next(filter(None, found.groups())).lower().strip()
    if re.fullmatch(r"(?:beta[ -]?)?pert", stated):
        return "pert"
    return "triangular" if stated.startswith("triang") else stated
