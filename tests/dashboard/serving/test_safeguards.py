"""The server starts only with every safeguard in force."""

import json

import pytest

from tests.dashboard.portfolios import holding
from tests.dashboard.provider import sign_in_text
from tests.dashboard.server import serving
from tests.dashboard.serving.test_server import answer
from tests.ports import free_port
from tests.processes import command, ending, posix_only

AS_IT_STARTS = """
from streamlit import config
from streamlit.web import bootstrap
bootstrap.prepare_streamlit_environment = lambda _: config.set_option("server.cookieSecret", "x")
"""


def configure(folder, text):
    (folder / ".streamlit").mkdir()
    (folder / ".streamlit" / "config.toml").write_text(text, encoding="utf-8")


def refusal(folder, scene=""):
    port = free_port()
    text = sign_in_text("http://127.0.0.1:1", port, editors=["kim@agency.test"])
    (folder / "sign-in.toml").write_text(text, encoding="utf-8")
    options = ("--create", "--port", port, "--no-browser", "--sign-in", "sign-in.toml")
    with command("serve", "--store", "p.db", *options, after=scene, cwd=folder) as process:
        assert process.stdout.readline() == ""
        status, errors = ending(process)
    assert status == 1
    assert "Traceback" not in errors
    assert errors.splitlines()[-1].startswith("Error: The dashboard was not started.")
    return errors


@posix_only
@pytest.mark.parametrize(
    ("scene", "named"),
    [
        (
            "from streamlit import config\n"
            "del config._config_options_template['browser.gatherUsageStats']",
            "safeguards: browser.gatherUsageStats.",
        ),
        (AS_IT_STARTS, "safeguards: server.cookieSecret."),
        (
            "from streamlit.runtime.secrets import Secrets\n"
            "Secrets.merge_programmatic_secrets = lambda *_: None",
            "[auth] section",
        ),
    ],
    ids=["an option is gone", "one is changed while starting", "sign-in is ignored"],
)
def test_a_streamlit_that_ignores_a_safeguard_is_refused(tmp_path, scene, named):
    assert named in refusal(tmp_path, scene)


@posix_only
def test_a_configuration_that_streamlit_refuses_gives_one_line(tmp_path):
    configure(tmp_path, '[server]\nmaxCacheDataSize = "lots"\n')
    (line,) = refusal(tmp_path).splitlines()
    assert "config.toml" in line


def test_the_users_own_settings_do_not_lift_a_safeguard(tmp_path, monkeypatch):
    configure(
        tmp_path,
        "[server]\nscriptHealthCheckEnabled = true\nxsrfCookieSameSite = 'none'\n"
        "[client]\nallowedOrigins = ['http://elsewhere.test']\n",
    )
    monkeypatch.setenv("STREAMLIT_SERVER_ENABLE_CORS", "false")
    monkeypatch.setenv("STREAMLIT_SERVER_ENABLE_XSRF_PROTECTION", "false")
    with serving(holding(tmp_path / "p.db"), cwd=tmp_path) as url:
        health = answer(url, "/_stcore/health")
        assert health.headers["Access-Control-Allow-Origin"] != "*"
        assert "samesite=lax" in health.headers["Set-Cookie"].lower()
        assert answer(url, "/_stcore/script-health-check").body != b"ok"
        assert json.loads(answer(url, "/_stcore/host-config").body)["allowedOrigins"] == []
