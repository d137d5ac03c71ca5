"""A file with random damage gives the right answer, or says that it is damaged."""

import os
import sqlite3
import struct
import zlib
from contextlib import closing
from pathlib import Path
from random import Random

import pytest

from graphstore import DamagedError, StoreError, open_store
from graphstore.sqlite import database, sound_tables
from tests.graphstore.sample import fill, save, simple
from tests.promises.make_fixtures import HERE

REFUSED = object()
READS = (
    lambda store: store.settings(),
    lambda store: store.dams(),
    lambda store: store.removed(),
    lambda store: list(store.load_many()),
    lambda store: store.histories([dam.id for dam in store.dams()]),
    lambda store: store.attribute_values("state"),
    lambda store: sorted(store.contents().revisions),
)
RANKINGS = (
    lambda store: store.rank_dams(),
    lambda store: store.rank_pfms(),
    lambda store: store.rank_groups("both"),
    lambda store: store.rank_centers(),
    lambda store: store.threats("Town", by_pfm=True),
    lambda store: store.query("SELECT n.*, type FROM nodes n JOIN edges ON source = id").rows,
)


def zeroed(data, at, _):
    start = at - at % 512
    return data[:start] + bytes(512) + data[start + 512 :]


def cut_short(data, at, random):
    return data[: random.choice([at, at - at % 4096]) or 100]


def flipped(data, at, random):
    return data[:at] + bytes([data[at] ^ 1 << random.randrange(8)]) + data[at + 1 :]


@pytest.fixture
def path(tmp_path):
    with open_store(tmp_path / "portfolio.db", create=True) as store:
        fill(store)
        save(store, *(simple(f"dam {i}", p=1e-5 * i) for i in range(1, 9)))
        save(store, simple("dam 1", p=0.5))
        store.remove(["dam 2"], author="ann")
    return tmp_path / "portfolio.db"


def unless_damaged(path, ask):
    try:
        return ask(open_store(path))
    except StoreError as error:
        if "damaged" not in str(error):
            raise
        return REFUSED


def fuzz(path, spoil, questions):
    random, data, refusals = Random(spoil.__name__), path.read_bytes(), 0
    with open_store(path) as store:
        right = [ask(store) for ask in questions]
        models = {saved.dam.id: saved.dam.fingerprint() for saved in store.load_many()}
    in_use = [at for at, byte in enumerate(data) if byte and at > 100]
    for at in random.sample(in_use, 20):
        path.write_bytes(spoil(data, at, random))
        answers = [unless_damaged(path, ask) for ask in questions]
        assert all(got in (REFUSED, wanted) for got, wanted in zip(answers, right, strict=True)), at
        refusals += (refused := REFUSED in answers)
        if (salvaged := unless_damaged(path, lambda store: store.sound_part("ann"))) is REFUSED:
            continue
        sound, damage = salvaged
        assert damage or not refused, at
        kept = {dam.head.id: dam.head.fingerprint for dam in sound.dams}
        named = {each.dam for each in damage if each.loss}
        assert {dam for dam, _ in kept.items() ^ models.items()} <= named or None in named, at
    assert refusals >= 5


@pytest.mark.parametrize("spoil", [zeroed, cut_short, flipped])
def test_a_file_of_this_release(path, spoil):
    fuzz(path, spoil, (*READS, *RANKINGS))


@pytest.mark.parametrize("spoil", [zeroed, cut_short])
def test_a_file_of_the_first_release_which_has_no_checksums(tmp_path, spoil):
    path = tmp_path / "portfolio.db"
    path.write_bytes((HERE / "format-1" / "portfolio.db").read_bytes())
    fuzz(path, spoil, READS)


def test_one_changed_digit_of_a_figure_is_noticed_even_once_open(path):
    with open_store(path) as store:
        assert store.rank_pfms()
        afp, more = (struct.pack(">d", figure) for figure in (0.5, 0.75))
        path.write_bytes(path.read_bytes().replace(afp, more))
        os.utime(path, (0, 0))  # a file's clock may be too coarse to have moved
        for ask in (store.rank_pfms, lambda: store.query("SELECT * FROM PFM_results")):
            with pytest.raises(DamagedError):
                ask()


def test_damage_that_leaves_the_files_time_alone_is_noticed_after_a_while(path, monkeypatch):
    with open_store(path) as store:
        assert store.rank_dams()
        before = path.stat()
        path.write_bytes(path.read_bytes().replace(b"Elm Dam", b"Elk Dam"))
        os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))
        monkeypatch.setattr(sound_tables, "TRUSTED_FOR", 0)
        with pytest.raises(DamagedError):
            store.rank_dams()


def test_a_read_that_meets_damage_leaves_no_lock(path, monkeypatch):
    monkeypatch.setattr(database, "LONGEST_WAIT", 0)
    with closing(sqlite3.connect(path, isolation_level=None)) as db:
        db.execute("UPDATE revisions SET snapshot = x'00' WHERE dam = 'alder'")
    with open_store(path) as store:
        with pytest.raises(DamagedError) as held:
            store.contents()
        store.remove(["birch"], author="ann")
    assert "is damaged" in str(held.value)


def test_no_empty_portfolio_is_salvaged(tmp_path):
    (tmp_path / "old.db").write_bytes((HERE / "format-1" / "portfolio.db").read_bytes()[:111_061])
    with pytest.raises(DamagedError, match="Restore a backup"):
        open_store(tmp_path / "old.db").sound_part("ann")


def test_a_save_does_not_give_damage_a_new_checksum(path):
    path.write_bytes(path.read_bytes().replace(b"First estimate", b"Worst estimate"))
    with open_store(path) as store:
        with pytest.raises(DamagedError):
            save(store, simple("alder"))
        assert {damage.dam for damage in store.verify()} == {"alder", "birch", "cedar"}


def test_an_older_file_that_is_damaged_is_not_upgraded(tmp_path):
    data = (Path(__file__).parents[1] / "damaged" / "zeroed-sector.db").read_bytes()
    (tmp_path / "old.db").write_bytes(data)
    with pytest.raises(DamagedError):
        open_store(tmp_path / "old.db").upgrade()
    assert (tmp_path / "old.db").read_bytes() == data


def test_a_checksum_does_not_depend_on_the_version_of_python(path):
    """The bytes are spelt out here as version 2 of Python's marshal format defines them."""

    def spelt(cell):
        if isinstance(cell, float):
            return b"g" + struct.pack("<d", cell)
        return b"u" + struct.pack("<i", len(cell.encode())) + cell.encode()

    with closing(sqlite3.connect(path)) as db:
        row = db.execute("SELECT id, * FROM inventory WHERE id = 'elm'").fetchone()
        stored = db.execute("SELECT checksum FROM checksums WHERE owner = 'elm'").fetchall()
    assert stored == [(zlib.crc32(b"(" + struct.pack("<i", 7) + b"".join(map(spelt, row))),)]
