"""The alternatives, investigations and scenarios that a dam loses when a model file replaces it."""

from collections.abc import Iterator, Sequence

from engine.model.dam import Dam
from engine.wording import fold
from graphstore import Entry, Store, timeline
from graphstore.encoding.entries import read_snapshot
from loaders.tables.headers import listed


def dropped_by_models(store: Store, entries: Sequence[Entry]) -> Iterator[str]:
    """A warning for each dam that loses any. A past assessment replaces nothing."""
    histories = store.histories([entry.id for entry in entries])
    for entry in entries:
        present = timeline.in_force(histories.get(entry.id, ()))
        if present is None or present.fingerprint in (None, entry.fingerprint):
            continue
        if entry.date and entry.date < present.date:
            continue
        if lost := _lost(store.load_revision(entry.id, present.number), entry):
            yield (
                f'dam "{entry.id}": the model replaces the stored dam, and lacks its '
                f"{', and its '.join(lost)}. They stay only in revision {present.number}. To keep "
                "them, add them to the model, or import their sheet again, with the model's PFMs."
            )


def _lost(stored: Dam, entry: Entry) -> list[str]:
    if not (stored.alternatives or stored.investigations or stored.scenarios):
        return []
    new, lost = read_snapshot(entry.snapshot), []
    for section in ("alternatives", "investigations", "scenarios"):
        had, has = getattr(stored, section), getattr(new, section)
        kept = {fold(said) for key, each in has.items() for said in (key, each.name or key)}
        names = {key: each.name or key for key, each in had.items()}
        if gone := [name for key, name in names.items() if not kept & {fold(key), fold(name)}]:
            lost.append(f"{section} {listed(gone)}")
    return lost
