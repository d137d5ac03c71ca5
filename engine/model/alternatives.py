"""A dam as it would be with some of its alternatives built."""

from collections.abc import Sequence

from engine.model.changes import check_choice, long_changes, overlaid, settings
from engine.model.checks.decisions import combined
from engine.model.dam import Dam
from engine.model.flow import unfold
from engine.model.uses import definitions, tree_pfms, tree_sites


def changed(dam: Dam, alternatives: Sequence[str]) -> Dam:
    """The model once these alternatives' `changes` are made. Factors are left to the evaluator."""
    keys = check_choice(dam, alternatives)
    changing = [key for key in keys if dam.alternatives[key].changes]
    if not changing:
        return dam
    if len(changing) == 1 and not dam.alternatives[changing[0]].requires:
        return Dam.model_validate(overlaid(dam, changing))  # `build` has checked this one
    return combined(dam, changing)


def pfms_acted_on(dam: Dam, key: str) -> tuple[str, ...]:
    """The active PFMs whose probability or losses an alternative can move."""
    alternative = dam.alternatives[key]
    changes = {path[:2] for path, _ in settings(long_changes(dam, key))}
    found = set(alternative.factors)
    for tree in dam.trees:
        flow = unfold(dam, tree)
        for pfm in tree_pfms(dam, flow):
            sites = list(tree_sites(dam, tree, flow, [pfm]))
            rests_on = {("pfms", pfm), ("trees", tree), *(path[:2] for path, _ in sites)}
            if alternative.life_loss_factor != 1 or changes & (rests_on | definitions(dam, sites)):
                found.add(pfm)
    return tuple(pfm for pfm, each in dam.pfms.items() if pfm in found and each.status == "active")
