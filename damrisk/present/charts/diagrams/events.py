"""A PFM's chain of events."""

from collections.abc import Sequence

from damrisk.present.charts.diagrams.drawing import Limb, Piece, document, fork, in_line, outcome
from damrisk.present.charts.diagrams.probabilities import chance, remainder
from engine.model.dam import Dam, Event


def event_diagram(dam: Dam, pfm: str, width: int = 1000) -> str:
    """SVG of the events that lead to breach, each with its probability or formula."""
    record = dam.pfms[pfm]
    given = () if record.p is None else (Event(name="The dam breaches", p=record.p),)
    key = "Each probability is given the load and the events before it. Uncertain ones are means."
    pieces = (
        _chain(dam, record.events or given) if record.events or given else [outcome("No events")]
    )
    return document(f"Events of {record.name or pfm}", pieces, key, width)


def _chain(dam: Dam, events: Sequence[Event]) -> list[Piece]:
    forks = [_event(dam, event, place) for place, event in enumerate(events, 1)]
    return [*forks, outcome("Breach", breach=True)]


def _event(dam: Dam, event: Event, place: int) -> Piece:
    title = (event.name or f"Event {place}") + (" (intervention)" if event.intervention else "")
    otherwise = in_line(_chain(dam, event.otherwise)) if event.otherwise else Piece()
    no = "No" if event.otherwise else "No breach"
    return fork(
        title,
        [
            Limb("Yes", chance(dam, event.p)),
            Limb(no, remainder(dam, [event.p]), otherwise, ends=True),
        ],
    )
