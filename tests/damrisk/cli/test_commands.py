import csv
import json
from pathlib import Path

import openpyxl
import pytest

import damrisk
from tests.damrisk.three_dams import INVENTORY, REGISTER, UPPER_ALL, edge, lower, write
from tests.folders import PROJECT

TABLES = ["rank dams", "rank pfms", "rank centers", "rank groups", "ways", "threats Town --pfms"]


def test_a_portfolios_life_on_each_store(cli, store_address, tmp_path, monkeypatch):
    monkeypatch.setenv("DAMRISK_STORE", store_address)
    assert cli.json("import", write(tmp_path / "in"))["added"] == ["edge", "lower", "upper"]
    dams = cli.json("rank", "dams")
    assert [dam["annual_life_loss"] for dam in dams] == pytest.approx([0.025, UPPER_ALL, 9e-5])
    assert cli.json("rank", "dams", "--combine", "union", "--top", 1)[0]["dam"] == "upper"
    assert "1 changed" in cli.text("import", write(tmp_path / "new", lower(0.1)), "-m", "Berm")
    assert [(r["revision"], r["note"]) for r in cli.json("history", "lower")] == [
        (1, ""),
        (2, "Berm"),
    ]
    assert cli.json("diff", "lower")["inputs"][0]["after"] == "0.1"
    assert "5.0e-6" in cli.text("diff", "lower", 1, 2)
    assert "revision 3" in cli.text("restore", "lower", 1)
    assert "Nothing was changed" in cli.text("restore", "lower", 1)
    cli.text("remove", "edge")
    assert "Edge Dam" in cli.text("removed")
    assert "2 dams" in cli.text("copy", "--to", "backup.db")
    assert cli.json("rank", "pfms", "--store", "backup.db") == cli.json("rank", "pfms")
    assert len(cli.json("export", "out")["files"]) == 2
    verb = "RETURN" if "://" in store_address else "SELECT"
    assert cli.json("query", f"{verb} 1 AS one, null AS blank") == [{"one": 1, "blank": None}]


@pytest.mark.parametrize("command", [*TABLES, "history upper"])
def test_every_table_fits_the_terminal_and_can_be_saved(filled, command):
    words = command.split()
    rows = filled.json(*words)
    table = filled.text(*words).split("\n\n")[0]
    assert max(map(len, table.splitlines())) < 80
    filled.text(*words, "--output", "table.csv")
    with Path("table.csv").open(encoding="utf-8-sig", newline="") as file:
        saved = list(csv.DictReader(file))
    figure = "afp_cca" if command == "ways" else "afp"
    assert [float(row[figure]) for row in saved] == [row[figure] for row in rows]
    filled.text(*words, "--output", "table.XLSX")
    assert openpyxl.load_workbook("table.XLSX").worksheets[0].max_row == len(rows) + 1


def test_filters_are_options(filled):
    def chosen(*options):
        return [row["pfm"] for row in filled.json("rank", "pfms", *options)]

    assert chosen("--where", "state=NV", "--where", "state=OR") == ["left", "right"]
    assert chosen("--category", "erosion", "--above") == ["piping"]
    assert chosen("--dam", "upper", "--status", "active", "--by", "afp") == [
        "overtopping",
        "piping",
    ]
    assert chosen("--loading", "flood", "--dominant") == ["piping"]


def test_dams_not_assessed_come_last_with_nulls(filled):
    Path("nid.csv").write_text(INVENTORY)
    assert "2 added" in filled.text("import", "nid.csv")
    last = filled.json("rank", "dams")[-1]
    assert (last["name"], last["afp"], last["annual_life_loss"]) == ("Quiet Pond", None, None)
    assert "not assessed: 2" in filled.text("rank", "dams")
    assert len(filled.json("rank", "dams", "--assessed")) == 3


def test_a_header_can_be_mapped(cli):
    Path("r.csv").write_text(REGISTER.replace("afp", "a=b"))
    assert cli.json("import", "r.csv", "--column", "a=b=afp")["dams"][0]["afp"] == pytest.approx(
        2e-5
    )


def test_only_a_sound_import_creates_a_store(cli, store_address, tmp_path):
    assert "lower.json:" in cli.refusal(
        "import", write(tmp_path / "bad", lower(1.5)), "--store", store_address
    )
    assert "3 added" in cli.text(
        "import", write(tmp_path / "good"), "--dry-run", "--store", store_address
    )
    for command in (*TABLES, "history upper", "export out", "settings", "copy --to other.db"):
        cli.refusal(*command.split(), "--store", store_address)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["bad", "good"]
    with pytest.raises(damrisk.NoPortfolioError):
        damrisk.Portfolio(store_address)


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("run nothing.yaml", "nothing.yaml"),
        ("run three", "is a folder"),
        ("check nothing", "no such file"),
        ("rank dams --by cost", "annual_life_loss"),
        ("rank dams --where state", "state=CA"),
        ("rank dams --where stat=CA", "state"),
        ("rank dams --dam uper", "upper"),
        ("rank dams --top 0", "--top"),
        ("rank dams --output table.pdf", ".xlsx"),
        ("rank dams --output nowhere/table.csv", "no folder"),
        ("threats Twon", "Town"),
        ("history uper", "upper"),
        ("restore upper 9", "9"),
        ("restore upper 99999999999999999999", "99999999999999999999"),
        ("export portfolio.db", "is a file"),
        ("copy --to portfolio.db", "portfolio.db"),
        ("settings --discount-rate 3", "0.03"),
        ("query nonsense", "nonsense"),
        ("template model nowhere/dam.yaml", "nowhere"),
        ("demo --no-serve --store portfolio.db", "not the demo's"),
    ],
)
def test_bad_input_gets_a_message(filled, command, cause):
    assert cause in filled.refusal(*command.split())


def test_settings_are_kept(filled):
    filled.text("settings", "--guidelines", "usace", "--discount-rate", 0)
    settings = filled.json("settings")
    assert (settings["guidelines"]["name"], settings["discount_rate"]) == ("USACE", 0)
    assert "13,200,000" in filled.text("settings")


def test_the_demo_ignores_the_users_store(filled, monkeypatch):
    monkeypatch.setenv("DAMRISK_STORE", "portfolio.db")
    filled.text("demo", "--dams", 1, "--no-serve")
    assert len(filled.json("rank", "dams", "--store", "demo.db")) == 2
    assert len(filled.json("rank", "dams")) == 3


@pytest.mark.parametrize(("kind", "file"), [("model", "dam.yaml"), ("register", "register.xlsx")])
def test_a_template_passes_check_and_is_never_overwritten(cli, kind, file):
    cli.text("template", kind)
    assert "No problems" in cli.text("check", file)
    assert "exists already" in cli.refusal("template", kind, file)


def contents(folder):
    return {file.name: file.read_bytes() for file in Path(folder).iterdir()}


def test_the_examples_are_written_and_may_be_asked_for_again(cli):
    cli.text("template", "examples")
    cli.text("template", "examples", "new/folder")
    assert "already" in cli.text("template", "examples")
    assert contents("examples") == contents("new/folder") == contents(PROJECT / "examples")


@pytest.mark.parametrize("name", ["alternatives.csv", "register.csv"])
def test_no_example_is_written_if_one_would_replace_a_file(cli, name):
    Path(name).write_bytes(b"ours")
    assert f'"{name}" exists already' in cli.refusal("template", "examples", ".")
    assert "is a file" in cli.refusal("template", "examples", name)
    assert contents(".") == {name: b"ours"}


def test_schema_and_version(cli):
    assert edge().keys() <= json.loads(cli.text("schema"))["properties"].keys()
    assert cli.text("--version") == f"damrisk {damrisk.__version__}\n"
