from dataclasses import replace
from itertools import product

import pytest

from damrisk.demo import fictional_dams
from engine.evaluation import evaluate_all
from engine.figures import FIGURES
from engine.guidelines import GUIDELINES
from engine.settings import Settings
from graphstore import Filter, Question, StoreError, open_store, prepare
from tests.graphstore.sample import entry, save, simple


def everything(store):
    ids = [row.id for row in store.dams()]
    history = [r for dam in (*ids, *(r.dam for r in store.removed())) for r in store.history(dam)]
    return (
        store.settings(),
        [(saved, saved.dam.fingerprint()) for saved in store.load_many()],
        [store.results(dam) for dam in ids],
        history,
        [store.load_revision(r.dam, r.number) for r in history if not r.removal],
        store.rank_dams(),
        store.rank_pfms(),
    )


def test_a_backup_and_its_restoration_lose_nothing(filled, store_address, tmp_path, request):
    save(filled, simple())
    save(filled, simple(p=0.5), author="bob", note="worse")
    filled.remove(["cedar"], author="cy")
    filled.save_settings(Settings(combine="sum", vsl=1e7))
    original = everything(filled)
    with open_store(tmp_path / "backup.db", create=True) as backup:
        assert backup.fill(filled.contents()).revisions == {"A": 2, "alder": 1, "birch": 1}
        assert everything(backup) == original
        if filled.language == "Cypher":
            request.getfixturevalue("neo4j_server").clear()
        else:
            (tmp_path / "portfolio.db").unlink()
        with open_store(store_address, create=True) as restored:
            restored.fill(backup.contents())
            assert everything(restored) == original
            assert save(restored, restored.load_revision("cedar")).revisions == {"cedar": 3}


def test_a_copy_never_overwrites(filled, tmp_path):
    with open_store(tmp_path / "other.db", create=True) as other:
        save(other, simple())
        for source in (other, filled):
            with pytest.raises(StoreError, match="holds a portfolio already"):
                filled.fill(source.contents())
    assert len(filled.dams()) == 3


def test_stale_results_stay_stale_in_a_copy(store, tmp_path):
    with open_store(tmp_path / "old.db", create=True) as old:
        old.save([replace(entry(simple()), engine_version=0, results=b"other")], author="ann")
        store.fill(old.contents())
    assert store.stale_dams() == ["A"]
    store.replace_results([entry(store.load("A").dam)])
    assert store.rank_pfms()[0].risk.afp == 1e-5


def test_sqlite_and_neo4j_agree_to_the_last_digit(sqlite_address, neo4j_address):
    entries = [prepare(dam, evaluate_all) for dam in fictional_dams(24)]
    filters = (Filter(), Filter(loadings=["flood", "static"], above=GUIDELINES["usace"]))

    def answers(address, order):
        with open_store(address, create=True) as store:
            store.save(order, author="ann")
            found = [[saved.dam.fingerprint() for saved in store.load_many()]]
            for by, where in product(FIGURES[:2], filters):
                question = Question(by=by, top=20, where=where)
                centers = store.rank_centers(question)
                found += [store.rank_dams(question), store.rank_pfms(question), centers]
                found += [store.rank_groups("both", question), store.compare_ways(question)]
                found += [store.threats(centers[0].id, question, by_pfm=each) for each in (0, 1)]
            return found

    embedded = answers(sqlite_address, entries)
    assert all(embedded)
    assert answers(neo4j_address, entries[::-1]) == embedded
