"""Dams that do not fail alone: one breach causing the next, and one event across many dams."""

from dashboard.views.rivers import cascades, event, links
from dashboard.visit import Visit
from dashboard.widgets import address, filters, text

_PARTS = {
    "cascades": "Cascades",
    "network": "A river's network",
    "links": "Links",
    "event": "One event",
}


def show(visit: Visit) -> None:
    view = filters.current(visit)
    with filters.bar("Rivers", filters.in_words(view)):
        filters.figure(view)
        filters.way(view)
        filters.estimate(view)
        filters.menu(visit, view)
    part = address.tabs("part", _PARTS)
    text.flashed()
    parts = {"network": cascades.network, "links": links.show, "event": event.show}
    with filters.estimating(view.estimate):
        visit.ask(visit.portfolio.totals, **view.of_dams())
    parts.get(part, cascades.ranking)(visit, view)
