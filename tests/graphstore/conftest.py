import pytest

from graphstore import open_store
from tests.graphstore.sample import fill
from tests.later_release import LaterRelease
from tests.promises.make_fixtures import HERE, install


@pytest.fixture
def store(store_address):
    with open_store(store_address, create=True) as opened:
        yield opened


@pytest.fixture
def filled(store):
    fill(store)
    return store


@pytest.fixture
def later(tmp_path):
    return LaterRelease(tmp_path / "later")


@pytest.fixture
def format_1(request, store_address):
    """The address of a portfolio as the first release stored it."""
    install(HERE / "format-1", store_address, request)
    return store_address
