"""Every form of the Edit page, without a browser."""

import pytest

import damrisk
from dashboard.drafts.document import SECTIONS
from dashboard.serving.site import Site
from tests.damrisk import three_dams
from tests.damrisk.present.report.dams import DOUBT
from tests.dashboard.drafts.models import DAM
from tests.dashboard.pages import opened, rerun, words
from tests.dashboard.portfolios import AWKWARD, holding, model


@pytest.fixture
def portfolio(tmp_path):
    store = holding(tmp_path / "portfolio.db", DAM, three_dams.upper())
    with Site(str(store)) as site:
        yield site.portfolio(editor=True)


def found(widgets, label, place=0):
    return [widget for widget in widgets if widget.label == label][place]


def enter(app, label, typed, place=0):
    rerun(found(app.text_input, label, place).set_value(typed))


def choose(app, label, option, place=0):
    rerun(found(app.selectbox, label, place).set_value(option))


def menu(app, label, option, place=0):
    rerun(found(app.menu_button, label, place).click(option))


def press(app, label, place=0):
    rerun(found(app.button, label, place).click())


def go(app, section):
    app.query_params["part"] = section
    rerun(app)


def save(app):
    enter(app, "Note for the history", "Why")
    press(app, "Save")


def test_looking_at_every_part_changes_nothing(portfolio):
    app = opened("edit", dam=DAM.id)
    for section in SECTIONS:
        go(app, section)
        for key in getattr(DAM, section) if section != "parameters" else ():
            rerun(app.selectbox[2].set_value(key))
            while closed := [b for b in app.button if "chevron_right" in b.icon]:
                rerun(closed[0].click())
    go(app, "dam")
    go(app, "changes")
    save(app)
    assert found(app.button, "Undo").disabled
    assert "Nothing has changed, so nothing was saved" in words(app)
    assert portfolio.load(DAM.id).revision == 1


def test_build_a_dam_from_nothing(tmp_path):
    with Site(str(tmp_path / "new.db"), create=True) as site:
        app = opened("edit")
        found(app.text_input, "Id of the new dam").set_value("007")
        found(app.text_input, "Name of the new dam").set_value(AWKWARD)
        found(app.selectbox, "Start from").set_value("blank")
        press(app, "Start")
        assert "ranks with no risk" in words(app, "warning")
        enter(app, "Add a tree", "flood")
        menu(app, "Add a step", "Branches")
        enter(app, "Probability", "1/1,000")
        menu(app, "More", "End the pathway here", 1)
        menu(app, "Add a step", "Failure modes")
        go(app, "parameters")
        enter(app, "Add a parameter", "flaw")
        enter(app, "Value", "uniform(0.1, 0.3)")
        go(app, "pfms")
        enter(app, "Add a failure mode", AWKWARD)
        enter(app, "Probability", "flaw")
        menu(app, "More", "Add a route if it does not happen")
        enter(app, "Probability", "5%", 1)
        rerun(app.multiselect[0].select(app.multiselect[0].options[0]))
        choose(app, "Consequences of a breach", " ")
        enter(app, "Add a center", "Town")
        enter(app, "Life loss", "10")
        assert "Annual damage of the draft \u2013" in words(app)
        enter(app, "Damage (\\$)", "$2M")
        go(app, "alternatives")
        enter(app, "Add an alternative", "filter")
        enter(app, "Capital cost (\\$)", "1.5M")
        choose(app, "Add a change", "0")
        enter(app, "Becomes", "0")
        go(app, "investigations")
        enter(app, "Add an investigation", "drilling")
        enter(app, "Cost (\\$)", "50k")
        rerun(app.multiselect[0].select("flaw"))
        save(app)
        assert "Saved as revision 1" in words(app)
        dam = site.portfolio(editor=False).load("007").dam
    assert (dam.name, list(dam.pfms)) == (AWKWARD, [AWKWARD])
    afp = 1e-3 * (0.2 + 0.8 * 0.05)
    result = damrisk.run(dam)
    assert (result.afp, result.annual_life_loss, result.annual_damage) == pytest.approx(
        (afp, 10 * afp, 2e6 * afp)
    )
    assert damrisk.run(dam, alternatives="filter").afp == pytest.approx(5e-5)
    assert (dam.alternatives["filter"].cost, dam.investigations["drilling"].cost) == (1.5e6, 5e4)


def test_a_change_is_saved_as_a_revision_on_both_stores(store_address):
    with Site(holding(store_address, three_dams.lower())) as site:
        app = opened("edit", dam="lower", part="pfms")
        enter(app, "Probability of breach", "10%")
        save(app)
        assert "Saved as revision 2" in words(app)
        portfolio = site.portfolio(editor=False)
        assert portfolio.history("lower")["note"].iloc[-1] == "Why"
        assert portfolio.rank_dams()["afp"][0] == pytest.approx(5e-5 * 0.1)


def test_a_typed_zero_is_saved_and_a_blank_stays_blank_on_both_stores(store_address):
    with Site(holding(store_address, model("A", 1e-4, 10, "Town"))) as site:
        app = opened("edit", dam="A", part="pfms")
        for typed, document in (("", {}), ("0", {"damage": 0}), ("", {})):
            enter(app, "Life loss", "")
            enter(app, "Damage (\\$)", typed)
            save(app)
            saved = site.portfolio(editor=False).load("A").dam.to_document()
            assert saved["pfms"]["only"]["consequences"] == {"Town": document}
        assert "damage removed 0" in words(opened("dam", dam="A", part="history"))


def test_extending_a_table_settles_the_doubt_of_a_curve_that_ends_at_the_crest(sqlite_address):
    with Site(sqlite_address, create=True) as site:
        portfolio = site.portfolio(editor=True)
        portfolio.import_files(DOUBT / "hazard-ends-at-crest.yaml")
        app = opened("edit", dam="H1", part="parameters")
        enter(app, "Value", "420")
        assert "could put the dam above" in words(app)
        go(app, "tables")
        rerun(app.checkbox[0].check())
        assert "could put the dam above" not in words(app)
        save(app)
        assert portfolio.explain("H1").afp == pytest.approx(2.5418e-7, rel=0.01)


def test_a_draft_outlasts_a_change_of_dam_and_a_closed_tab(portfolio):
    app = opened("edit", dam="upper", part="pfms")
    enter(app, "Probability of breach", "0.5-0.6")
    choose(app, "Dam", DAM.id)
    assert "unsaved draft of Upper Dam" in words(app)
    choose(app, "Dam", "upper")
    assert found(app.text_input, "Probability of breach").value == "0.5-0.6"
    later = opened("edit", dam="upper", part="pfms")
    assert found(later.text_input, "Probability of breach").value == "0.5"
    press(later, "Resume")
    assert found(later.text_input, "Probability of breach").value == "0.5-0.6"
    go(later, "changes")
    press(later, "Discard it")
    assert "with changes" not in words(later)
    assert "unsaved draft" not in words(later)


def test_a_draft_with_no_changes_follows_the_portfolio(portfolio):
    app = opened("edit", dam="upper", part="pfms", item="piping")
    portfolio.save(three_dams.upper(0.4))
    assert found(rerun(app).text_input, "Probability of breach").value == "0.4"


def test_a_problem_leads_to_its_place(portfolio):
    app = opened("edit", dam=DAM.id, part="subtrees")
    menu(app, "Arrange", "Delete")
    press(app, "Show", -1)
    assert found(app.selectbox, "Tree").value == "earthquake"
    assert found(app.selectbox, "Sub-tree to use").value == "exposure"


def test_a_refused_name_says_why_and_changes_nothing(portfolio):
    app = opened("edit", dam=DAM.id, part="parameters")
    enter(app, "Parameter", "flaw")
    assert '"flaw" is here already' in words(app)
    assert found(app.text_input, "Parameter").value == "crest"


def test_a_copy_is_another_dam_with_the_same_model(portfolio):
    app = opened("edit", dam="upper")
    found(app.text_input, "Id of the new dam").set_value("twin")
    found(app.selectbox, "Start from").set_value(f"copy {DAM.id}")
    press(app, "Start")
    save(app)
    assert portfolio.load("twin").dam == DAM.model_copy(update={"id": "twin", "name": "twin"})


def test_a_reader_may_try_changes_and_cannot_save_even_past_the_button(tmp_path):
    store = holding(tmp_path / "portfolio.db", three_dams.upper())
    with Site(str(store), read_only=True) as site:
        app = opened("edit", dam="upper", part="pfms")
        enter(app, "Probability of breach", "1")
        assert "1.0e-3 saved 6.0e-4" in words(app)
        assert found(app.button, "Save").disabled
        draft = app.session_state["edit-drafts"]["upper"]
        draft.note = "Why"
        app.session_state["edit-command"] = draft, "save", None
        assert "Not saved" in words(rerun(app), "error")
        assert site.portfolio(editor=True).load("upper").revision == 1
