"""A way of combining and a correlation are set on the Edit page, for a dam and for a step."""

from dashboard.serving.site import Site
from tests.damrisk.portfolio.test_step_ways import model
from tests.dashboard.pages import opened, rerun, words
from tests.dashboard.portfolios import holding
from tests.dashboard.views.edit.test_page import choose, enter, found, go, save


def test_a_step_and_a_dam_get_their_correlations(tmp_path):
    with Site(str(holding(tmp_path / "portfolio.db", model({}, {})))) as site:
        app = opened("edit", dam="mixed")
        go(app, "dam")
        choose(app, "Dependence", "correlation")
        enter(app, "Correlation", "1.5")
        assert "more than 1" in words(app)
        enter(app, "Correlation", "30%")
        go(app, "trees")
        rerun([button for button in app.button if "chevron_right" in button.icon][-1].click())
        choose(app, "Way of combining", "competing")
        choose(app, "Dependence", "correlation")
        enter(app, "Correlation", "0")
        assert found(app.selectbox, "Dependence").value == "correlation"
        save(app)
        dam = site.portfolio(editor=True).load("mixed").dam
        step = dam.trees["t"].steps[-1]
        assert (dam.dependence, step.combine, step.dependence) == (0.3, "competing", 0)
