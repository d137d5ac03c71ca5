import openpyxl

from tests.folders import CASES


def test_plans_are_saved_shown_compared_funded_and_deleted(cli):
    cli.text("import", CASES / "choices")
    first = cli.json("plan", "--budget", "12M", "--save", "Base", "--author", "Ann", "-m", "Why")
    cli.text("plan", "--budget", "6M", "--force-out", "upper:sirens", "--save", "Lean")
    assert "--replace" in cli.refusal("plan", "--budget", "1M", "--save", "base")
    assert [row["name"] for row in cli.json("plans", "list")] == ["Lean", "Base"]
    shown = cli.json("plans", "show", "base")
    assert first.items() <= shown.items()
    assert (shown["author"], shown["note"], shown["out_of_date"]) == ("Ann", "Why", False)
    assert "Forced out: upper:sirens." in cli.text("plans", "show", "Lean")
    assert '"Base" has 2 more, for $6M' in cli.text("plans", "compare", "Base", "Lean")
    cli.text("plans", "compare", "Base", "Lean", "--output", "both.xlsx")
    assert openpyxl.load_workbook("both.xlsx")["Figures"].max_row == 3
    cli.text("plans", "list", "--output", "plans.xlsx")

    cli.text("plans", "to-actions", "Lean", "--status", "under way", "--due", "2030-01-31")
    assert [(row["alternative"], row["due"]) for row in cli.json("actions")] == [
        ("filter", "2030-01-31")
    ]
    again = cli.json("plans", "again", "Base", "--save", "Base", "--replace")
    assert [row["alternative"] for row in again["selected"] if row["action"]] == ["filter"]
    cli.text("plans", "delete", "Lean")
    assert "no saved plan" in cli.refusal("plans", "show", "Lean")


def test_a_report_on_the_whole_portfolio_shows_the_latest_plan(cli, tmp_path):
    cli.text("import", CASES / "choices")
    cli.text("plan", "--budget", "12M", "--save", "<Base>")
    cli.text("remove", "lower")
    for filters, shown in (((), True), (("--dam", "upper", "--dam", "middle"), False)):
        cli.text("report", *filters, "--trials", 0, "--details", 0, "--output", "report.html")
        page = (tmp_path / "report.html").read_text(encoding="utf-8")
        for words in ("plan of alternatives: &lt;Base&gt;", "No longer in the portfolio"):
            assert (words in page) == shown


def test_alternatives_are_ranked_as_of_a_day(cli):
    cli.text("import", CASES / "choices" / "upper.yaml", "--date", "2020-01-01")
    cli.text("import", CASES / "choices" / "lower.yaml", "--date", "2022-01-01")
    then = ("rank", "alternatives", "--as-of", "2021-01-01")
    assert {row["dam"] for row in cli.json(*then)} == {"upper"}
    assert "As of 2021-01-01" in cli.text(*then)
