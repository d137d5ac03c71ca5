"""What a later release adds in one place is stored, also in a store that was made before it."""

import pytest

import damrisk
from engine.figures import Risk
from graphstore import Analysis, Filter, Question, StaleResultsError, StoreError, open_store
from tests.graphstore import sample
from tests.graphstore.sample import entry


def add_a_figure_and_an_item(later):
    later.insert("engine/figures.py", "    annual_damage: float = 0.0\n", "    toy: float = 0.0\n")
    item = "    toys: tuple[AnnualLoss, ...] = "
    later.insert("engine/results.py", "    automatic: bool = False\n", f"{item}(AnnualLoss(7),)\n")
    rows = "graphstore/ranking_rows.py"
    later.insert(rows, "from engine.results import ", "AnnualLoss, ")
    later.insert(rows, "    cautions: tuple[Caution, ...] = ()\n", f"{item}()\n")
    later.insert(rows, "COPIED_FROM_RESULT = (", '"toys", ')


def toy_of(afp, life_loss):
    return 3 * afp + life_loss


def rank_with_the_toy_figure(address, cached):
    sample.Risk = lambda afp=0, lives=0, damage=0, **more: Risk(
        afp, lives, damage, toy=toy_of(afp, lives), **more
    )
    with open_store(address) as store:
        assert store.stale_dams() == ["alder", "birch", "cedar"]
        assert store.analyses("trials", [cached]) == []
        with pytest.raises(StaleResultsError):
            store.results("alder")
        store.replace_results(entry(saved.dam) for saved in store.load_many())

        flood = Question(where=Filter(loadings=["flood"]))
        dams = store.rank_dams(unassessed=False)
        rankings = (
            *(dams, store.rank_pfms(), store.rank_pfms(flood), store.rank_pfms(Question(top=2))),
            *(store.rank_groups("category"), store.rank_groups("both"), store.rank_centers()),
            *(store.threats("Town"), store.threats("City", by_pfm=True)),
        )
        for rows in rankings:
            assert rows[0].risk.toy > 0
            for risk in (row.risk for row in rows):
                assert risk.toy == pytest.approx(toy_of(risk.afp, risk.annual_life_loss))
        total = sum((dam.risk for dam in dams), Risk())
        assert total.toy == pytest.approx(toy_of(2.1e-4 + 1e-6 + 1e-3, 5e-3 + 4e-3 + 1e-3))

        enumerated = store.rank_dams(Question(combine="enumeration"), unassessed=False)
        assert [[toy.annual_life_loss for toy in dam.toys] for dam in enumerated] == [[7], [7], []]
        assert dams[1].cautions == (sample.GAP,)


def test_a_figure_and_an_item_of_a_result(filled, store_address, later):
    before = filled.rank_pfms()
    filled.keep_analyses([Analysis("alder", filled.dams()[0].fingerprint, "trials", "key", "old")])
    assert len(filled.analyses("trials", [("alder", "key")])) == 1
    add_a_figure_and_an_item(later)
    later.run(rank_with_the_toy_figure, store_address, ("alder", "key"))

    with pytest.raises(StaleResultsError):
        filled.rank_pfms()
    filled.replace_results(entry(saved.dam) for saved in filled.load_many())
    assert filled.rank_pfms() == before


def rank_nothing(address):
    with open_store(address) as store:
        flood = Question(where=Filter(loadings=["flood"]))
        assert store.rank_pfms(flood) == store.rank_groups("both") == store.rank_centers() == []


def test_a_file_with_no_dam_needs_no_new_columns(sqlite_address, later):
    open_store(sqlite_address, create=True).close()
    add_a_figure_and_an_item(later)
    later.run(rank_nothing, sqlite_address)


def add_a_way(later):
    text = (later.folder / "engine/combining/sum.py").read_text(encoding="utf-8")
    later.add("engine/combining/toy.py", text)
    later.insert("engine/combining/__init__.py", "COMBINES: tuple[str, ...] = (", '"toy", ')


def rank_by_the_toy_way(address):
    query = "SELECT count(*) AS dams FROM dam_results WHERE combine = 'toy'"
    if "://" in address:
        query = "MATCH (:Dam)-->(r:Result {combine: 'toy'}) RETURN count(r) AS dams"
    with damrisk.Portfolio(address, workers=1) as portfolio, open_store(address) as store:
        by_toy, by_sum = (list(portfolio.rank_pfms(combine=way)["afp"]) for way in ("toy", "sum"))
        assert by_toy == by_sum != []
        assert portfolio.query(query)["dams"][0] == (0 if "://" in address else 3)
        assert (store.is_upgraded(), len(store.stale_dams())) == (False, 3)
        portfolio.upgrade()
        assert store.query(query).rows == [{"dams": 3}]
        portfolio.save(store.load("upper").dam.to_document() | {"combine": "toy"}, author="ann")
        portfolio.change_settings(combine="toy")


def test_a_way_of_combining(format_1, later, capfd):
    add_a_way(later)
    later.run(rank_by_the_toy_way, format_1)
    warnings = capfd.readouterr().err
    assert "run `damrisk upgrade`." in warnings
    assert ("those of another version" in warnings) == ("://" in format_1)

    with damrisk.Portfolio(format_1) as portfolio:
        for ask in (portfolio.settings, portfolio.rank_dams, lambda: portfolio.load("upper")):
            with pytest.raises(StoreError, match='by "toy", a way that this damrisk does not have'):
                ask()
        with pytest.raises(StoreError, match=r"Revision 3 .* \(combine: .* upgrade damrisk"):
            portfolio.load_revision("upper", 3)
