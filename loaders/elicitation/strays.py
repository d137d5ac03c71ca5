"""Rows that are no step towards breach: what follows it, and the other side of an event."""

from collections.abc import Collection, Sequence
from itertools import pairwise

from loaders.elicitation import labels
from loaders.elicitation.chain import Event
from loaders.elicitation.routes import route_letters
from loaders.elicitation.totals import values_at
from loaders.tables.problem_log import ProblemLog

_KEEP_ONE = "only the one that leads towards breach"


def question_strays(
    events: Sequence[Event], interventions: Collection[Event], log: ProblemLog
) -> None:
    """Refuse those that the names leave no doubt of, and warn of the others."""
    letters = route_letters(events)
    breaches = list[Event]()
    for event in events:
        ended = [each for each in breaches if letters[event] in ("", letters[each])]
        if labels.is_no_breach(event.name):
            message = "Delete it, and give the probability of breach if the sheet lacks it."
            log.problem(*event.place, f'"{event.name}" is no step towards breach. {message}')
        elif ended and event not in interventions:
            log.warn(
                f'"{event.name}" follows "{ended[0].name}", but is multiplied in. If it is a step '
                "towards breach, put it before that. If not, delete it or strike it out.",
                *event.place,
            )
        elif labels.is_breach(event.name):
            breaches.append(event)
    for first, second in pairwise(events):
        if letters[first] == letters[second] and not labels.is_no_breach(second.name):
            _question_pair(first, second, log)


def _question_pair(first: Event, second: Event, log: ProblemLog) -> None:
    both = f'"{first.name}" and "{second.name}"'
    if labels.are_opposites(first.name, second.name):
        log.problem(*second.place, f"{both} are two sides of one event. Keep {_KEEP_ONE}.")
        return
    are_two_nodes = len({first.node.number, second.node.number} - {None}) == 2
    varies = len({best for _, _, best, _ in first.rows}) > 1
    related = labels.subject(first.name) & labels.subject(second.name)
    if _add_up_to_one(first, second) and (varies or (related and not are_two_nodes)):
        log.warn(
            f"{both} add up to 1, but are multiplied as two events. If they are two sides of "
            f"one, keep {_KEEP_ONE}.",
            *second.place,
        )


def _add_up_to_one(first: Event, second: Event) -> bool:
    """At every load, by their most likely values."""
    others = ((best, values_at(second, load)) for load, _, best, _ in first.rows)
    return all(other and abs(best + other[1] - 1) < 0.005 for best, other in others)
