"""What the words beside an elicitation's numbers say: an event, its distribution, or a total."""

import re
from dataclasses import dataclass, field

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
    r"|(?:grand |sub ?)?(?:product|total)(?: (?:probability|conditional"
    r"|of|w|with\w*|route|nodes?|events?)\b.*)?"
    r"|.* srps?"
)
_PERHAPS_A_TOTAL = re.compile(
    r"\b(?:probability|overall|combined|result\w*|p f\w*|pf|total|mean|cumulative|joint|product)\b"
)
_SUBTOTAL = re.compile(
    r"\b(?:sub ?total|product|cumulative|running|nodes|events|so far|interven\w+)\b"
)
_ANNUAL = re.compile(
    r"\b(?:aeps?|ace|afp|apf|annual\w*|yearly|per year|return period|recurrence interval)\b"
    r"|^(?:load(?:ing)?|pool|stage)(?: range| interval)? probability|exceed[ae]nce probability"
    r"|^probability of (?:the )?(?:load(?:ing)?|pool|stage)$"
)
_ANNUAL_RESULT = re.compile(r"\b(?:afp|apf|fail\w*|breach|risk|life|lives)\b")
_CONSEQUENCE = re.compile(
    r"\b(?:life ?loss|loss of life|lives|lol|fatalit\w+|deaths?|mortality|casualt\w+|economic"
    r"|consequences?|(?:population|people|persons) at risk|par)\b"
    r"|\bcosts?$|^costs? of\b|^(?:(?:total|property|direct|flood) )?(?:damages|losses)$"
)
_BREACH = r"(?:breach(?:es|ed|ing)?|fail(?:s|ure)?|uncontrolled release)"
_AROUND_BREACH = re.compile(
    r"\b(?:the|an?|of|dam|embankment|reservoir|full|occurs|forms|does|probability|p)\b"
)
_DENIALS = frozenset({"no", "not", "non", "false", "without"})
_SMALL_WORDS = frozenset(
    {"yes", "true", "with", "does", "is", "are", "the", "a", "an", "of", "to", "in", "at", "and"}
)
_ROUTE_HEADING = re.compile(r"mechanism ([a-h]|\d)\b")
_ALL_ROUTES = re.compile(
    r"(?:common|shared)(?: (?:events|nodes|steps|to .*))?"
    r"|(?:both|all|either) (?:route|path|mechanism|branch)\w*"
)
_ROUTES = r"(?:route|path|mechanism|branch)\w*"
_ANY_ROUTE = re.compile(
    rf"\b(?:either|any|independent) (?:of the )?{_ROUTES}|{_ROUTES} .*\bindependent"
)


@dataclass(frozen=True)
class Node:
    """Where an event stands in its sheet's tree. `Node 2b` has the number 2 and the route b."""

    number: int | None = None
    route: str = ""
    marked: bool = field(default=False, compare=False)
    """Whether a column of nodes has anything for it, such as `2.1`."""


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


def is_node_cell(label: str) -> bool:
    """Whether it is no more than a node's number, such as `2b`, `2.1` or `Node 3`."""
    return bool(_NODE.fullmatch(label) or re.fullmatch(r"\d\d?\.\d", label))


def heads_events(header: str) -> bool:
    said = words(header)
    return bool(re.search(r"\b(?:events?|nodes?|steps?|description)\b", said))


def heads_routes(header: str) -> bool:
    return bool(re.fullmatch(r"(?:route|path|pathway|branch)(?: id| no)?", words(header)))


def heads_families(header: str) -> bool:
    return bool(re.fullmatch(r"dist(?:ribution)?(?: type)?", words(header)))


def route_heading(line: str) -> str | None:
    """The route that a line such as `Route B` starts. It is empty after `Both routes`."""
    if _ALL_ROUTES.fullmatch(words(line)):
        return ""
    if numbered := _ROUTE_HEADING.match(words(line)):
        return numbered[1]
    heading = node(line)
    return heading.route if heading.route and heading.number is None else None


def says_any_route(line: str) -> bool:
    """As `OR` between two routes does, and the title `Either route can lead to breach`."""
    said = words(line)
    return said == "or" or bool(
        _ANY_ROUTE.search(said) and not re.search(r"\bnot\b|exclusive", said)
    )


def without_node(label: str) -> str:
    return words(_ROUTE.sub("", _NODE.sub("", label, count=1)))


def estimate(typed: str) -> str | None:
    """Only for text that is no more than an estimate's name: `High pool` is an event's."""
    said = words(typed)
    return "mean" if _MEAN.fullmatch(said) else bound(said) if _ESTIMATE.fullmatch(said) else None


def is_total(label: str) -> bool:
    """A row such as `Mean SRP`, which is worked out from the events and is none itself."""
    return bool(_TOTAL.fullmatch(words(label))) and node(label).number is None


def is_subtotal(label: str) -> bool:
    """Whether a total's label allows for more events below it."""
    return bool(_SUBTOTAL.search(words(label)))


def is_annual(label: str) -> bool:
    """An event's probability is given the load, so a figure for a year is that of none."""
    return bool(_ANNUAL.search(words(label)))


def is_annual_result(label: str) -> bool:
    return is_annual(label) and bool(_ANNUAL_RESULT.search(words(label)))


def is_consequence(label: str) -> bool:
    """`Spillway damage` and `Loss of freeboard` are events, and `Damage ($M)` is none."""
    return bool(_CONSEQUENCE.search(_bare(label)) or re.search(r"[$\u20ac\xa3]", label))


def is_breach(label: str) -> bool:
    """Whether it is the breach itself, as `Dam fails` is and `Breach widens` is not."""
    return bool(re.fullmatch(_BREACH, _outcome(label)))


def is_no_breach(label: str) -> bool:
    return bool(re.fullmatch(rf"no[nt]? {_BREACH}|{_BREACH} no|surviv\w+", _outcome(label)))


def subject(label: str) -> set[str]:
    """The words that say what an event is about, without their endings."""
    said = set(without_node(label).split()) - _DENIALS - _SMALL_WORDS
    return {re.sub(r"e?[sd]?$", "", word) for word in said}


def are_opposites(first: str, second: str) -> bool:
    """As `Gate opens` and `Gate does not open` are."""
    denied = [not _DENIALS.isdisjoint(words(label).split()) for label in (first, second)]
    return denied[0] != denied[1] and subject(first) == subject(second)


def _bare(label: str) -> str:
    """Without its node, and without a unit or a remark in brackets after it."""
    return without_node(re.sub(r" [(\[](?!no\b)[^()]*[)\]]$", "", label, flags=re.IGNORECASE))


def _outcome(label: str) -> str:
    return " ".join(_AROUND_BREACH.sub("", _bare(label)).split())


def may_be_total(label: str) -> bool:
    """`Probability of failure` may be the last event, or the product of them all."""
    return bool(_PERHAPS_A_TOTAL.search(words(label))) and node(label).number is None


def _family(found: re.Match[str]) -> str:
    stated = next(filter(None, found.groups())).lower().strip()
    if re.fullmatch(r"(?:beta[ -]?)?pert", stated):
        return "pert"
    return "triangular" if stated.startswith("triang") else stated
