"""The ways in which a sheet's events may lead to breach: as one chain, or by several routes."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import groupby, islice, product

from loaders.elicitation import labels
from loaders.elicitation.chain import Event

WAYS = ("split", "any", "chain")
"""The values of a PFM's `routes`."""

_MOST_LINKS = 500
_MOST_ROUTES = 8


@dataclass(frozen=True)
class Link:
    """An event, and the complete route to breach if it does not happen."""

    event: Event
    otherwise: tuple["Link", ...] = ()


@dataclass(frozen=True)
class Reading:
    way: str
    links: tuple[Link, ...]
    explanation: str = ""
    plain: bool = False
    """Whether the sheet's numbering leaves no doubt of it."""


def srp(links: Sequence[Link], p: Callable[[Event], float]) -> float:
    """SRP = p x (the rest of the chain) + (1 - p) x (the route otherwise)."""
    rest = 1.0
    for link in reversed(links):
        happens = p(link.event)
        rest = happens * rest + (1 - happens) * (srp(link.otherwise, p) if link.otherwise else 0)
    return rest


def readings(events: Sequence[Event]) -> list[Reading]:
    """Each that the events' numbers and letters allow, the most customary first."""
    chain = tuple(map(Link, events))
    letters = route_letters(events)
    routes = {r: [e for e in events if letters[e] == r] for r in sorted({*letters.values()} - {""})}
    if len(routes) < 2:
        return [Reading("chain", chain, plain=True)]
    lettered = [at for at, event in enumerate(events) if letters[event]]
    head, tail = events[: lettered[0]], events[lettered[-1] + 1 :]
    found = []
    if len(head) + len(lettered) + len(tail) == len(events) and len(routes) <= _MOST_ROUTES:
        splits = list(islice(_splits(head, routes, tail), 50))
        plain = len(splits) == 1 and _are_marked_as_routes(events, letters)
        found += [Reading("split", links, said, plain) for links, said in splits]
        if math.prod(map(len, routes.values())) * (2 + len(tail)) <= _MOST_LINKS:
            said = f"Any of routes {', '.join(routes)} leads to breach; they are independent."
            found.append(Reading("any", (*map(Link, head), *_any([*routes.values()], tail)), said))
    return [*found, Reading("chain", chain, "The lettered events are steps of one chain.")]


def route_letters(events: Sequence[Event]) -> dict[Event, str]:
    """Beside a 2b and no 2a, a plain 2 is on route a."""
    stated = {event.node.route for event in events}
    others = {e.node.number for e in events if e.node.route and e.node.number is not None}
    if "b" not in stated or "a" in stated:
        others = set()
    return {e: e.node.route or ("a" if e.node.number in others else "") for e in events}


def _are_marked_as_routes(events: Sequence[Event], letters: Mapping[Event, str]) -> bool:
    """2a and 2b might be two parts of one step: but not with one name, nor with 3a between them."""
    lettered = [event for event in events if letters[event]]
    if any(event.node.number is None for event in lettered):
        return False
    names = [name for event in lettered if (name := labels.without_node(event.name))]
    runs = [len(list(run)) for _, run in groupby(lettered, letters.get)]
    together = len(runs) == len({letters[event] for event in lettered}) and runs[0] > 1
    return together or len(set(names)) < len(names)


def _splits(
    head: Sequence[Event], routes: Mapping[str, list[Event]], tail: Sequence[Event]
) -> Iterator[tuple[tuple[Link, ...], str]]:
    """Each later route is taken when the event before its first does not happen."""
    first, *later = routes

    def parents(letter: str) -> list[Event]:
        start = routes[letter][0].node.number or 0
        earlier = (
            event for other in reversed([*routes]) if other < letter for event in routes[other]
        )
        return [event for event in earlier if event.node.number == start - 1] or [*head[-1:]]

    def linked(events: Sequence[Event], taken: Mapping[Event, str]) -> tuple[Link, ...]:
        return tuple(
            Link(e, linked([*routes[taken[e]], *tail], taken) if e in taken else ()) for e in events
        )

    for chosen in islice(product(*map(parents, later)), 1000):
        if len(taken := dict(zip(chosen, later, strict=True))) == len(later):
            said = (
                f'Route {r} is taken when "{e.name}" does not happen.' for e, r in taken.items()
            )
            yield linked([*head, *routes[first], *tail], taken), " ".join(said)


def _any(routes: Sequence[Sequence[Event]], tail: Sequence[Event]) -> tuple[Link, ...]:
    """Wherever one route stops, the next is tried: A + (1 - A) x B."""
    if not routes:
        return ()
    others = _any(routes[1:], tail)
    return (*(Link(event, others) for event in routes[0]), *map(Link, tail))
