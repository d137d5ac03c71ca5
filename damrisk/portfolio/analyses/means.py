"""Dams' Monte Carlo means, in the form in which a store ranks them."""

import base64
import zlib
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

from pydantic import ConfigDict, TypeAdapter

from damrisk.portfolio.analyses.cache import Job, Workplace, answers
from engine.combining import COMBININGS
from engine.errors import InputError
from engine.model.dam import Dam
from engine.options import Options
from engine.results import Result, Unavailable
from engine.uncertainty.mean import mean_result
from engine.uncertainty.sampling import DEFAULT_SEED, DEFAULT_TRIALS
from graphstore import DamRow, Mean


def means_of(workplace: Workplace, dams: Sequence[DamRow]) -> list[Mean]:
    """Each under its `combine`. They are cached as analyses, which any store can keep or hold."""
    ways = ([Averaging(dam) for dam in dams if dam.combine == way] for way in COMBININGS)
    return [mean for jobs in ways for mean in answers(workplace, jobs)]


@dataclass(frozen=True)
class Averaging(Job[Mean]):
    kind, task, record = "means", "Monte Carlo means", Mean

    def key(self) -> str:
        return f"{self.row.combine} {DEFAULT_TRIALS} {DEFAULT_SEED}"

    def compute(self, dam: Dam) -> Mean:
        assert self.row.combine is not None  # the dam has a model
        return Mean.of(dam, self.row.combine, self._result(dam))

    def _result(self, dam: Dam) -> Result | Unavailable:
        if self.row.unavailable:
            return Unavailable(self.row.unavailable)
        try:
            return mean_result(dam, Options(self.row.combine))
        except InputError as error:
            return Unavailable(f"Its Monte Carlo trials fail, so it has no mean. {error}")

    def written(self, answer: Mean) -> str:
        return base64.b64encode(zlib.compress(_json().dump_json(answer))).decode()

    def read(self, payload: str) -> Mean:
        return _json().validate_json(zlib.decompress(base64.b64decode(payload)))


@cache
def _json() -> TypeAdapter[Mean]:
    return TypeAdapter(Mean, config=ConfigDict(ser_json_bytes="base64", val_json_bytes="base64"))
