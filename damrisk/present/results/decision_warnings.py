"""What a ranking of alternatives, a sequence or a plan leaves open, in sentences."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence

from damrisk.present.display.numbers import counted, money
from engine.decisions.results import Plan, Selected
from engine.wording import quoted

DEAR = 10
"""The multiple of the VSL past which a measure in a plan gets a warning."""

_MOST_DEAR = 10
_MOST_WARNINGS = 5
_LOSSES = {
    "csls": ("life_loss",),
    "annual_life_loss": ("life_loss",),
    "annual_damage": ("damage",),
    "afp": (),
    "chance_crosses_guideline": (),
    "share_of_variance": (),
}
"""Those that an answer by each figure rests on. Any other rests on both."""


def unknown_losses(not_given: Mapping[str, Sequence[str]], by: str, effect: str) -> Iterator[str]:
    """`not_given` holds the dams for each loss. Only a loss that `by` rests on gets a warning."""
    for loss in _LOSSES.get(by, ("life_loss", "damage")):
        if dams := not_given.get(loss):
            yield (
                f"At {quoted('dam', dams, most=20)}, {loss.replace('_', ' ')} is not given for "
                "PFMs that alternatives act on. What they would save of it is unknown, and is not "
                f"counted, so {effect}. Give each PFM a `{loss}`: 0 if there would be none."
            )


def by_dam(found: Iterable[tuple[str, Iterable[str]]]) -> list[str]:
    """Each dam's warnings after its id, and each only once."""
    return list(dict.fromkeys(f'dam "{dam}": {each}' for dam, own in found for each in own))


def first_few(warnings: Sequence[str]) -> list[str]:
    """So that a large portfolio does not bury its answer."""
    shown = list(warnings[:_MOST_WARNINGS])
    if (more := len(warnings) - _MOST_WARNINGS) > 0:
        shown.append(f"And {counted(more, 'more warning')}. Ask for one dam to see its own.")
    return shown


def all_named(warnings: Mapping[str, Sequence[str]], heading: str) -> list[str]:
    """The `first_few` of these dams' warnings. If that cuts any, a list of the dams comes first."""
    every = [each for own in warnings.values() for each in own]
    if len(every) <= _MOST_WARNINGS:
        return every
    return [f"{heading}: {', '.join(dam for dam in warnings if warnings[dam])}.", *first_few(every)]


def dear_measures(plan: Plan, vsl: float) -> Iterator[str]:
    """A warning of all that the plan buys at over `DEAR` times the VSL, the dearest first."""

    def is_dear(each: Selected) -> bool:
        if each.csls is not None:
            return each.csls > DEAR * vsl
        if each.gain is None or "gain" in each.could_be_higher:
            return False
        # A plan by AFP or by damage may well buy what saves nobody.
        in_vain = plan.objective == "annual_life_loss" and bool(each.cost or each.annual_cost)
        return each.gain < 0 or in_vain

    dear = [each for each in plan.selected if each.action_status != "done" and is_dear(each)]
    dear.sort(key=lambda each: -(each.csls or math.inf))
    if not dear:
        return
    more = f"; and {len(dear) - _MOST_DEAR:,} more" if len(dear) > _MOST_DEAR else ""
    advice = (
        ""
        if all(each.forced for each in dear)
        else " To leave such measures out, set a greatest CSLS (--max-csls)."
    )
    yield (
        f"The plan buys {counted(len(dear), 'measure')} whose CSLS, given the rest, is over "
        f"{DEAR} times the VSL ({money(DEAR * vsl)}): "
        f"{'; '.join(map(_with_its_price, dear[:_MOST_DEAR]))}{more}.{advice}"
    )


def _with_its_price(each: Selected) -> str:
    name = f'"{each.alternative}" at dam "{each.dam}"' + (" (forced)" if each.forced else "")
    if each.csls is None:
        return f"{name} {'costs more lives than it saves' if each.gain else 'saves no life'}"
    bound = "up to " if "csls" in each.could_be_lower else ""
    return f"{name} costs {bound}{money(each.csls)} per statistical life"
