"""Monte Carlo runs of stored dams: read from the store where they are kept, else computed."""

import base64
import json
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import cache
from itertools import islice

import numpy as np
from pydantic import TypeAdapter

from damrisk.portfolio.analyses import compute
from damrisk.workers import Progress
from engine.combining import Combine
from engine.evaluation import evaluate
from engine.model.dam import Dam
from engine.options import Options
from engine.uncertainty.monte_carlo import Study, simulate
from engine.uncertainty.portfolio import JOINT_TRIALS, Sample
from engine.uncertainty.results import Uncertainty
from graphstore import Analysis, Store

KIND = "monte-carlo"
_LAYOUT = 2
"""Part of every key. Raise it when the payload or the sampling changes."""
_DAMS_A_READ = 50


@dataclass(frozen=True)
class Request:
    """All that a dam's run depends on, beside its model."""

    combine: Combine
    study: Study

    @property
    def key(self) -> str:
        study = self.study
        choices = [self.combine, int(study.trials), int(study.seed), study.charts]
        return json.dumps([_LAYOUT, *choices, study.fatality_rate, study.guidelines.model_dump()])


def gather(
    store: Store,
    requests: Mapping[str, Request],
    take: Callable[[Uncertainty, Sample], None],
    *,
    workers: int | None,
    scheduler: str | None,
    progress: Progress | None,
) -> int:
    """Hand each dam's run to `take`, and return how many had to be computed."""
    missing = dict(requests)
    for analysis in _kept(store, requests):
        take(*_unpacked(analysis.payload))
        del missing[analysis.dam]
    compute(
        store,
        _analysed,
        missing,
        lambda analysis: take(*_unpacked(analysis.payload)),
        workers=workers,
        scheduler=scheduler,
        progress=progress,
    )
    return len(missing)


def _kept(store: Store, requests: Mapping[str, Request]) -> Iterator[Analysis]:
    wanted = ((dam, request.key) for dam, request in requests.items())
    while batch := list(islice(wanted, _DAMS_A_READ)):
        yield from store.analyses(KIND, batch)


def _analysed(dam: Dam, request: Request) -> Analysis:
    options = Options(combine=request.combine)
    summary, trials = simulate(dam, options, evaluate(dam, options), request.study)
    # A run with charts is of one dam alone, and needs no trials to be ranked by.
    sample = trials[:, : 0 if request.study.charts else JOINT_TRIALS].astype("<f4")
    payload = _summaries().dump_json(summary) + b"\n" + base64.b64encode(sample.tobytes())
    return Analysis(dam.id, dam.fingerprint(), KIND, request.key, payload.decode())


def _unpacked(payload: str) -> tuple[Uncertainty, Sample]:
    summary, _, sample = payload.rpartition("\n")
    values = np.frombuffer(base64.b64decode(sample), "<f4")
    return _summaries().validate_json(summary), values.reshape(3, len(values) // 3)


@cache
def _summaries() -> TypeAdapter[Uncertainty]:
    return TypeAdapter(Uncertainty)
