"""Where the server listens, whom it answers, and what it says when it cannot start."""

import socket
from contextlib import closing
from http.client import HTTPConnection
from urllib.parse import urlsplit

import psutil
import pytest

from damrisk import DamriskError, NoPortfolioError
from dashboard.serving import serve as serve_here
from tests.dashboard.portfolios import holding
from tests.dashboard.server import serving

UPGRADE = {
    "Connection": "Upgrade",
    "Upgrade": "websocket",
    "Sec-WebSocket-Version": "13",
    "Sec-WebSocket-Key": "AAAAAAAAAAAAAAAAAAAAAA==",
}


def answer(url, path="/", **headers):
    with closing(HTTPConnection(urlsplit(url).netloc, timeout=180)) as connection:
        connection.request("GET", path, headers=headers)
        response = connection.getresponse()
        response.body = response.read()
        return response


def test_it_listens_on_loopback_and_answers_only_its_own_pages(tmp_path):
    # Somebody's settings for other Streamlit work, in the folder that they start from.
    (tmp_path / ".streamlit").mkdir()
    (tmp_path / ".streamlit" / "config.toml").write_text(
        '[server]\nenableCORS = false\nbaseUrlPath = "other"\n', encoding="utf-8"
    )
    with serving(holding(tmp_path / "p.db"), cwd=tmp_path) as url:
        port = urlsplit(url).port
        listening = [
            connection.laddr.ip
            for child in psutil.Process().children()
            if str(port) in child.cmdline()
            for connection in child.net_connections()
            if connection.status == psutil.CONN_LISTEN
        ]
        assert listening == ["127.0.0.1"]
        page = answer(url)
        assert page.status == 200
        assert page.headers["Content-Security-Policy"].startswith("default-src 'self'")
        assert answer(url, Host=f"localhost:{port}").status == 200
        assert answer(url, Host=f"elsewhere.test:{port}").status == 403
        for origin, status in ((url, 101), ("http://elsewhere.test", 403), ("null", 403)):
            assert answer(url, "/_stcore/stream", Origin=origin, **UPGRADE).status == status
    with pytest.raises(ConnectionRefusedError):
        answer(url)


# The store is missing in these, so that nothing listens even if the check is lost.
@pytest.mark.parametrize("host", ["0.0.0.0", "::", "", "192.0.2.1", "dams.test", "localhost.test"])
def test_another_address_needs_sign_in_or_a_proxy(sqlite_address, host):
    with pytest.raises(DamriskError, match=r"--sign-in FILE, or --behind-proxy"):
        serve_here(sqlite_address, host=host, read_only=True)
    with pytest.raises(NoPortfolioError):
        serve_here(sqlite_address, host=host, behind_proxy=True)


def test_a_header_is_trusted_only_behind_a_proxy(sqlite_address):
    with pytest.raises(DamriskError, match="needs --behind-proxy"):
        serve_here(sqlite_address, user_header="X-User")


def test_a_port_in_use_gives_one_clear_line(sqlite_address):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        with pytest.raises(DamriskError, match=f"^Port {port} is in use.*--port.$"):
            serve_here(holding(sqlite_address), port=port)
