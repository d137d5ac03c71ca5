"""The Rivers page, and the links elsewhere on the dashboard and in the report."""

import io
import zipfile
from xml.etree import ElementTree

import pytest
from playwright.sync_api import expect

from damrisk import Portfolio
from damrisk.present import charts
from damrisk.present.charts.diagrams.rivers import river_diagram
from dashboard.serving.exports import models_archive
from dashboard.serving.site import Site
from tests.dashboard.pages import opened, rerun, words
from tests.dashboard.portfolios import AWKWARD, holding, model
from tests.dashboard.server import PATIENCE
from tests.dashboard.views.test_program import named
from tests.folders import CASES

RIVERS = CASES / "cascades"


def river(address, *sheets):
    with Portfolio(address, create=True) as portfolio:
        portfolio.import_files(*(RIVERS / name for name in ("register.csv", *sheets)))
    return address


def grid(app, place=0):
    return app.dataframe[place].value


def test_the_archive_has_the_links_as_an_export_has_them(sqlite_address, tmp_path):
    with Portfolio(river(sqlite_address, "links.csv")) as portfolio:
        archive = zipfile.ZipFile(io.BytesIO(models_archive(portfolio)))
        portfolio.export(tmp_path / "out")
    assert b"UP,MID,0.8" in archive.read("links.csv")
    exported = {file.name: file.read_bytes() for file in (tmp_path / "out").iterdir()}
    assert {name: archive.read(name) for name in archive.namelist()} == exported


def test_the_pages_and_the_report_follow_the_links(sqlite_address):
    with Site(river(sqlite_address, "links.csv")) as site:
        app = opened("rivers")
        assert "screening estimate" in words(app, "info")
        first = grid(app).iloc[0]
        assert (first["name"], first["through"]) == ("UP", "MID, LOW")
        assert first["annual_life_loss_with_cascade"] == pytest.approx(0.0904, rel=1e-3)
        assert "whole river" in words(opened("rivers", part="network"))

        at_the_bay = {"part": "centers", "center": "Bay"}
        assert list(grid(opened("failure-modes", **at_the_bay))["dam_name"]) == ["LOW"]
        sources = grid(opened("failure-modes", upstream="yes", **at_the_bay))
        assert sources["name"][0] == "UP"
        assert sources["annual_life_loss"][0] == pytest.approx(1e-3 * 0.8 * 0.5 * 100)

        portfolio = site.portfolio(editor=True)
        assert "The river down to LOW" in portfolio.report(trials=0, details=0)
        for dam in ("UP", "MID"):
            portfolio.delete_link(dam)
        assert "Linked dams" not in portfolio.report(trials=0, details=0)
        assert "No dams are linked yet" in words(opened("rivers"), "info")


def test_a_link_is_changed_and_deleted_but_a_colleagues_change_is_not_undone(sqlite_address):
    def submit(app, button, chance):
        named(app.number_input, "Chance, from 0 to 1").set_value(chance)
        return rerun(named(app.button, button).click())

    with Site(river(sqlite_address, "links.csv")) as site:
        portfolio = site.portfolio(editor=True)
        app = submit(opened("rivers", part="links", dam="UP"), "Save", 80.0)
        assert "from 0 to 1" in words(app, "error")
        app = submit(app, "Save", 0.25)
        assert list(portfolio.links(dams="UP")["chance"]) == [0.25]
        portfolio.save_link("UP", "LOW", 0.9)
        assert "Somebody else" in words(submit(app, "Save", 0.3), "error")
        assert list(portfolio.links(dams="UP")["chance"]) == [0.9]
        submit(opened("rivers", part="links", dam="UP"), "Delete", 0.9)
        assert list(portfolio.links()["dam"]) == ["MID"]


def test_one_event_has_its_figures_or_says_why_not(sqlite_address):
    with Site(river(sqlite_address)) as site:
        assert "no hazard curve" in words(opened("rivers", part="event"), "error")
        site.portfolio(editor=True).import_files(CASES / "together" / "dams")
        page = words(opened("rivers", part="event"))
        assert "Two or more fail 2.4e-3 a year; 2.1e-4 if independent" in page
        assert "Left out: LOW." in page
        assert "0 to 1" in words(opened("rivers", part="event", correlation="high"), "error")


def test_the_network_and_the_map_show_each_link_and_mark_unknown_losses(tmp_path):
    places = {"A": (40, 179.5), "B": (41, 179), "C": (39, -179.5)}
    dams = [model(d, 1e-4, 5, latitude=y, longitude=x) for d, (y, x) in places.items()]
    store = holding(tmp_path / "p.db", *dams, model("D", 1e-4, 5, name=AWKWARD))
    with Portfolio(store) as portfolio:
        for upper, lower, chance in (("A", "C", 0.8), ("B", "C", 0.25), ("D", "B", 0.5)):
            portfolio.save_link(upper, lower, chance)
        ranking = portfolio.rank_dams(show=["latitude", "longitude"])
        figure = charts.dam_map(ranking, links=portfolio.links())
        portfolio.remove("C")
        whole = portfolio.river("A")
    drawn = ElementTree.fromstring(river_diagram(whole.dams, whole.centers))
    (lines,) = (trace for trace in figure.data if trace.name == "Link downstream")
    assert list(lines.x[:3]) == [179.5, 180, 180.5]  # the short way, across the date line
    assert list(lines.y[4:7]) == [41, 40, 39]
    texts = list(drawn.itertext())
    assert {"Chance 0.8", "Chance 0.25", "Chance 0.5", "Removed: its loss is unknown"} <= set(texts)
    assert "".join(AWKWARD.split()) in "".join("".join(texts).split())


def test_add_a_link_and_have_a_loop_refused(serve, new_tab, sqlite_address):
    def link(lower, chance):
        tab.choose("Downstream dam", lower)
        tab.page.get_by_role("spinbutton").fill(chance)
        tab.press("Save")

    tab = new_tab(serve(river(sqlite_address))).open("rivers?part=links&dam=UP")
    link("MID", "0.8")
    tab.sees("The link from UP to MID is added.")
    tab.page.get_by_alt_text("The dams above MID").wait_for()
    tab.choose("Upper dam", "MID")
    expect(tab.page.get_by_role("spinbutton").last).to_have_value("", timeout=PATIENCE)
    link("UP", "0.1")
    tab.sees("Nothing was saved", within=".box.error").sees("loop", within=".box.error")
    assert tab.page.get_by_role("spinbutton").input_value() == "0.1"
    with Portfolio(sqlite_address) as portfolio:
        assert portfolio.links()[["dam", "chance"]].to_numpy().tolist() == [["UP", 0.8]]
    entries = tab.page.locator(".st-key-navigation a").all()
    assert len({round(entry.bounding_box()["y"]) for entry in entries}) == 1
