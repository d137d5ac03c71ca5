"""Rows that look like events and are none: results, subtotals, and the chance of the load.

Each would make the SRP far too small if it were multiplied in. So a row is judged by its numbers
and by its neighbours, and not by its label alone.
"""

import math
from collections.abc import Collection, Sequence
from dataclasses import replace
from itertools import pairwise

from loaders.elicitation import labels
from loaders.elicitation.chain import Event, Sheet, Total, rounding
from loaders.elicitation.routes import readings
from loaders.elicitation.strays import question_strays
from loaders.elicitation.totals import Check, values_at

_TELLING = 5
"""So many events and different products together make a match no coincidence."""
_MOST_EVENTS = 60


def without_results(sheet: Sheet, interventions: Collection[Event]) -> Sheet:
    """The sheet with its true events alone. A result below them all becomes one of its totals."""
    check, account = Check(sheet, interventions), sheet.account
    events, totals = list[Event](), list(sheet.totals)
    for event in sheet.events:
        if _is_result(check, event, events):
            totals += _as_totals(event)
        else:
            events.append(event)
    subtotals = _subtotals(check, events, totals)
    whole = [total for total in totals if total not in subtotals]
    account.leave_out((total.place[0] for total in subtotals), "a subtotal, which agrees")
    if not (any(total.value for total in whole) and _is_product(check, whole, events)):
        for at, event in enumerate(events):
            if event not in interventions:
                _question(sheet, event, events[:at], events[at + 1 :], subtotals)
    question_strays(events, interventions, account.log)
    for event in events:
        _warn_of_a_load(sheet, event)
    if len({event.rows[0][0] for event in events}) > 1 and not any(e.rows[1:] for e in events):
        account.log.warn(
            "Each row has a load of its own, but the rows are multiplied, as the events of one "
            "chain. If they are points of a curve, name the file in a table instead."
        )
    account.log.settle()
    return replace(sheet, events=events, totals=whole)


def _as_totals(event: Event) -> list[Total]:
    return [
        Total(event.name, place, load, best, rounding(best) or 1e-12, low < high, event.place[0])
        for (load, low, best, high), place in zip(event.rows, event.cells, strict=True)
    ]


def _is_product(check: Check, totals: Sequence[Total], events: Sequence[Event]) -> bool:
    """Whether all of these that can be compared follow from the events, and one at least can."""
    compared = [total for total in totals if check.can_compare(total, events)]
    return bool(compared) and any(
        all(check.agrees(reading, total) for total in compared) for reading in readings(events)
    )


def _is_result(check: Check, event: Event, above: Sequence[Event]) -> bool:
    """Whether it is the product of the events above. Yet 0.01 may well follow 0.1 and 0.1."""
    factors = [each for each in above if any(best < 1 for _, _, best, _ in each.rows)]
    totals = _as_totals(event)
    products = {total.value for total in totals} - {0.0}
    if not (products and 1 < len(factors) < _MOST_EVENTS):
        return False
    if _stands_out(event, above):
        return _is_product(check, totals, above)
    if not _is_product(
        check, [replace(t, rounding=min(t.rounding, t.value / 50)) for t in totals], above
    ):
        return False
    said = f'"{event.name}" equals the product of the events above it'
    is_result = len(factors) + len(products) >= _TELLING and not _is_numbered(event)
    if is_result:
        message = f"{said}, so it is taken as their result. If it is an event, number the events."
        check.sheet.account.log.warn(message, *event.place)
    elif not _is_numbered(event) or len(factors) + len(products) >= _TELLING:
        message = f'{said}, but is taken as an event. If it is their result, call it "Product".'
        check.sheet.account.log.warn(message, *event.place)
    return is_result


def _stands_out(event: Event, others: Sequence[Event]) -> bool:
    """By having no number where they have, or a label that a total might have where they do not."""
    if _is_numbered(event):
        return False
    if sum(map(_is_numbered, others)) > max(1, len(others) / 2):
        return True
    return labels.may_be_total(event.name) and not all(labels.may_be_total(e.name) for e in others)


def _is_numbered(event: Event) -> bool:
    return event.node.number is not None or event.node.marked


def _subtotals(check: Check, events: Sequence[Event], totals: Sequence[Total]) -> list[Total]:
    """Those that are the product of a run of events just above them, and are not of them all."""
    found: list[Total] = []
    for label, row in dict.fromkeys((total.label, total.first_row) for total in totals):
        cells = [total for total in totals if (total.label, total.first_row) == (label, row)]
        above = [event for event in events if event.place[0] < row][-_MOST_EVENTS:]
        runs = [above] if 0 < len(above) < len(events) else []
        if labels.is_subtotal(label):
            runs += [above[start:] for start in range(1, len(above) - 1)]
        if not _is_product(check, cells, events) and any(
            _is_product(check, cells, r) for r in runs
        ):
            found += cells
    return found


def _question(
    sheet: Sheet,
    event: Event,
    above: Sequence[Event],
    below: Sequence[Event],
    subtotals: Sequence[Total],
) -> None:
    """Refuse an event that could be a result, and warn of one that is only unlike the rest."""
    if _is_numbered(event) or not (above or below):
        return
    log = sheet.account.log
    remedy = "If it is an event, give it a node's number. If not, delete it or strike it out."
    results = [
        total.label
        for total in subtotals
        if total.first_row < event.place[0] and not labels.is_subtotal(total.label)
    ]
    is_last = len(above) > 1 and not any(map(_is_numbered, below))
    stands_out = _stands_out(event, [*above, *below])
    if results and not any(map(_is_numbered, below)):
        log.problem(*event.place, f'"{event.name}" follows the result "{results[0]}". {remedy}')
    elif is_last and stands_out and _is_at_most(3, event, above):
        message = f'"{event.name}" looks like a result, but is not the product of the events above.'
        log.problem(*event.place, f"{message} {remedy}")
    elif stands_out and any(map(_is_numbered, [*above, *below])):
        message = f'"{event.name}" has no number, as the others have, but is taken as an event.'
        log.warn(f"{message} {remedy}", *event.place)
    elif not below and len(above) > 2 and _is_at_most(0.9, event, above):
        message = f'"{event.name}" is small enough to be a result, but is taken as an event.'
        log.warn(f"{message} {remedy}", *event.place)


def _is_at_most(times: float, event: Event, above: Sequence[Event]) -> bool:
    """Whether it is nowhere over so many times the product of those above."""
    return all(
        best <= times * math.prod((values_at(each, load) or (1, 1, 1))[1] for each in above)
        for load, _, best, _ in event.rows
    )


def _warn_of_a_load(sheet: Sheet, event: Event) -> None:
    """The chance of a load falls steeply as it rises, and that of an event seldom does."""
    bests = [best for _, _, best, _ in sorted(event.rows)]
    falls = all(a > b for a, b in pairwise(bests)) and bests[0] >= 10 * bests[-1] > 0
    if falls or labels.is_annual(event.name):
        sign = "falls steeply as the load rises" if falls else "is a figure for a year"
        sheet.account.log.warn(
            f'"{event.name}" {sign}, but is taken as an event. If it is the chance of a load '
            "that the model's tree has too, it is counted twice: delete it.",
            *event.place,
        )
