"""Pages without a browser, for breadth."""

import html
import re

from streamlit.testing.v1 import AppTest
from streamlit.util import calc_hash

from dashboard.serving.server import SCRIPT


def opened(name, **query):
    """A page after one run. Call it inside `with Site(address):`."""
    app = AppTest.from_file(str(SCRIPT), default_timeout=300)
    app._page_hash = calc_hash(name)  # AppTest's own switch_page knows only pages that are files
    app.query_params.update(query)
    return rerun(app)


def rerun(app_or_widget):
    app = app_or_widget.run()
    assert [(error.message, error.stack_trace) for error in app.exception] == []
    return app


def words(app, kind=""):
    """The page's text; or only that in its boxes of a kind, such as `error`."""
    parts = (element.proto.body for element in app.get("html"))
    mark = f'class="box {kind}"' if kind else "class="
    chosen = (part for part in parts if mark in part and not part.startswith("<style"))
    return html.unescape(" ".join(re.sub(r"<[^>]*>", " ", " ".join(chosen)).split()))
