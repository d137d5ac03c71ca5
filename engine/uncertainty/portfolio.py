"""The portfolio over the trials: its total, and how sure each dam's rank is."""

import math
from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from engine.figures import FIGURES, Figure
from engine.uncertainty.results import (
    PortfolioUncertainty,
    RankRange,
    RiskSpread,
    Spread,
    Uncertainty,
)
from engine.uncertainty.summaries import spread_of

JOINT_TRIALS = 10_000
"""The most trials of one dam that are kept for ranks and for the total's percentiles."""
JOINT_VALUES = 20_000_000
"""Trials times dams that are held at once: 240 MB."""
TOP = 10

Sample = NDArray[np.float32]
"""A dam's first trials. Single precision is ample for ranks and percentiles."""


class JointTrials:
    """Gathers dams in any order. Trial i of the portfolio is trial i of every dam."""

    def __init__(self, dams: int, trials: int, seed: int) -> None:
        self._trials, self._seed = trials, seed
        self._kept = min(trials, JOINT_TRIALS, max(JOINT_VALUES // max(dams, 1), 100))
        self._dams: dict[str, tuple[Uncertainty, Sample]] = {}

    def add(self, summary: Uncertainty, sample: Sample) -> None:
        self._dams[summary.dam] = summary, sample[:, : self._kept].copy()

    def summary(self, by: Figure, left_out: Mapping[str, str]) -> PortfolioUncertainty:
        dams = sorted(
            self._dams.values(),
            key=lambda pair: (
                -getattr(pair[0].spread, by).mean,
                -pair[0].spread.afp.mean,
                pair[0].dam,
            ),
        )
        values = np.empty((self._kept, len(dams)), np.float32)
        totals = np.zeros((len(FIGURES), self._kept))
        for position, (_, sample) in enumerate(dams):
            values[:, position] = sample[FIGURES.index(by)]
            totals += sample
        ranks, chances = _ranks(values)
        ranges = tuple(
            RankRange(
                dam.dam,
                dam.name,
                dam.point_estimate,
                dam.spread,
                dam.above,
                *_rank_range(ranks[:, position]),
                float(chances[position]),
                dam.warnings,
            )
            for position, (dam, _) in enumerate(dams)
        )
        total = RiskSpread(
            *(
                self._total([getattr(dam.spread, measure) for dam in ranges], row)
                for measure, row in zip(FIGURES, totals, strict=True)
            )
        )
        return PortfolioUncertainty(
            self._trials, self._seed, by, total, ranges, self._kept, dict(left_out)
        )

    def _total(self, dams: list[Spread], totals: NDArray[np.float64]) -> Spread:
        """Means add up, and so do the variances of independent dams."""
        mean, sd = math.fsum(dam.mean for dam in dams), math.hypot(*(dam.sd for dam in dams))
        return spread_of(totals if sd else np.array([mean]), mean, sd, self._trials, None)


def _ranks(values: Sample) -> tuple[NDArray[np.int32], NDArray[np.float64]]:
    """Each dam's rank in each trial (a row), and its chance of the top ten.

    Dams that tie take the best of their places, and share the places left in the top ten.
    """
    ranks = np.empty(values.shape, np.int32)
    places = np.zeros(values.shape[1])
    for trial, row in enumerate(values):
        order = np.argsort(-row)
        ordered = -row[order]
        worse = np.searchsorted(ordered, ordered, "left")
        tied = np.searchsorted(ordered, ordered, "right") - worse
        ranks[trial, order] = worse + 1
        places[order] += np.clip((TOP - worse) / tied, 0, 1)
    return ranks, places / len(values)


def _rank_range(ranks: NDArray[np.int32]) -> tuple[int, int, int]:
    best, middle, worst = np.percentile(ranks, (5, 50, 95), method="inverted_cdf")
    return int(best), int(middle), int(worst)
