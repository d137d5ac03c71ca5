"""What users do, in a real browser. Every test also fails on a request to another host."""

import io
import re
import subprocess
import sys

import openpyxl
from playwright.sync_api import expect

from damrisk import Portfolio
from tests.damrisk.present.report.dams import in_doubt, partly_costed
from tests.dashboard.portfolios import AWKWARD, SHEETS, holding, model, register, with_examples
from tests.dashboard.server import PATIENCE


def test_upload_a_register_find_the_worst_failure_mode_and_plan(serve, new_tab, sqlite_address):
    tab = new_tab(serve(sqlite_address, "--create")).open()
    tab.sees("This portfolio is empty")
    assert tab.page.url.endswith("/data")
    tab.page.locator("input[type=file]").set_input_files(SHEETS)
    tab.sees("5 dams added")
    with Portfolio(sqlite_address) as portfolio:
        assert portfolio.is_empty()
    tab.press("Apply these changes")
    tab.sees("Imported. 5 dams added.")

    # 2e-4 x 30 lives beats Bittern Lake's 4e-5 x 125.
    tab.go("Failure modes").first_row("Internal erosion along the conduit")
    tab.page.locator(".js-plotly-plot .bars .point").first.click(force=True)
    tab.sees("Alder Gulch Dam (fictional)", within="h1")

    # Of all that $1.6M can buy, the berm (3.0e-3 lives a year) and the sirens (2.5e-3) save most.
    tab.go("Alternatives").part("Plan for a budget").enter("Capital budget", "$1.6M")
    tab.sees("$1.6M of $1.6M")
    sheet = openpyxl.load_workbook(io.BytesIO(tab.download("Download the plan")))["Plan"]
    headings, *rows = sheet.values
    built = {row[headings.index("Name")]: row[headings.index("Cost")] for row in rows}
    assert built == {"Downstream berm": 1.2e6, "Warning sirens": 400e3}


def test_a_register_undoes_an_edit_only_when_the_user_agrees(serve, new_tab, tmp_path):
    sheet = tmp_path / "register.csv"
    sheet.write_text("Dam,PFM,Loading,AFP,Life loss,Reviewer\nOak,Piping,static,1e-4,10,JM\n")
    with Portfolio(store := tmp_path / "p.db", create=True) as portfolio:
        portfolio.import_files(sheet)
        edited = portfolio.load("Oak").dam.to_document()
        edited["pfms"]["Piping"]["p"] = 5e-4
        portfolio.save(edited, author="Ann")
    tab = new_tab(serve(store)).open("data")
    tab.page.locator("input[type=file]").set_input_files(sheet)
    tab.sees("Ann edited it").sees("1 used, 1 in the header, 0 left out")
    expect(tab.page.locator("tr", has_text="Reviewer")).to_contain_text("not read")
    expect(tab.page.get_by_role("button", name="Apply these changes")).to_be_disabled()
    tab.page.get_by_text("Undo 1 edit").click()
    tab.press("Apply these changes")
    tab.sees("Imported. 1 dam changed.")


def test_a_view_is_shared_by_its_address_and_follows_the_command_line(serve, new_tab, tmp_path):
    dams = model("High", 1e-4, 100, state="Ohio"), model("Low", 1e-3, 2, state="Utah")
    store = holding(tmp_path / "p.db", *dams, model("Least", 2e-6, 1, state="Ohio"))
    tab = new_tab(serve(store)).open().first_row("High Dam")
    tab.choose("Rank by", "Failure probability (AFP)")
    tab.first_row("Low Dam").choose("Way of combining", "Plain sum")
    tab.sees("combined by sum").press("Filters")
    tab.choose("Filter by an attribute", "state")
    tab.choose(re.compile("^(Selected.*)?state$"), "Ohio")
    tab.sees("Only where state is Ohio").first_row("High Dam")
    shared = tab.page.url.removeprefix(f"{tab.url}/")
    assert shared == "?by=afp&combine=sum&where.state=Ohio"

    with Portfolio(store) as portfolio:
        text = dict(portfolio.model_files("Least")).popitem()[1].decode()
    (tmp_path / "least.yaml").write_text(re.sub(r"uniform\(.*\)", "0.02", text), encoding="utf-8")
    command = [sys.executable, "-m", "damrisk", "import", tmp_path / "least.yaml", "--store", store]
    subprocess.run(command, check=True)
    tab.open(shared).sees("combined by sum").sees("2.0e-2 a year").first_row("Least Dam")

    tab.page.locator('[data-testid="stDataFrame"]').first.click(position={"x": 150, "y": 80})
    tab.sees("High Dam (fictional)", within="h1")
    expect(tab.page).to_have_url(re.compile("/dam.*combine=sum.*dam=High"), timeout=PATIENCE)
    tab.go("Failure modes").sees("Only where state is Ohio").page.go_back()
    tab.sees("High Dam (fictional)", within="h1")


def test_a_dam_in_doubt_is_marked_until_the_mean_settles_it(serve, new_tab, tmp_path):
    with in_doubt(tmp_path / "p.db") as portfolio:
        portfolio.save(partly_costed("part"))
    tab = new_tab(serve(tmp_path / "p.db")).open()
    grid = '[data-testid="stDataFrame"] tbody'
    tab.sees("3 more could be above").sees("below, in doubt", grid).sees("\u2265 $91.7k")
    tab.sees("Below, in doubt", ".legend").sees(
        "In doubt, with an AFP of 0, and so not drawn: demo"
    )
    marks = tab.page.locator(".scatterlayer .trace").nth(2).locator(".point")
    marks.first.hover(force=True)
    tab.sees("The standing is in doubt", ".hoverlayer")

    tab.choose("Estimate", "Monte Carlo mean")
    tab.sees("Monte Carlo means. All assessed dams").sees("2 more could be above")
    assert tab.page.url.endswith("?estimate=mean")
    book = openpyxl.load_workbook(io.BytesIO(tab.download("Download this ranking")))
    headings, *rows = book["Dams"].values
    assert {row[headings.index("Estimate")] for row in rows} == {"mean"}
    tab.go("Dam").sees("Standing, by the Monte Carlo mean")


def test_read_only_offers_no_change(serve, new_tab, sqlite_address):
    with_examples(sqlite_address)
    with Portfolio(sqlite_address) as portfolio:
        portfolio.import_files(register(("Twice", 1e-4, 1)))
        portfolio.import_files(register(("Twice", 2e-4, 1)))
    tab = new_tab(serve(sqlite_address, "--read-only")).open("dam?dam=Twice&part=history")
    tab.sees("Read-only").sees("Differences")
    assert tab.page.get_by_text(re.compile("Restore|Edit this dam")).count() == 0
    tab.go("Data").sees("nothing can be imported")
    assert tab.page.locator("input[type=file]").count() == 0
    tab.part("Settings")
    expect(tab.page.get_by_role("button", name="Save the settings")).to_be_disabled(
        timeout=PATIENCE
    )


def test_names_that_hold_markup_show_as_typed(serve, new_tab, sqlite_address):
    dam = model("A", 1e-3, 10, AWKWARD, latitude=40, longitude=-100, **{AWKWARD: AWKWARD})
    tab = new_tab(serve(holding(sqlite_address, dam))).open()

    def as_typed(within):
        # Playwright leaves the invisible word joiner in the text.
        typed = re.compile("\u2060?".join(map(re.escape, AWKWARD)))
        tab.sees(typed, within).settled()
        made = 'img[src="/x"], img[src="/g"], a[href="/e"], a[href*="example.test"], del, .katex'
        assert tab.page.locator(made).count() == 0
        assert tab.page.get_by_text("Bold", exact=True).count() == 0

    as_typed('[data-testid="stDataFrame"] tbody')
    as_typed("table.table")
    tab.part("Map").sees("Latitude")
    tab.press("Filters")
    tab.choose("Filter by an attribute", AWKWARD)
    as_typed('[data-testid="stMultiSelect"] label')
    tab.page.keyboard.press("Escape")
    for page in ("Failure modes", "Alternatives", "Investigations"):
        tab.go(page)
        if page == "Investigations":  # it opens on those worth their cost, and this one is not
            tab.part("All candidates")
        as_typed(f".st-key-page-{page.lower().replace(' ', '-')}")
    tab.go("Dam")
    as_typed("h1")
    tab.part("Event trees")
    as_typed('[data-testid="stExpander"] summary')
    tab.go("Data").page.locator("input[type=file]").set_input_files(
        {"name": "r.csv", "mimeType": "text/csv", "buffer": register(("B", AWKWARD[:40], 1)).data}
    )
    tab.sees(AWKWARD[:24], within=".box.error")
