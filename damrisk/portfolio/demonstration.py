"""Filling a portfolio with the demonstration."""

from dataclasses import replace
from functools import partial
from importlib.resources import files
from itertools import chain
from typing import Any, NamedTuple

from damrisk.demo import fictional_dams
from damrisk.demo.program import START, Assessment, Story, story
from damrisk.demo.remedies import DISPROPORTION
from damrisk.demo.rivers import RIVERS
from damrisk.demo.scenarios import with_scenarios
from damrisk.demo.screening import SCALE
from damrisk.demo.site import INVENTED
from damrisk.one_dam.reading import Upload, read_model
from damrisk.portfolio.connection import Connection, stored_entry
from damrisk.workers import in_parallel
from engine.errors import DamriskError
from engine.model.dam import Dam
from engine.settings import Settings
from graphstore import Entry, Store
from graphstore.record import Record
from graphstore.records.kinds import action, link, review

_AUTHOR = "damrisk demo"


class _Prepared(NamedTuple):
    entries: list[Entry]
    """Oldest first."""
    records: list[Record[Any]]


def fill_with_demo(connection: Connection, fictional: int) -> None:
    if fictional < 0:
        raise DamriskError(f"The demo cannot have {fictional} fictional dams.")
    store = connection.store
    present, settings = _demo_dams(store), _demo_settings if store.is_empty() else None
    stories = _stories(connection, fictional)
    save = partial(store.save, author=_AUTHOR)
    save([entry for told in stories for entry in told.entries[:-1]], settings=settings)
    latest = [told.entries[-1] for told in stories]
    saved = save(latest, progress=connection.reporter("Saving"))
    # A dam that was edited or removed since an earlier demonstration comes back as of today.
    displaced = [replace(entry, date=None) for entry in latest if entry.id in saved.past]
    links = [
        link.record(upper, lower, link.Link(chance=chance, included=included, notes=INVENTED))
        for upper, lower, chance, included in RIVERS
        if {upper, lower} <= saved.revisions.keys()
    ]
    records = [record for told in stories for record in told.records]
    others = {each.key for each in store.records(link.KIND)} - {each.key for each in links}
    save(displaced, records=[*records, *links], deleted=sorted(others))
    if surplus := [dam for dam in present if dam not in saved.revisions]:
        note = "A smaller demonstration"
        keys = [each.key for each in store.records(action.KIND, surplus)]
        keys += [each.key for each in store.records(review.KIND, surplus)]
        store.delete_records(keys, author=_AUTHOR, note=note)
        store.remove(surplus, author=_AUTHOR, note=note)


def _stories(connection: Connection, fictional: int) -> list[_Prepared]:
    published = files("damrisk.demo") / "success-dam.yaml"
    success = read_model(Upload(published.name, published.read_bytes()))
    dams = chain([(None, success)], enumerate(fictional_dams(fictional)))
    progress = connection.reporter("Evaluating")
    done = in_parallel(
        _prepared, dams, fictional + 1, workers=connection.workers, progress=progress
    )
    return [told for _, told in sorted(done, key=lambda pair: pair[0])]


def _prepared(work: tuple[int | None, Dam]) -> _Prepared:
    """The real dam gets no invented past, action or review."""
    index, dam = work
    published = Story([Assessment(START, "A published study, entered as it stands", dam)])
    told = published if index is None else story(with_scenarios(dam), index)
    entries = [
        replace(stored_entry(each.dam, date=each.day), note=each.note) for each in told.assessments
    ]
    records: list[Record[Any]] = []
    for fields in told.actions:
        pfms = tuple(fields.pop("pfms", ()))
        records.append(Record(action.KIND, dam.id, fields["action"], action.Action(**fields), pfms))
    for each in map(review.Review.model_validate, told.reviews):
        records.append(Record(review.KIND, dam.id, each.id, each))
    return _Prepared(entries, records)


def _demo_settings(settings: Settings) -> Settings:
    return settings.model_copy(update={"scale": SCALE, "disproportion": DISPROPORTION})


def _demo_dams(store: Store) -> list[str]:
    """A user's own dam may have the id of one of the demo's, so the history decides."""
    own = any(history[0].author != _AUTHOR for history in store.histories().values())
    if own or store.count_unassessed():
        raise DamriskError(
            f"{store.address} holds dams that are not the demo's, so nothing was changed. "
            "Give the demo a store of its own."
        )
    return [dam.id for dam in store.dams()]
