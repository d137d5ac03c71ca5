"""Limits, saving, comparing and actions on the Alternatives page."""

from damrisk import Portfolio
from dashboard.serving.site import Site
from tests.dashboard.pages import opened, rerun, words
from tests.dashboard.portfolios import AWKWARD, holding, model


def press(app, label, **typed):
    for box in app.text_input:
        if box.label in typed:
            box.set_value(typed[box.label])
    return rerun(next(each for each in app.button if each.label == label).click())


def test_a_plan_is_limited_saved_compared_funded_and_deleted(sqlite_address):
    """At $38,865 a year each, High's measure saves 9e-3 lives a year, and Low's 1.8e-4."""
    address = holding(sqlite_address, model("High", 1e-4, 100), model("Low", 1e-4, 2))
    with Site(address):
        app = opened("alternatives", part="plan", budget="2M")
        assert '"fix" at dam "Low" costs $216M per statistical life' in words(app, "warning")
        press(app, "Save", **{"Name of the plan": "All"})
        limits = {"max-csls": "100M", "annual-budget": "0"}
        app = opened("alternatives", part="plan", budget="2M", **limits)
        assert "$1M of $2M, and $0 of $0 a year" in words(app)
        assert "already a plan" in words(press(app, "Save", **{"Name of the plan": "all"}), "error")
        assert "is saved" in words(press(app, "Save", **{"Name of the plan": AWKWARD}), "success")

        app = opened("alternatives", part="saved", plan="All", versus=AWKWARD)
        assert '"All" has 1 more, for $1M' in words(app)
        next(each for each in app.selectbox if each.label == "Status").set_value("funded")
        assert "Added 2 actions" in words(press(app, "Add the actions", Owner="Ann"), "success")
        assert "--ignore-actions" in words(
            opened("alternatives", part="plan", budget="1M"), "error"
        )
        afresh = opened("alternatives", part="plan", budget="1M", **{"ignore-actions": "yes"})
        assert "$1M of $1M" in words(afresh)

        holding(address, model("Low", 2e-4, 2))
        app = opened("alternatives", part="saved", plan="All")
        assert 'Changed: dam "Low"' in words(app, "warning")
        press(app, "Delete this plan")
    with Portfolio(address) as portfolio:
        assert list(portfolio.plans()["name"]) == [AWKWARD]
        assert list(portfolio.actions()["owner"]) == ["Ann", "Ann"]
