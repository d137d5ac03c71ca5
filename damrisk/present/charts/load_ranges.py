"""A load's ranges, joined until there are few enough to read."""

from collections.abc import Sequence
from dataclasses import replace

from engine.figures import Risk
from engine.results import LoadRange


def merged(ranges: Sequence[LoadRange], most: int, keep: str | None = None) -> list[LoadRange]:
    """Join the neighbours that bear least risk first. The range labelled `keep` stays as it is."""
    total = sum((part.risk for part in ranges), Risk())

    def weight(run: Sequence[LoadRange]) -> float:
        risk = sum((part.risk for part in run), Risk())
        return (
            risk.afp / (total.afp or 1)
            + risk.annual_life_loss / (total.annual_life_loss or 1)
            + len(run) / len(ranges)
            + sum(1e9 for part in run if part.label == keep)
        )

    runs = [[part] for part in ranges]
    weights = [weight(run) for run in runs]
    while len(runs) > most:
        at = min(range(len(runs) - 1), key=lambda place: weights[place] + weights[place + 1])
        runs[at : at + 2] = [runs[at] + runs[at + 1]]
        weights[at : at + 2] = [weights[at] + weights[at + 1]]
    return [run[0] if len(run) == 1 else _joined(run) for run in runs]


def _joined(run: Sequence[LoadRange]) -> LoadRange:
    lowers, uppers = [part.lower for part in run], [part.upper for part in run]
    lower = None if None in lowers else min(edge for edge in lowers if edge is not None)
    upper = None if None in uppers else max(edge for edge in uppers if edge is not None)
    low, high = (None if edge is None else f"{edge:.6g}" for edge in (lower, upper))
    if low is None:
        label = f"{run[0].label} \u2026 {run[-1].label}" if high is None else f"below {high}"
    else:
        label = f"above {low}" if high is None else f"{low} to {high}"
    return replace(
        run[0],
        label=label,
        lower=lower,
        upper=upper,
        probability=sum(part.probability for part in run),
        risk=sum((part.risk for part in run), Risk()),
    )
