"""Warnings: which findings are worth one, and their words."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from math import expm1, log1p

from engine.combining.way import Way
from engine.evaluation.findings import Findings
from engine.figures import Risk
from engine.results import TreeRisk
from engine.terms import Array
from engine.trees.refinement import TOLERANCE
from engine.wording import first_few

NOTABLE_SHARE = 0.1
OVERSTATED = 1.01
NOTHING_FAILS = (
    "No pathway leads to an active PFM, so the risk is 0 only because nothing can fail. "
    "Add a tree with a failure step."
)
_NAMES_SHOWN = 6


def model_cautions(
    trees: Sequence[Findings], total: Risk, integration_error: float | None
) -> Iterator[str]:
    """Those that hold under every way of combining. Shares are of the unadjusted `total`."""
    for interval, share in _notable((tree.open_ends for tree in trees), total):
        yield (
            f"{share} comes from the open-ended interval {interval}, which is taken at that one "
            "load. Extend the range."
        )
    tables: dict[str, list[str]] = {}
    for table, share in _notable((tree.held_tables for tree in trees), total):
        tables.setdefault(share, []).append(table)
    for share, names in tables.items():
        held = (
            "is held flat beyond its end" if len(names) == 1 else "are held flat beyond their ends"
        )
        yield f"{share} comes from where {_listed('table', names)} {held}. Add rows that cover it."
    for fall in (fall for tree in trees for fall in tree.falls):
        start, end = (f"{srp:.3g} at {load:.6g}" for load, srp in (fall.peak, fall.trough))
        yield (
            f'The SRP of PFM "{fall.pfm}" falls as the load rises in tree "{fall.tree}": '
            f"from {start} to {end}."
        )
    if floors := [floor for tree in trees for floor in tree.floors]:
        pfms, centers = zip(*floors, strict=True)
        yield (
            f"The failure loss is below the no-failure loss for {_listed('PFM', pfms)} at "
            f"{_listed('center', centers)}. The floor acts there: the incremental loss is 0."
        )
    if integration_error is not None and integration_error > TOLERANCE * 1.0001:
        yield (
            "The automatic load partitions stopped at an estimated error of "
            f"{integration_error:.2%}, above {TOLERANCE:.1%}, because the tree grew too large. "
            "Give `bounds` to the steps that matter least."
        )


def way_cautions(way: Way, trees: Sequence[TreeRisk], unions: Sequence[float]) -> Iterator[str]:
    """`unions` holds each tree's AFP with its PFMs combined by their union."""
    for tree, union in zip(trees, unions, strict=True):
        if tree.risk.afp > OVERSTATED * union > 0:
            yield (
                f'In tree "{tree.id}", the sum of the PFMs overstates their union by '
                f"{tree.risk.afp / union - 1:.1%}: AFP {tree.risk.afp:.3g} against {union:.3g}."
            )
    afp, unadjusted = sum(unions), sum(tree.unadjusted.afp for tree in trees)
    if not way.pfms_add_up and unadjusted > afp * (1 + 1e-9):
        yield (
            f"Under `{way.name}` each PFM is unadjusted, so their AFPs do not add up to the dam's: "
            f"their sum is {100 * (unadjusted / afp - 1):.3g}% higher."
        )
    any_tree = 1.0 if max(unions, default=0) >= 1 else -expm1(sum(log1p(-p) for p in unions))
    if afp > OVERSTATED * any_tree:
        yield (
            "The trees are added, as is the custom. That overstates their union by "
            f"{afp / any_tree - 1:.1%}."
        )


def _notable(trees: Iterable[Mapping[str, Array]], total: Risk) -> Iterator[tuple[str, str]]:
    """What carries a notable share of the AFP or the ALL, with the larger of the two in words."""
    summed: dict[str, Array] = {}
    for tree in trees:
        for key, figures in tree.items():
            summed[key] = summed.get(key, 0) + figures
    for key, figures in summed.items():
        of_afp, of_lives = figures[0] / (total.afp or 1), figures[1] / (total.annual_life_loss or 1)
        if (share := max(of_afp, of_lives)) > NOTABLE_SHARE * (1 + 1e-9):
            figure = "failure probability" if of_afp > of_lives + 1e-6 else "annualized life loss"
            yield key, f"{min(share, 1):.0%} of the dam's {figure}"


def _listed(noun: str, names: Iterable[str]) -> str:
    quoted = [f'"{name}"' for name in dict.fromkeys(names)]
    return f"{noun if len(quoted) == 1 else noun + 's'} {first_few(quoted, _NAMES_SHOWN)}"
