"""The form of a fitted table."""

import pytest
from scipy import stats

from dashboard.serving.site import Site
from tests.dashboard.pages import opened, words
from tests.dashboard.portfolios import holding
from tests.dashboard.views.edit.test_page import choose, enter, found, go, save
from tests.engine.formulas.fitted.models import text
from tests.models import model


def test_rows_become_a_fitted_curve(tmp_path):
    rows = model(text("").replace("fitted: {}", "{scale: [log, z], rows: [[1, 0.9], [1e5, 1e-5]]}"))
    with Site(str(holding(tmp_path / "portfolio.db", rows))) as site:
        app = opened("edit", dam="test")
        go(app, "tables")
        choose(app, "Given by", "lp3")
        assert "This is blank" in words(app)
        for label, typed in {"Mean": "3,000", "SD": "0.3", "Skew": "0.4"}.items():
            enter(app, f"{label} of log10", typed)
        assert "cannot be a logarithm" in words(app)
        enter(app, "Mean of log10", "3 + 1.5 / 3")
        for years, said in {"5": "too short", "many": "many", "12.5": "whole number"}.items():
            enter(app, "Record (years)", years)
            assert said in words(app)
        enter(app, "Record (years)", "")
        choose(app, "Given by", "lognormal")
        save(app)
        (afp,) = site.portfolio(editor=True).rank_dams()["afp"]
        assert afp == pytest.approx(stats.norm.sf(4.60206, 3.5, 0.3), rel=1e-4)
        choose(app, "Given by", "normal")
        assert found(app.text_input, "Mean").value == ""
