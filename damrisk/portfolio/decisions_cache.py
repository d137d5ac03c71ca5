"""The costly work of deciding, dam by dam: read from the store where it is kept, else computed."""

import json
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import Any, Generic, TypeVar

from pydantic import TypeAdapter

from damrisk.portfolio.analyses import compute
from damrisk.present.display.inputs import input_titles
from damrisk.workers import Progress
from engine.decisions.appraisal import Appraisal
from engine.decisions.appraising import Aim, Subject, appraise
from engine.decisions.combinations import FREE, Forced
from engine.decisions.investigations import Findings, value_investigations
from engine.decisions.results import Indicator
from engine.decisions.trials import Chances, chances_below
from engine.model.dam import Dam
from engine.settings import Settings
from graphstore import Analysis, DamRow, Store

Answer = TypeVar("Answer")

_LAYOUT = 2
"""Part of every key. Raise it when a payload, or the method behind it, changes."""


@dataclass(frozen=True)
class Work(ABC, Generic[Answer]):
    """One kind of work at one dam. It travels to a worker process."""

    row: DamRow
    settings: Settings

    @abstractmethod
    def kind(self) -> type[Answer]:
        """The record that it gives."""

    @abstractmethod
    def cache_keys(self) -> Sequence[str]:
        """Those under which an answer may have been kept."""

    @abstractmethod
    def done(self, subject: Subject) -> tuple[str, Answer]:
        """The answer, with the key to keep it under."""

    def _key(self, *choices: object) -> str:
        row = self.row
        limits = list(vars(self.settings.guidelines).values())
        return json.dumps([_LAYOUT, row.name, row.combine, row.fatality_rate, limits, *choices])


@dataclass(frozen=True)
class Surveying(Work[Appraisal]):
    """Risks depend on no budget, rate or VSL. Only the choice of which to evaluate may."""

    indicator: Indicator = "csls"
    forced: Forced = FREE

    def kind(self) -> type[Appraisal]:
        return Appraisal

    def cache_keys(self) -> Sequence[str]:
        aim = self.indicator, sorted(self.forced.into), sorted(self.forced.out)
        return self._key(), self._key(*aim, self.settings.discount_rate, self.settings.vsl)

    def done(self, subject: Subject) -> tuple[str, Appraisal]:
        choices = appraise(subject, self.settings, Aim(self.indicator, self.forced))
        return self.cache_keys()[choices.aimed], choices


@dataclass(frozen=True)
class Sampling(Work[Chances]):
    trials: int
    seed: int

    def kind(self) -> type[Chances]:
        return Chances

    def cache_keys(self) -> Sequence[str]:
        return [self._key(self.trials, self.seed)]

    def done(self, subject: Subject) -> tuple[str, Chances]:
        guidelines = self.settings.guidelines
        return self.cache_keys()[0], chances_below(subject, guidelines, self.trials, self.seed)


@dataclass(frozen=True)
class Valuing(Work[Findings]):
    trials: int
    seed: int

    def kind(self) -> type[Findings]:
        return Findings

    def cache_keys(self) -> Sequence[str]:
        return [self._key(self.trials, self.seed, self.settings.discount_rate, self.settings.vsl)]

    def done(self, subject: Subject) -> tuple[str, Findings]:
        found = value_investigations(subject, self.settings, self.trials, self.seed)
        titles = input_titles(subject.dam)
        rows = tuple(
            row if row.investigation else replace(row, name=titles.get(row.name, row.name))
            for row in found.rows
        )
        return self.cache_keys()[0], replace(found, rows=rows)


def answers(
    store: Store, works: Sequence[Work[Answer]], workers: int | None, progress: Progress | None
) -> list[Answer]:
    """The answer to each of these, which are of one kind and for different dams."""
    if not works:
        return []
    kind: type = works[0].kind()
    wanted = [(work.row.id, key) for work in works for key in work.cache_keys()]
    payloads = {kept.dam: kept.payload for kept in store.analyses(_kind_name(kind), wanted)}
    missing = {work.row.id: work for work in works if work.row.id not in payloads}

    def take(analysis: Analysis) -> None:
        payloads[analysis.dam] = analysis.payload

    compute(store, _analysed, missing, take, workers=workers, progress=progress)
    return [_adapter(kind).validate_json(payloads[work.row.id]) for work in works]


def _analysed(dam: Dam, work: Work[Any]) -> Analysis:
    row = work.row
    assert row.combine is not None  # the dam has a model
    key, answer = work.done(Subject(dam, row.name, row.combine, row.fatality_rate))
    kind: type = work.kind()
    payload = _adapter(kind).dump_json(answer).decode()
    return Analysis(dam.id, dam.fingerprint(), _kind_name(kind), key, payload)


def _kind_name(kind: type) -> str:
    return f"decisions-{kind.__name__.lower()}"


@cache
def _adapter(kind: type) -> TypeAdapter[Any]:
    return TypeAdapter(kind)
