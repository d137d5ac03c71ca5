import plotly.graph_objects as go
import pytest

import damrisk
from damrisk.templates import starter_model


@pytest.fixture(scope="package")
def starter():
    return damrisk.run(damrisk.Upload("starter.yaml", starter_model().encode()))


@pytest.fixture(autouse=True)
def _traces_are_valid(monkeypatch):
    """The product skips plotly's check of each trace, for speed."""
    make = go.Figure.__init__

    def checking(self, *arguments, _validate=True, **keywords):
        make(self, *arguments, **keywords)

    monkeypatch.setattr(go.Figure, "__init__", checking)
