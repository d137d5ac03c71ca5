"""A figure that is edited no longer comes from a category, and must not say that it does."""

import re
from typing import Any

from dashboard.drafts.document import NOTES, Node, at, without

LABELS = {"likelihood_category": "probability", "life_loss_category": "life loss"}
"""The keys of a PFM that name a category, each with the figure that comes from it."""


def without_outdated(before: Node, after: Node) -> Node:
    """The edited document, less the category of each figure that the edit changes."""
    earlier = {pfm.identity: pfm for pfm in before.get("pfms", {}).values()}
    for key, pfm in after.get("pfms", {}).items():
        old = earlier.get(pfm.identity)
        for label in LABELS.keys() & pfm.keys():
            if old and _figure(before, old, label) != _figure(after, pfm, label):
                after = without(after, ("pfms", key, label))
    return after


def _figure(document: Node, pfm: Node, label: str) -> list[Any]:
    """What is typed for it, and the tables and parameters that this reads."""
    if label == "likelihood_category":
        typed = [pfm.get("p"), *(event.get("p") for event in pfm.get("events", ()))]
    else:
        losses = pfm.get("consequences") or {}
        losses = at(document, ("consequences", losses), {}) if isinstance(losses, str) else losses
        given = (loss.get("life_loss") for center, loss in losses.items() if center not in NOTES)
        typed = sorted((lives for lives in given if lives is not None), key=repr)
    names = [name for each in typed if isinstance(each, str) for name in re.findall(r"\w+", each)]
    places = (("tables", "rows"), ("tables", "fitted"), ("parameters", "value"))
    return [
        *typed,
        *(at(document, (part, name, field)) for name in names for part, field in places),
    ]
