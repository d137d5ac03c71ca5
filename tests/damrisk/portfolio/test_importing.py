import json
from concurrent.futures import ThreadPoolExecutor

import pytest

import damrisk
from damrisk import Upload
from tests.damrisk.three_dams import INVENTORY, REGISTER, edge, lower, upper, write


def test_an_unchanged_import_changes_nothing(portfolio, tmp_path):
    token = portfolio.token()
    report = portfolio.import_files(tmp_path / "three")
    assert report.dams.unchanged == ("edge", "lower", "upper")
    assert portfolio.token() == token


def test_a_dry_run_shows_the_change_of_risk_and_saves_nothing(portfolio, tmp_path):
    token = portfolio.token()
    folder = write(tmp_path / "new", lower(0.1), edge())
    report = portfolio.import_files(folder, Upload("r.csv", REGISTER.encode()), dry_run=True)
    table = report.table().set_index("dam")
    assert table["change"].to_dict() == {"edge": "unchanged", "lower": "changed", "weir": "added"}
    assert list(table.loc["lower", ["afp_before", "afp"]]) == pytest.approx([2.5e-5, 5e-6])
    assert not report.saved
    assert portfolio.token() == token


def test_all_problems_of_all_files_come_at_once_and_nothing_is_saved(on_file, tmp_path):
    folder = write(tmp_path / "in", edge(), upper(piping="nothing"), lower(slide=1.5))
    (folder / "twin.json").write_text(json.dumps(edge()))
    (folder / "register.csv").write_text(REGISTER.replace("2e-5", "5%-"))
    with pytest.raises(damrisk.InputError) as refusal:
        on_file.import_files(folder, tmp_path / "missing.yaml")
    origins = " ".join(problem.origin for problem in refusal.value.problems)
    for name in ("upper.json:", "lower.json:", "twin.json", "register.csv", "missing.yaml"):
        assert name in origins
    assert on_file.is_empty()


def test_a_problem_found_by_evaluating_has_its_line(on_file, tmp_path):
    model = lower(slide="level * 2")
    model["trees"]["earthquake"]["steps"].insert(1, {"state": "level", "value": 3})
    with pytest.raises(damrisk.InputError, match=r"lower\.json:\d+ "):
        on_file.import_files(write(tmp_path / "in", model))


def test_a_folder_may_hold_curves_notes_and_lock_files(on_file, tmp_path):
    model = lower(slide="response(5)") | {"tables": {"response": {"file": "curves/r.csv"}}}
    folder = write(tmp_path / "in", model)
    (folder / "curves").mkdir()
    (folder / "curves" / "r.csv").write_text("x,y\n0,0\n10,0.4\n")
    (folder / "notes.txt").write_text("Ask Ann, then Bob, about the berm.\n")
    (folder / "guidelines.yaml").write_text("afp: 1e-5\n")
    (folder / "~$register.xlsx").write_bytes(b"\x05lock")
    report = on_file.import_files(folder, folder / "lower.json")
    assert report.dams.added == ("lower",)
    *skipped, curve = report.notes
    assert ["left out" in note for note in skipped] == [True, True]
    assert "rows used" in curve
    assert on_file.explain("lower").afp == pytest.approx(5e-5 * 0.2)


@pytest.mark.parametrize("name", ["dam.yaml", "DAM.YML", "dam.yaml.txt", "dam"])
def test_a_model_is_known_by_its_contents(on_file, tmp_path, name):
    (tmp_path / name).write_text(damrisk.model_text(damrisk.read_model(edge())), encoding="utf-16")
    assert on_file.import_files(tmp_path / name).dams.added == ("edge",)


def test_an_upload_cannot_read_a_file(on_file, tmp_path):
    (tmp_path / "r.csv").write_text("x,y\n0,0\n10,0.4\n")
    model = lower(slide="response(5)") | {"tables": {"response": {"file": str(tmp_path / "r.csv")}}}
    with pytest.raises(damrisk.InputError, match="was not uploaded"):
        on_file.import_files(Upload(str(tmp_path / "dam.json"), json.dumps(model).encode()))


def test_an_upload_reads_a_file_that_is_uploaded_with_it(on_file):
    model = lower(slide="response(5)") | {"tables": {"response": {"file": "curves\\R.csv"}}}
    curve = Upload("r.csv", b"x,y\n0,0\n10,0.4\n")
    on_file.import_files(curve, Upload("dam.json", json.dumps(model).encode()))
    assert on_file.explain("lower").afp == pytest.approx(5e-5 * 0.2)


def test_a_register_replaces_detailed_trees_only_when_told(on_file):
    on_file.save(upper())
    register = Upload("r.csv", REGISTER.replace("weir", "Upper Dam").encode())
    with pytest.raises(damrisk.InputError, match="replace"):
        on_file.import_files(register)
    assert on_file.import_files(register, replace_trees=True).dams.changed == ("upper",)
    assert on_file.explain("upper").afp == pytest.approx(2e-5)


def test_simultaneous_sheets_for_one_dam_all_become_revisions(portfolio):
    def add(number):
        sheet = f"dam,alternative,cost,life loss factor\nlower,sirens{number},1000,0.5\n"
        portfolio.import_files(Upload("a.csv", sheet.encode()))

    with ThreadPoolExecutor(4) as pool:
        list(pool.map(add, range(4)))
    saved = portfolio.load("lower")
    assert (saved.revision, len(saved.dam.alternatives)) == (5, 4)


def test_an_inventory_is_filtered_and_an_import_of_nothing_is_refused(on_file, tmp_path):
    inventory = Upload("nid.csv", INVENTORY.encode())
    assert on_file.import_files(inventory, owners="power", states="OR").inventory.added == (
        "XX002",
    )
    (tmp_path / "bare").mkdir()
    with pytest.raises(damrisk.DamriskError, match="nothing to import"):
        on_file.import_files(tmp_path / "bare")


def test_workers_give_the_same_import_and_report_progress(tmp_path):
    folder, told = write(tmp_path / "in"), []
    with damrisk.Portfolio(
        tmp_path / "p.db", create=True, workers=2, progress=lambda *step: told.append(step)
    ) as portfolio:
        assert portfolio.import_files(folder).rows == damrisk.check(folder).rows
    assert ("Reading models", 3, 3) in told


def test_the_demo_can_be_resized_but_keeps_out_of_other_portfolios(on_file):
    for count in (2, 1, 2):
        on_file.fill_with_demo(count)
        assert len(on_file.dams()) == count + 1
    on_file.save(edge() | {"id": "FD0003"})
    token = on_file.token()
    with pytest.raises(damrisk.DamriskError, match="not the demo's"):
        on_file.fill_with_demo(3)
    assert on_file.token() == token
