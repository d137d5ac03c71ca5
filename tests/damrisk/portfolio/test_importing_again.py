"""A later file destroys nothing in silence."""

import pytest

from damrisk import DamriskError, StoreError, Upload
from graphstore import Store

HEADER = "Dam,PFM,Loading,AFP,Life loss"


def sheet(*rows):
    return Upload("sheet.csv", "\n".join(rows).encode())


def register(afp="1e-4", lives=10):
    return sheet(HEADER, f"Oak Dam,Piping,static,{afp},{lives}", "Oak Dam,Sliding,flood,3e-5,4")


def edit(portfolio, change):
    document = portfolio.load("Oak Dam").dam.to_document()
    change(document)
    portfolio.save(document, author="Ann", note="After drilling")


def test_a_dam_that_gains_an_id_keeps_its_history_and_its_alternatives(empty):
    choices = sheet("Dam,Alternative,Cost,PFMs,Factor", "Oak,Filter,1,Piping,0.1")
    empty.import_files(register(), choices, note="First")
    report = empty.import_files(sheet(f"NID ID,{HEADER}", "ZZ00001,Oak Dam,Piping,static,2e-4,10"))
    (row,) = report.rows
    assert (row["dam"], row["change"], row["afp_before"]) == (
        "ZZ00001",
        "changed",
        pytest.approx(1.3e-4),
    )
    assert list(empty.rank_dams()["dam"]) == ["ZZ00001"]
    assert next(iter(empty.history("ZZ00001")["note"])) == "First"
    assert list(empty.load("ZZ00001").dam.alternatives) == ["Filter"]


def test_a_renamed_dam_is_still_found_by_the_name_that_was_its_id(on_file):
    on_file.import_files(register())
    on_file.rename("Oak Dam", "ZZ00001")
    assert on_file.import_files(register()).dams.unchanged == ("ZZ00001",)


def test_a_namesake_with_another_id_or_in_another_state_is_another_dam(on_file):
    on_file.import_files(sheet(f"{HEADER},State", "Mill Pond,a,flood,1e-4,1,Ohio"))
    in_utah = f"Dam ID,{HEADER},State", "{},Mill Pond,a,flood,1e-4,1,Utah"
    assert on_file.import_files(sheet(in_utah[0], in_utah[1].format("D1"))).dams.added == ("D1",)
    on_file.remove("Mill Pond")
    report = on_file.import_files(sheet(in_utah[0], in_utah[1].format("D2")))
    assert 'has the name of dam "D1"' in report.warnings[0]


def test_an_edit_that_a_register_would_undo_is_named(empty):
    empty.import_files(register())
    edit(empty, lambda dam: dam["pfms"]["Piping"].update(p=5e-4))
    empty.import_files(sheet("Dam,Alternative,Cost,PFMs,Factor", "Oak Dam,Filter,1,Piping,0.1"))
    report = empty.import_files(register("2e-4", lives=20), dry_run=True)
    (undone,) = report.edits_undone
    expected = {"input": 'PFM "Piping", p', "edited": "0.0005", "becomes": "0.0002", "revision": 2}
    assert undone.items() >= expected.items()
    assert "Ann edited it" in report.warnings[0]
    assert "After drilling" in report.warnings[0]
    assert not empty.import_files(register("5e-4", lives=20)).edits_undone
    assert not empty.import_files(register("5e-4", lives=30)).edits_undone


@pytest.mark.parametrize(
    "change",
    [
        lambda dam: dam["pfms"]["Piping"].update(status="mitigated"),
        lambda dam: dam["pfms"].update(Seiche={"status": "excluded"}),
        lambda dam: (dam["pfms"].pop("Sliding"), dam["trees"].pop("flood")),
    ],
)
def test_edits_of_other_kinds(on_file, change):
    on_file.import_files(register())
    edit(on_file, change)
    assert on_file.import_files(register()).edits_undone
    assert not on_file.import_files(register("3e-4")).edits_undone


def test_an_edit_that_the_register_leaves_alone_stays(on_file):
    on_file.import_files(register())
    edit(on_file, lambda dam: dam.update(attributes={"owner": "Us"}))
    assert not on_file.import_files(register("3e-4")).edits_undone
    assert on_file.load("Oak Dam").dam.attributes == {"owner": "Us"}


def test_a_list_of_dams_by_name_joins_the_dams_that_have_ids(on_file):
    on_file.import_files(sheet(f"Dam ID,{HEADER}", "D1,Oak Dam,a,flood,1e-4,1"))
    on_file.import_files(sheet("Dam,Owner", "Oak Dam,Us", "Elm Dam,Them"))
    ranked = on_file.rank_dams(show=["owner"])
    assert dict(zip(ranked["dam"], ranked["owner"], strict=True)) == {"D1": "Us", "Elm Dam": "Them"}


FIVE = sheet(HEADER, *(f"Dam {number},a,flood,1e-4,1" for number in range(5)))


def test_batches_give_what_one_transaction_does(empty):
    listed = sheet("ID,Name,Owner", "X1,Ash,Us")
    report = empty.import_files(FIVE, listed, batch=2)
    assert (len(report.dams.added), report.inventory.added) == (5, ("X1",))
    assert len(empty.import_files(FIVE, listed).dams.unchanged) == 5
    with pytest.raises(DamriskError, match="1 or more"):
        empty.import_files(FIVE, batch=0)


def test_a_batch_that_fails_says_what_is_saved(on_file, monkeypatch):
    save = Store.save

    def failing(store, entries, *rest, **options):
        if not options.get("dry_run") and store.dams():
            raise StoreError("The disk is full.")
        return save(store, entries, *rest, **options)

    monkeypatch.setattr(Store, "save", failing)
    with pytest.raises(StoreError, match="2 of 5 dams"):
        on_file.import_files(FIVE, batch=2)
    monkeypatch.undo()
    report = on_file.import_files(FIVE, batch=2)
    assert (len(report.dams.unchanged), len(report.dams.added)) == (2, 3)
