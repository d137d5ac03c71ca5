"""Why an investigation stands where it does, in one short sentence."""

from collections.abc import Sequence

from engine.decisions.low_confidence import Doubted
from engine.decisions.outlook import Movement
from engine.model.dam import Dam
from engine.wording import figure, listed

NOTHING_TO_LEARN = (
    "Nothing that it informs is uncertain (of a PFM it informs the probability, not the losses)."
)
NOTABLE_CHANCE = 0.01
"""A smaller chance of crossing a guideline is no reason to study anything."""
_MUCH_OF_THE_DOUBT = 0.2


def could_not_tell(at_most: float) -> str:
    return f"The trials could not tell its value, which is at most ${figure(at_most, 2)} a year."


def on_the_decision(
    dam: Dam, best: Sequence[str], instead: Sequence[str] | None, repays: bool
) -> str:
    """`best` is the choice today, and `instead` the one that brings most of the value."""

    def named(keys: Sequence[str]) -> str:
        return listed(f'"{dam.alternatives[key].name or key}"' for key in keys)

    if instead is None:
        return f"No finding changes the best choice, which is {named(best) or 'to build nothing'}."
    added, dropped = [k for k in instead if k not in best], [k for k in best if k not in instead]
    if added and dropped:
        change = f"favor {named(added)} over {named(dropped)}"
    else:
        change = f"justify {named(added)}" if added else f"save the cost of {named(dropped)}"
    return f"It could {change}{'' if repays else ', but is not worth its own cost'}."


def on_the_risk(movement: Movement, above: bool) -> str:
    """For a dam with no alternatives, and so no decision to value."""
    if movement.crosses.value >= NOTABLE_CHANCE:
        return "It could move the dam across a guideline."
    part = "much" if movement.variance.value >= _MUCH_OF_THE_DOUBT else "little"
    side = "above a guideline" if above else "below the guidelines"
    return f"It settles {part} of the doubt, at a dam that is likely to stay {side}."


def on_confidence(pfm: Doubted, has_range: bool) -> str:
    standing = (
        f"Confidence is low in a PFM that lies {'above' if pfm.above else 'near'} a guideline"
    )
    return f"{standing}." if has_range else f"{standing}, and its probability has no range yet."


def counting_only_what_is_given(reason: str, not_given: Sequence[str]) -> str:
    if not not_given:
        return reason
    lacking = " or ".join(loss.replace("_", " ") for loss in not_given)
    return f"Counting no {lacking} where none is given, {reason[0].lower()}{reason[1:]}"
