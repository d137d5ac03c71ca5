"""The Program page and a dam's actions, without a browser and with one."""

from datetime import date

from damrisk import Portfolio
from dashboard.serving.site import Site
from tests.dashboard.pages import opened, rerun, words
from tests.dashboard.portfolios import AWKWARD
from tests.folders import CASES

FILES = CASES / "tracking"


def tracked(address):
    with Portfolio(address, create=True) as portfolio:
        sheets = (FILES / name for name in ("2021.csv", "actions.csv", "reviews.csv"))
        portfolio.import_files(*sheets, scale=FILES / "scale.yaml", date="2021-03-01")
    return address


def named(widgets, label):
    return next(each for each in widgets if each.label == label)


def test_the_pages_and_the_reports_answer_the_questions(sqlite_address):
    with Site(tracked(sqlite_address)) as site:
        portfolio = site.portfolio(editor=True)
        page = words(opened("program"))
        assert "Overdue actions 1 of 2 open" in page
        assert "Drill and sample the core Geotechnical 2022-09-30" in page
        assert "Alder 2021-03-01 Stockpile filter sand 2021-12-01" in page
        page = words(opened("dam", dam="Alder"))
        for text in (page, portfolio.report("Alder", trials=0)):
            assert "Class 2, by the review of 2021-03-01" in text
            assert "Cloudy seepage at high pool" in text
            assert "Stockpile filter sand" in text
            assert "Risk matrix" in text
        portfolio.import_files(FILES / "2025.csv", date="2025-02-01")
        page = words(opened("program", part="moves", since="2023-01-01", ranking="yes"))
        assert "Risks that fell: 1" in page
        assert "Alder 1 2 \u2248 1.0e-2 6.0e-5 2025-02-01" in page
        assert "Example categories" in words(opened("failure-modes", part="matrix"))
        report = portfolio.report(trials=0, details=0)
        assert "Overdue: 1 action and 1 review." in report
        assert "ALL over the years" in report


def test_a_form_saves_only_what_its_user_changed(sqlite_address):
    with Site(tracked(sqlite_address)) as site:
        portfolio, action = site.portfolio(editor=True), "Drill and sample the core"
        app = opened("program", part="actions", dam="Alder")
        app = rerun(named(app.selectbox, "Action").select(action))
        named(app.text_input, "Owner").set_value("Geology")
        portfolio.save_action("Alder", action, due="2030-01-01", author="A colleague")
        app = rerun(named(app.button, "Save").click())
        assert "is changed" in words(app, "success")
        [row] = portfolio.actions(owner="Geology").itertuples()
        assert (row.due, row.status, row.pfms) == (date(2030, 1, 1), "under way", ["Piping"])

        app = opened("program", part="reviews", dam="Birch")
        named(app.date_input, "Date").set_value(date(2024, 2, 3))
        named(app.text_input, "Kind").set_value("Periodic")
        rerun(named(app.button, "Save").click())
        assert portfolio.reviews(overdue=True).empty


def test_a_viewer_gets_no_form(sqlite_address):
    with Site(tracked(sqlite_address), read_only=True):
        assert not opened("dam", part="program", changes="yes").button


def test_an_action_is_added_in_a_browser_and_stays_text(serve, new_tab, sqlite_address):
    tab = new_tab(serve(tracked(sqlite_address))).open("dam?dam=Birch&part=program")
    tab.enter("What is to be done", AWKWARD)
    tab.sees("is added").sees(AWKWARD, within="table")
    tab.go("Program").sees("of 3 open")
    assert tab.page.locator(".js-plotly-plot").count() == 2
