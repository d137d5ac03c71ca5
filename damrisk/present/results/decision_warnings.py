"""What a ranking of alternatives, a sequence or a plan leaves open, in sentences."""

from collections.abc import Iterable, Iterator, Mapping, Sequence

from damrisk.present.display.numbers import counted
from engine.wording import quoted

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
