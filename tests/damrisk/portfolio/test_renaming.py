import pytest

import damrisk
from tests.damrisk.three_dams import INVENTORY, REGISTER, lower


def sheet(name, text):
    return damrisk.Upload(name, text.encode())


def test_a_renamed_dam_restores_and_compares_under_its_new_id(empty, caplog):
    empty.import_files(sheet("register.csv", REGISTER), sheet("nid.csv", INVENTORY))
    empty.import_files(sheet("register.csv", REGISTER.replace("2e-5", "4e-5")))
    assert empty.rename("weir", "xx002", author="bo") == 3
    assert not caplog.records
    ranked = empty.rank_dams()
    assert list(ranked["name"]) == ["Steep Gorge", "Quiet Pond"]
    assert list(empty.rank_centers()["center"]) == ["Downstream of xx002"]
    assert list(empty.history("xx002")["change"]) == ["added", "changed", "changed"]
    assert empty.diff("xx002", 2, 3).inputs.empty
    assert len(empty.diff("xx002", 1, 3).inputs) == 1
    again = sheet("register.csv", REGISTER.replace("2e-5", "4e-5").replace("weir", "xx002"))
    assert empty.import_files(again).dams.unchanged == ("xx002",)
    assert empty.restore("xx002", 1) == 4
    assert list(empty.dams()["dam"]) == ["xx002"]
    assert empty.explain("xx002").afp == pytest.approx(2e-5)
    assert empty.removed().empty


def test_a_center_that_another_dam_shares_is_warned_of(on_file, caplog):
    above = lower()
    above["pfms"]["slide"]["consequences"] = {"Downstream of weir": {"life_loss": 1}}
    on_file.import_files(sheet("register.csv", REGISTER))
    on_file.save(above)
    on_file.rename("weir", "W1")
    assert 'still names the center "Downstream of weir"' in caplog.text


def test_the_command(cli, tmp_path):
    (tmp_path / "register.csv").write_text(REGISTER + "ford,scour,flood,1e-5,3\n", encoding="utf-8")
    cli.text("import", "register.csv")
    renamed = cli.json("rename", "weir", " W1 ", "--note", "Why")
    assert renamed == {"dam": "W1", "renamed_from": "weir", "revision": 2}
    assert "Nothing was changed" in cli.text("rename", "W1", "W1")
    assert 'dam "ford" has that id' in cli.refusal("rename", "W1", "FORD")
    assert "has no dam" in cli.refusal("rename", "weir", "W2")
    assert "blank" in cli.refusal("rename", "W1", " ")
    assert "Renamed W1 to w1" in cli.text("rename", "W1", "w1")
