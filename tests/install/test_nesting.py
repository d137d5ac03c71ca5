"""The build rewrites what it can, and stops at what it cannot."""

import pytest

from hatch_build import LAZY_EXPORTS, nested
from tests.folders import PROJECT


def rewritten(source, file="damrisk/any.py"):
    return nested(source.encode(), file, PROJECT).decode()


@pytest.mark.parametrize(
    "marked",
    [
        "from @engine import errors",
        "def f():\r\n    from @loaders.models import (\r\n        schema,\r\n    )\r\n",
        "\f\nx = '\u00e9\u2028'; from @graphstore import a; from @dashboard.b import c",
        "from engineering import a\nfrom .engine import b\nfrom damrisk import engine",
        '"""\nfrom engine import errors\n"""  # from engine import errors',
        'open("dashboard.html"); row["engine"]; print("engine.py", "engine. Then")',
    ],
)
def test_only_imports_are_rewritten(marked):
    assert rewritten(marked.replace("@", "")) == marked.replace("@", "damrisk.")


def test_the_lazy_exports_are_rewritten():
    marked = '{"@engine.errors": "A", "@graphstore": "B", "damrisk.portfolio": "C"}'
    assert rewritten(marked.replace("@", ""), LAZY_EXPORTS) == marked.replace("@", "damrisk.")


@pytest.mark.parametrize(
    "source",
    [
        "import engine",
        "import os, engine.errors as errors",
        "from \\\n engine import errors",
        'HOME = "engine.errors"',
        'HOME = "graphstore.errors:StoreError"',
        'import_module(f"engine.{name}")',
        'importlib.import_module(".errors", package="engine")',
        'files("dashboard")',
        'sys.modules["loaders"]',
    ],
)
def test_any_other_form_stops_the_build(source):
    with pytest.raises(ValueError, match=r"damrisk/any\.py, line 2: the wheel cannot rename"):
        rewritten(f"\n{source}")
