import damrisk
from dashboard.serving.site import Site
from tests.dashboard.pages import opened, rerun, words


def test_a_form_opened_earlier_keeps_both_its_change_and_a_colleagues(sqlite_address):
    with damrisk.Portfolio(sqlite_address, create=True) as colleague, Site(sqlite_address):
        app = opened("data", part="settings")
        colleague.change_settings(vsl=5e6, guidelines="usace")
        app.number_input[0].set_value(2.75)
        app = rerun(next(b for b in app.button if b.label == "Save the settings").click())
        saved = colleague.settings()
    assert (saved.discount_rate, saved.vsl, saved.guidelines.name) == (0.0275, 5e6, "USACE")
    assert "USACE" in words(app, "success")
    assert [field.value for field in app.number_input] == [2.75, 5, 1]
