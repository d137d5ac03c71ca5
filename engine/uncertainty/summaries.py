"""Sum up trials as they come, in bounded memory."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from engine.figures import FIGURES
from engine.guidelines import ON_THE_LINE, Guidelines
from engine.results import WHOLE_KINDS, Judged, WholeLosses
from engine.terms import Array
from engine.uncertainty.results import Cloud, RiskSpread, Spread, WholeSpread

PERCENTILES = (5, 25, 50, 75, 95)


class TrialSummary:
    """The trials of one dam or PFM. Rows are AFP, ALL and annual damage.

    Moments and chances count every trial. Percentiles are those of the first `keep`.
    """

    def __init__(self, keep: int, guidelines: Guidelines) -> None:
        limits = ((line, getattr(guidelines, line)) for line in Judged._fields)
        self._lines = {line: limit * ON_THE_LINE for line, limit in limits if limit is not None}
        self._above = dict.fromkeys(self._lines, 0)
        self._count = 0
        self._sums = np.zeros(len(FIGURES))
        self._squares = np.zeros(len(FIGURES))
        self.kept: Array = np.zeros((len(FIGURES), keep))

    def add(self, trials: Array, individual: Array | None) -> None:
        """`individual` is needed only under guidelines that limit it."""
        start, self._count = self._count, self._count + trials.shape[1]
        for row, (values, kept) in enumerate(zip(trials, self.kept, strict=True)):
            if not (kept[0] or values.any()):  # many PFMs have no damage, or no life loss
                continue
            room = kept[start : self._count]
            room[:] = values[: len(room)]
            # From the first trial, so that a narrow spread keeps its digits and none is exactly 0.
            departures = values - kept[0]
            self._sums[row] += departures.sum()
            self._squares[row] += np.square(departures, out=departures).sum()
        for line, risks in zip(Judged._fields, (trials[0], trials[1], individual), strict=True):
            if line in self._lines and risks is not None:
                self._above[line] += int(np.count_nonzero(risks > self._lines[line]))

    def above(self) -> dict[str, float]:
        return {line: count / self._count for line, count in self._above.items()}

    def spread(self) -> RiskSpread:
        count, above = self._count, self.above()
        means = self.kept[:, 0] + self._sums / count
        variances = np.maximum(self._squares - self._sums**2 / count, 0) / (count - 1)
        chances = (above.get("afp"), above.get("annual_life_loss"), None)
        return RiskSpread(
            *(
                spread_of(values, float(mean), math.sqrt(variance), count, chance)
                for values, mean, variance, chance in zip(
                    self.kept, means, variances, chances, strict=True
                )
            )
        )

    def cloud(self, trials: int) -> Cloud:
        afp, life_loss, _ = self.kept[:, :trials]
        fails = afp > 0
        return Cloud(tuple((life_loss[fails] / afp[fails]).tolist()), tuple(afp[fails].tolist()))


class WholeSummary:
    """The trials of the losses that are not incremental."""

    def __init__(self, keep: int, guidelines: Guidelines) -> None:
        self._kinds = {kind: TrialSummary(keep, guidelines) for kind in WHOLE_KINDS}

    def add(self, incremental: Array, whole: Array | None) -> None:
        """As `Trials` has them. With no losses without failure, `whole` is not needed."""
        none = np.zeros_like(incremental[1:])
        background, no_failure, failure = (none, none, incremental[1:]) if whole is None else whole
        losses = background, no_failure, failure, no_failure + failure
        for summary, each in zip(self._kinds.values(), losses, strict=True):
            summary.add(np.vstack([none[0], each]), None)

    def spread(self, point: WholeLosses) -> WholeSpread:
        spreads = {kind: summary.spread() for kind, summary in self._kinds.items()}
        return WholeSpread(
            point,
            {  # guidelines judge only the incremental life loss
                kind: (replace(each.annual_life_loss, above_guideline=None), each.annual_damage)
                for kind, each in spreads.items()
            },
        )


def spread_of(values: Array, mean: float, sd: float, trials: int, above: float | None) -> Spread:
    """The standard error of the mean is sd / sqrt(trials)."""
    p5, p25, p50, p75, p95 = _percentiles(np.sort(values) if sd else values[:1], PERCENTILES)
    return Spread(mean, sd / math.sqrt(trials), sd, p5, p25, p50, p75, p95, above)


def _percentiles(ordered: Array, percents: Sequence[float]) -> list[float]:
    """As Excel's PERCENTILE.INC. One sort is quicker than `np.percentile`'s partitions."""
    places = np.divide(percents, 100) * (len(ordered) - 1)
    below, above = ordered[np.floor(places).astype(int)], ordered[np.ceil(places).astype(int)]
    return [float(value) for value in below + (above - below) * (places % 1)]
