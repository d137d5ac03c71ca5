"""Every page, without a browser. Expected figures are products of the inputs."""

import io
import json
import zipfile
from datetime import date
from pathlib import Path

import pytest

from damrisk import Portfolio, ReadOnlyError, Upload
from dashboard.serving.exports import models_archive
from dashboard.serving.site import Site
from dashboard.widgets import filters
from tests.damrisk.present.report.dams import gated
from tests.dashboard.pages import opened, rerun, words
from tests.dashboard.portfolios import holding, model, register, with_examples
from tests.neo4j_server import Neo4jServer
from tests.stores import require_neo4j

VIEWS = [
    ("portfolio", {}, "Ranked dams"),
    ("portfolio", {"part": "map"}, "No dam has the attributes latitude"),
    ("failure-modes", {}, "greatest ALL"),
    ("failure-modes", {"part": "kinds"}, "Ranked groups"),
    ("failure-modes", {"part": "centers"}, "All centers"),
    ("dam", {}, "Against the guidelines"),
    ("dam", {"part": "trees"}, "Critical pathways"),
    ("dam", {"part": "kinds", "tail": "0.02%"}, "at an annual probability of 0.0002"),
    ("dam", {"part": "uncertainty", "trials": "1000"}, "Tornado"),
    ("dam", {"part": "comparisons"}, "Common-cause adjustment"),
    ("dam", {"part": "history"}, "Revisions"),
    ("alternatives", {}, "Before and after"),
    ("alternatives", {"part": "plan"}, "Risk against spending"),
    ("alternatives", {"part": "plan", "budget": "$4M"}, "What to build"),
    ("investigations", {}, "Value against cost"),
    ("data", {}, "What you can import"),
    ("data", {"part": "download"}, "Workbook"),
    ("data", {"part": "settings"}, "Reclamation"),
]
INVENTORY = Upload("dams.csv", b"NID ID,Dam Name,State\nZZ00001,Listed Dam (fictional),Ohio\n")


@pytest.fixture
def two_dams(sqlite_address):
    """High has the greater ALL (1e-2 against 2e-3), and Low the greater AFP."""
    high, low = model("High", 1e-4, 100, state="Ohio"), model("Low", 1e-3, 2, state="Utah")
    with Site(holding(sqlite_address, high, low)) as site:
        yield site.portfolio(editor=True)


def ranked(app):
    return [name.split()[0] for name in app.dataframe[0].value["name"]]


def button(app, label):
    return next(each for each in app.button if each.label == label)


def test_every_page_opens_on_both_stores(store_address):
    with Site(with_examples(store_address), read_only=True):
        for name, query, expected in VIEWS:
            app = opened(name, **query)
            assert (words(app, "error"), expected in words(app)) == ("", True), (name, query)


def test_a_tail_that_is_no_probability_leaves_the_kinds_of_risk_in_sight(two_dams):
    app = opened("dam", dam="High", part="kinds", tail="100")
    assert "give 1/100" in words(app, "error")
    assert "1.0e-2" in words(app)


@pytest.mark.parametrize("state", ["empty", "inventory", "no life loss", "no dam passes"])
def test_every_page_copes_with_little_to_show(sqlite_address, state):
    with Site(sqlite_address, create=True) as site:
        portfolio = site.portfolio(editor=True)
        if state != "empty":
            portfolio.import_files(INVENTORY if state == "inventory" else register(("A", 1e-6, 0)))
        above = {"above": "yes"} if state == "no dam passes" else {}
        for name, query, _ in VIEWS:
            assert words(opened(name, **query, **above), "error") == "", (name, query)


def test_headline_figures_add_up_and_unassessed_dams_are_counted_apart(two_dams):
    two_dams.import_files(INVENTORY)
    said = words(opened("portfolio", inventory="yes"))
    assert "Dams assessed 2 and 1 not assessed" in said
    assert "1.2e-2 lives a year" in said
    assert "Expected failures 1.1e-3" in said
    assert "ZZ00001 Listed Dam (fictional)" in said


def test_an_inventory_alone_is_listed_at_once_and_nothing_is_judged(sqlite_address):
    rows = "NID ID,Dam Name,Hazard Class,Condition Assessment\nZZ1,A,Low,Fair\nZZ2,B,High,Poor\n"
    with Site(sqlite_address, create=True) as site:
        site.portfolio(editor=True).import_files(Upload("dams.csv", rows.encode()))
        said = words(opened("portfolio"))
        for name in ("alternatives", "investigations"):
            assert words(opened(name), "info") == filters.NONE_ASSESSED
    assert "ZZ2 B High Poor ZZ1 A Low Fair" in said
    assert "Above a guideline \u2013" in said


def test_damage_that_is_not_given_never_reads_as_zero(two_dams):
    two_dams.import_files(Upload("r.csv", b"dam,pfm,loading,afp,life_loss\nWeir,a,flood,1e-2,9\n"))
    app = opened("portfolio")
    assert "Annual damage \u2265 $1.1k a year, given only in part" in words(app)
    assert app.dataframe[0].value["annual_damage"].isna().tolist() == [True, False, False]
    assert "Annual damage \u2013 not given" in words(opened("dam", dam="Weir"))
    two_dams.save(
        gated("Gated") | {"alternatives": {"fix": {"cost": 9, "factors": {"flood": 0.5}}}}
    )
    assert "Damage is not given, or only in part, for 1 dam" in words(opened("alternatives"))
    two_dams.remove("Gated")
    two_dams.remove("High")
    two_dams.remove("Low")
    assert "Annual damage \u2013 not given" in words(opened("portfolio"))
    for name, query, _ in [*VIEWS, ("edit", {}, "")]:
        app = opened(name, **query, by="annual_damage")
        assert ("$0" in words(app), words(app, "error")) == (False, ""), (name, query)


def test_a_tree_shows_the_risk_of_each_branch(sqlite_address):
    with Site(holding(sqlite_address, gated("A"))):
        said = words(opened("dam", part="trees"))
    assert "Spillway gates jammed 1.0e-3 1.0e-1 100 53% open 9.0e-4 9.0e-2 100 47%" in said


def test_the_address_chooses_the_order_and_the_dams(two_dams):
    assert ranked(opened("portfolio")) == ["High", "Low"]
    assert ranked(opened("portfolio", by="afp")) == ["Low", "High"]
    app = opened("portfolio", **{"where.state": "Utah"})
    assert ranked(app) == ["Low"]
    assert "Only where state is Utah" in words(app)


def test_the_way_of_combining_changes_the_figures(sqlite_address):
    dam = model("Twin", 0.5, 1)
    dam["pfms"]["other"] = dam["pfms"]["only"] | {"p": 0.5}
    dam["subtrees"]["end"]["steps"] = [{"failure": ["only", "other"]}]
    with Site(holding(sqlite_address, dam)):
        assert "Expected failures 7.5e-1" in words(opened("portfolio"))
        assert "Expected failures 1 a year" in words(opened("portfolio", combine="sum"))
        assert "(AFP) 1 a year" in words(opened("dam", combine="sum"))


@pytest.mark.parametrize(
    ("name", "query", "message"),
    [
        ("portfolio", {"combine": "onion"}, 'Did you mean "union"?'),
        ("portfolio", {"estimate": "median"}, "not an estimate"),
        ("portfolio", {"by": "height"}, "not a figure to rank by"),
        ("portfolio", {"where.stat": "Ohio"}, 'Did you mean "state"?'),
        ("dam", {"dam": "Hihg"}, "Hihg"),
        ("dam", {"part": "trees", "tree": "flood"}, "flood"),
        ("alternatives", {"part": "plan", "budget": "plenty"}, "plenty"),
        ("alternatives", {"part": "plan", "budget": "1M", "build": "High:gone"}, "gone"),
    ],
)
def test_a_wrong_address_gives_a_message_and_no_other_figures(two_dams, name, query, message):
    assert message in words(opened(name, **query), "error")


def test_a_filter_that_no_dam_meets_suggests_the_nearest(two_dams):
    assert 'Did you mean "Utah"?' in words(
        opened("portfolio", **{"where.state": "Utha"}), "warning"
    )


def test_a_plan_names_the_dams_that_it_cannot_help(sqlite_address):
    with Site(holding(sqlite_address, model("K7", 1e-2, 100, "Mill Dam"))):
        assert "guidelines: Mill Dam." in words(opened("alternatives", part="plan", budget="1M"))


def test_a_reader_evaluates_a_dam_once_for_all_budgets_until_it_changes(store_address):
    holding(store_address, model("A", 1e-3, 10))
    left = []
    with Portfolio(
        store_address, read_only=True, progress=lambda *at: left.append(at[2])
    ) as reader:
        assert reader.plan(1e6).result.after.afp == pytest.approx(1e-4)
        assert any(left)
        left.clear()
        reader.plan(2e6)
        assert not any(left)
        holding(store_address, model("A", 5e-3, 10))
        assert reader.plan(1e6).result.after.afp == pytest.approx(5e-4)


def test_long_work_on_many_dams_waits_to_be_asked_for_once(two_dams, monkeypatch):
    monkeypatch.setattr(filters, "_AT_ONCE", 1)
    app = opened("alternatives")
    assert not app.dataframe
    app = rerun(button(app, "Evaluate the alternatives").click())
    assert len(app.dataframe[0].value) == 2
    assert "$1M of $1.5M" in words(opened("alternatives", part="plan", budget="1.5M"))
    assert "Ranked" not in words(opened("investigations"))


def test_history_shows_the_difference_and_restores(two_dams):
    two_dams.save(model("High", 5e-4, 100, state="Ohio"), author="Ben", note="New borings")
    app = opened("dam", dam="High", part="history")
    assert "Ben New borings" in words(app)
    assert "Whole dam 1.0e-4 5.0e-4 1.0e-2 5.0e-2" in words(app)
    app = rerun(button(app, "Restore").click())
    assert words(app, "success") == "Revision 1 is restored, as revision 3."
    assert two_dams.explain("High").afp == pytest.approx(1e-4)


def test_a_restore_does_not_land_on_a_revision_that_was_not_in_sight(two_dams):
    two_dams.save(model("High", 5e-4, 100))
    app = opened("dam", dam="High", part="history")
    two_dams.save(model("High", 7e-4, 100))
    rerun(button(app, "Restore").click())
    assert two_dams.explain("High").afp == pytest.approx(7e-4)


def test_settings_are_typed_in_percent_and_millions(two_dams):
    app = opened("data", part="settings")
    app.number_input[0].set_value(2.75)
    app.number_input[1].set_value(11.6)
    app.selectbox[2].set_value("usace")
    assert "saved" in words(rerun(button(app, "Save the settings").click()), "success")
    saved = two_dams.settings()
    assert (saved.discount_rate, saved.vsl, saved.guidelines.name) == (0.0275, 11.6e6, "USACE")


def test_a_file_with_problems_is_not_offered_for_import(two_dams):
    bad = register(("A", 7, 1), ("B", 1e-4, "many"))
    app = opened("data")
    app = rerun(app.file_uploader[0].set_value([(bad.name, bad.data, "text/csv")]))
    assert words(app, "error").startswith("2 problems register.csv")
    assert not app.button


def test_an_import_applies_only_the_preview_that_was_in_sight(two_dams):
    file = register(("New", 1e-4, 1))
    app = opened("data")
    app = rerun(app.file_uploader[0].set_value([(file.name, file.data, "text/csv")]))
    assert "1 dam added" in words(app)
    two_dams.import_files(register(("New", 3e-4, 1)))
    app = rerun(button(app, "Apply these changes").click())
    assert "changed meanwhile" in words(app, "info")
    assert "New changed 3.0e-4 1.0e-4" in words(app)
    assert two_dams.explain("New").afp == pytest.approx(3e-4)


def test_a_past_register_is_uploaded_with_its_scale_and_actions(two_dams):
    two_dams.import_files(register(("New", 3e-4, 1)))
    files = [
        ("scale.yaml", b"likelihood: {High: [1e-4, 1e-2]}", "text/yaml"),
        ("old.csv", b"Dam,PFM,Loading,AFP,Life loss\nNew,a,flood,High,1", "text/csv"),
        ("actions.csv", b"Dam,Action\nNew,Drill", "text/csv"),
    ]
    app = opened("data")
    app.date_input[0].set_value(date(2010, 1, 2))
    app = rerun(app.file_uploader[0].set_value(files))
    assert "1 dam added to the history. 1 action added." in words(app)
    rerun(button(app, "Apply these changes").click())
    assert list(two_dams.history("New")["afp"]) == pytest.approx([3e-4, 1e-3])
    assert two_dams.explain("New").afp == pytest.approx(3e-4)
    assert list(two_dams.actions()["action"]) == ["Drill"]


def test_a_model_is_uploaded_with_its_curve_file(two_dams):
    dam = model("Curved", 1e-4, 1) | {"tables": {"response": {"file": "curves/response.csv"}}}
    dam["pfms"]["only"]["p"] = "response(15)"
    files = [("dam.json", json.dumps(dam).encode(), "application/json")]
    app = rerun(opened("data").file_uploader[0].set_value(files))
    assert "response.csv" in words(app, "error")
    files.append(("response.csv", b"Stage,SRP\n10,0.002\n20,0.004\n", "text/csv"))
    app = rerun(app.file_uploader[0].set_value(files))
    rerun(button(app, "Apply these changes").click())
    assert two_dams.explain("Curved").afp == pytest.approx(0.003)


def test_the_archive_of_models_imports_again_unchanged(two_dams):
    archive = zipfile.ZipFile(io.BytesIO(models_archive(two_dams)))
    files = [Upload(name, archive.read(name)) for name in archive.namelist()]
    assert sorted(two_dams.import_files(*files).dams.unchanged) == ["High", "Low"]


@pytest.mark.parametrize("what", ["the archive", "the workbook", "the report"])
def test_a_download_is_offered_once_it_is_made(two_dams, what):
    app = rerun(button(opened("data", part="download"), f"Make {what}").click())
    assert [each.proto.label for each in app.get("download_button")] == [f"Download {what}"]


@pytest.mark.parametrize(("read_only", "editor"), [(True, True), (False, False)])
def test_read_only_is_enforced_below_the_pages(store_address, read_only, editor):
    with Site(holding(store_address, model("A", 1e-4, 1)), read_only=read_only) as site:
        portfolio = site.portfolio(editor=editor)
        for change in (
            lambda: portfolio.import_files(register(("B", 1e-4, 1))),
            lambda: portfolio.save(model("A", 2e-4, 1)),
            lambda: portfolio.change_settings(vsl=1e6),
            lambda: portfolio.remove("A"),
        ):
            with pytest.raises(ReadOnlyError):
                change()


def test_a_lost_file_gives_a_message_and_the_page_comes_back_with_it(two_dams):
    app, file = opened("portfolio"), Path(two_dams.address)
    moved = file.rename(file.with_suffix(".moved"))
    assert "cannot be used just now" in words(rerun(app), "error")
    assert not app.dataframe
    moved.rename(file)
    assert ranked(rerun(button(app, "Try again").click())) == ["High", "Low"]


def test_a_lost_neo4j_gives_a_message(tmp_path, monkeypatch):
    require_neo4j()
    with Neo4jServer(tmp_path) as server:
        for name, value in server.environment.items():
            monkeypatch.setenv(name, value)
        with Site(holding(server.address, model("A", 1e-4, 1))):
            app = opened("portfolio")
            assert ranked(app) == ["A"]
            server.stop()
            assert "cannot be used just now" in words(rerun(app), "error")


def test_two_dams_of_one_name_can_both_be_chosen(sqlite_address):
    twins = model("A", 1e-4, 1, "Mill Dam"), model("B", 2e-4, 1, "Mill Dam")
    with Site(holding(sqlite_address, *twins)):
        assert opened("dam").selectbox[0].options == ["Mill Dam [A]", "Mill Dam [B]"]


def test_the_pages_refuse_to_run_outside_damrisk_serve():
    assert "damrisk serve" in words(opened("portfolio"), "error")
