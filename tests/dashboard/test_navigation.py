from damrisk.memory import OUT_OF_MEMORY
from dashboard import navigation
from dashboard.serving.site import Site
from tests.dashboard.pages import opened, words


def test_a_page_that_runs_out_of_memory_says_so(sqlite_address, monkeypatch):
    monkeypatch.setitem(navigation.PAGES, "data", ("Data", lambda _: bytearray(2**60)))
    with Site(sqlite_address, create=True):
        assert OUT_OF_MEMORY in words(opened("data"), "error")
