"""Scenarios in a real browser."""

import io

import openpyxl
import pytest
from playwright.sync_api import expect

from damrisk import Portfolio
from tests.damrisk.test_scenarios import afp, gated
from tests.dashboard.portfolios import holding
from tests.dashboard.server import PATIENCE


def test_add_a_scenario_in_the_editor_and_see_it_on_the_dams_page(serve, new_tab, tmp_path):
    store = holding(tmp_path / "p.db", gated())
    tab = new_tab(serve(store)).open("edit?dam=gated&part=scenarios")
    tab.enter("Add a scenario", "logs")
    expect(tab.page.get_by_role("combobox", name="Scenario")).to_have_value(
        "logs", timeout=PATIENCE
    )
    tab.settled()
    tab.choose("Add a branch", 'Step "debris", branch "blocked"')
    box = tab.page.get_by_role("textbox", name="debris")
    box.fill("100%", timeout=PATIENCE)
    box.press("Enter")
    tab.sees("2.1e-3")
    tab.enter("Note for the history", "A what-if")
    tab.press("Save")
    tab.sees("Revision 2")
    with Portfolio(store) as portfolio:
        assert portfolio.explain("gated", scenario="logs").afp == pytest.approx(afp(blockage=1))

    tab.open("dam?dam=gated&part=scenarios").sees("The gates never jam").sees("-36%")
    tab.open("dam?dam=gated&scenario=wetter").sees('not in scenario "wetter"').sees("1.5e-3")
    book = openpyxl.load_workbook(io.BytesIO(tab.download("Download the results")))
    assert book["scenarios"].max_row == 6

    tab.open("").choose("Scenario", "wetter")
    tab.sees('the dams that have scenario "wetter"').sees("4.6e-3")  # three times the base's AFP
    assert "scenario=wetter" in tab.page.url
    tab.open("failure-modes?scenario=wetter").sees("A what-if")
