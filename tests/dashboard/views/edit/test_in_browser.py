"""Editing in a real browser."""

import re

import pytest
from playwright.sync_api import expect

import damrisk
from tests.damrisk import three_dams
from tests.dashboard.drafts.models import DAM
from tests.dashboard.portfolios import AWKWARD, holding, model
from tests.dashboard.server import PATIENCE, Tab, serving

RISK = ".st-key-edit-risk"
NOTE = "Note for the history"


@pytest.fixture(scope="module")
def store(tmp_path_factory):
    """Each test changes a dam of its own."""
    small = three_dams.edge() | {"id": "shared", "name": "Shared Dam"}
    tiny = DAM.to_document()
    tiny["consequences"]["breach"]["Town"]["life_loss"] = 0.01
    dams = (
        three_dams.upper(),
        three_dams.lower(),
        small,
        tiny | {"id": "grid"},
        tiny | {"id": "moves"},
    )
    awkward = model("awkward", 1e-6, 1, AWKWARD)
    return holding(tmp_path_factory.mktemp("edit") / "portfolio.db", *dams, awkward)


@pytest.fixture(scope="module")
def visitor(store, browser):
    tabs = []

    def opened(user, path):
        headers, clipboard = {"X-User": user}, ["clipboard-read", "clipboard-write"]
        tabs.append(Tab(browser, url, extra_http_headers=headers, permissions=clipboard))
        return tabs[-1].open(path)

    with serving(store, "--behind-proxy", "--user-header", "X-User") as url:
        yield opened
    assert [request for tab in tabs for request in tab.foreign] == []


def saved(store, dam):
    with damrisk.Portfolio(store) as portfolio:
        last = portfolio.history(dam).iloc[-1]
        return portfolio.load(dam).dam, (last["revision"], last["author"], last["note"])


def boxes(tab, label):
    return tab.page.get_by_role("textbox", name=label, exact=True)


def holds(tab, label, *values):
    for place, value in enumerate(values):
        expect(boxes(tab, label).nth(place)).to_have_value(value, timeout=PATIENCE)
    expect(boxes(tab, label)).to_have_count(len(values), timeout=PATIENCE)
    return tab.settled()


def save(tab, note, revision, button="Save"):
    boxes(tab.settled(), NOTE).fill(note)
    tab.press(button)
    tab.sees(f"Saved as revision {revision}.")


def test_change_a_probability_save_and_see_the_rank_move(visitor, store):
    tab = visitor("ann", "").first_row("Lower Dam")
    tab.open("edit?dam=upper&part=pfms&item=piping")
    tab.enter("Probability of breach", "40")
    tab.sees("more than 1", within=".fault")
    tab.press("Save")
    tab.sees("Mend the problems first")

    tab.enter("Probability of breach", "40%")
    holds(tab, "Probability of breach", "0.4").go("Portfolio").first_row("Lower Dam")
    tab.go("Edit").part("Failure modes")
    holds(tab, "Probability of breach", "0.4")
    tab.page.reload()
    holds(tab, "Probability of breach", "0.4")

    # U = 1 - 0.5 x 0.6 = 0.7, and ALL = 1e-3 x (0.5 x 10 + 0.4 x 110) x 0.7 / 0.9.
    tab.sees("7.0e-4 saved 6.0e-4", within=RISK).sees("3.8e-2 saved 2.3e-2", within=RISK)
    save(tab, "New <b>borings</b>", 2)
    tab.go("Portfolio").first_row("Upper Dam")
    dam, signature = saved(store, "upper")
    assert dam == damrisk.read_model(three_dams.upper(0.4))
    assert signature == (2, "ann", "New <b>borings</b>")


def test_meet_a_conflicting_save_and_lose_nothing(visitor, store):
    ann = visitor("ann", "edit?dam=shared&part=pfms&item=left")
    bob = visitor("bob", "edit?dam=shared&part=pfms&item=right")
    ann.enter("Probability of breach", "1/10")
    holds(ann, "Probability of breach", "0.1")
    bob.enter("Probability of breach", "20%")
    save(holds(bob, "Probability of breach", "0.2"), "Right abutment", 2)

    boxes(ann, NOTE).fill("Left abutment")
    ann.press("Save")
    ann.sees("Not saved").sees(re.compile("bob changed it.*Right abutment"))
    ann.sees(re.compile(r'PFM "right", p\s*0.5\s*0.2'), within=".st-key-edit-conflict")
    mine = damrisk.read_model(damrisk.Upload("mine.yaml", ann.download("Download my draft")))
    assert (mine.pfms["left"].p, mine.pfms["right"].p) == (0.1, 0.5)
    ann.press("Merge their changes into my draft")
    ann.sees("Their changes are in your draft").press("Save")
    ann.sees("Saved as revision 3.")
    dam, signature = saved(store, "shared")
    assert (dam.pfms["left"].p, dam.pfms["right"].p) == (0.1, 0.2)
    assert signature == (3, "ann", "Left abutment")

    # Bob still has revision 2 in sight, and changes what Ann changes next.
    bob.enter("Probability of breach", "30%")
    bob.sees("ann changed it")
    ann.choose("Failure mode", "right")
    holds(ann, "Probability of breach", "0.2").enter("Probability of breach", "25%")
    save(holds(ann, "Probability of breach", "0.25"), "Second thoughts", 4)
    boxes(bob, NOTE).fill("Agreed at the board")
    bob.press("Save mine over revision 3")
    bob.sees('You both changed PFM "right", p')
    assert saved(store, "shared")[1][0] == 4
    save(bob, "Agreed at the board", 5, "Save mine over revision 4")
    assert saved(store, "shared")[0].pfms["right"].p == 0.3


def test_paste_into_a_table(visitor, store):
    tab = visitor("ann", "edit?dam=grid&part=tables&item=frequency")
    grid = tab.page.locator('[data-testid="stDataFrame"]')
    block = "680\t2%\r\n700\t1/10,000\r\n710.25\t1E-07\r\n"
    tab.first_row("660").page.evaluate("text => navigator.clipboard.writeText(text)", block)
    grid.click(position={"x": 150, "y": 36 + 28 * 1.5})
    expect(grid.locator('td[aria-selected="true"]')).to_have_text("680", timeout=PATIENCE)
    expect(grid.locator("canvas:focus-within")).to_have_count(1, timeout=PATIENCE)
    tab.page.keyboard.press("Control+V")
    tab.sees("with changes").sees("710.25", within="[data-testid=stDataFrame]")
    save(tab, "New hydrology", 2)
    pasted = ((660, 0.5), (680, 0.02), (700, 1e-4), (710.25, 1e-7))
    assert saved(store, "grid")[0].tables["frequency"].rows == pasted

    boxes(tab.settled(), "Or replace all rows").fill("Stage\tAEP\n650,5\t0,9\n720\t1,5E-08\n")
    tab.page.keyboard.press("Control+Enter")
    tab.first_row("650.5").press("Undo")
    tab.first_row("660").press("Redo")
    save(tab.first_row("650.5"), "From Europe", 3)
    assert saved(store, "grid")[0].tables["frequency"].rows == ((650.5, 0.9), (720, 1.5e-8))

    block = "AEP (%)\tStage (ft)\n50\t655\n0.01\t702\nSource: <b>2024</b> study\n"
    boxes(tab.settled(), "Or replace all rows").fill(block)
    tab.page.keyboard.press("Control+Enter")
    tab.sees("Pasted 2 rows, with Stage (ft) as x, AEP (%) as value. Percentages as fractions.")
    save(tab.sees("Left out: row 4 (a remark).").first_row("655"), "In percent", 4)
    assert saved(store, "grid")[0].tables["frequency"].rows == ((655, 0.5), (702, 1e-4))


def test_names_show_as_typed(visitor):
    tab = visitor("ann", "edit?dam=awkward")
    tab.sees(" ".join(AWKWARD.split()[:3]), within='[class*="st-key-edit-step-"]')
    for part, shown in (("Failure modes", "SRP given as"), ("Alternatives", "Factors")):
        tab.part(part).sees(shown).settled()
        marked_up = tab.page.locator(".st-key-edit-form").locator("b, code, del, em, img, a")
        assert marked_up.count() == 0
    assert AWKWARD in tab.page.locator(".st-key-edit-form").inner_text().replace("\u2060", "")


def test_numbers_stay_with_their_events_through_moves_and_undo(visitor, store):
    tab = visitor("ann", "edit?dam=moves&part=pfms&item=piping")

    def arrange(place, action):
        tab.page.get_by_role("button", name="More").nth(place).click()
        tab.page.get_by_role("menuitem", name=action, exact=True).click()

    boxes(holds(tab, "Probability", "flaw", "0.01", "0.001", "0.3"), "Probability").last.fill("0.7")
    arrange(3, "Move up")
    holds(tab, "Probability", "flaw", "0.7", "0.01", "0.001")
    arrange(0, "Insert above")
    holds(tab, "Probability", "", "flaw", "0.7", "0.01", "0.001").press("Undo")
    holds(tab, "Probability", "flaw", "0.7", "0.01", "0.001").press("Undo")
    holds(tab, "Probability", "flaw", "0.01", "0.001", "0.7").press("Undo")
    holds(tab, "Probability", "flaw", "0.01", "0.001", "0.3")
    arrange(1, "Delete")
    save(holds(tab, "Probability", "flaw", "0.3"), "No filter", 2)
    events = saved(store, "moves")[0].pfms["piping"].events
    assert events == DAM.pfms["piping"].events[::2]
