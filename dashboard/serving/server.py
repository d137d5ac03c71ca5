"""The web server. It runs in the caller's process, so it cannot outlive the command."""

import errno
import ipaddress
import os
import socket
import sys
import threading
import webbrowser
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from importlib.util import find_spec
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

from damrisk.present.charts import palette
from dashboard.serving.sign_in import LOOPBACK, SignIn, read_sign_in
from dashboard.serving.site import Site
from engine.errors import DamriskError

SCRIPT = Path(__file__).resolve().parents[1] / "app.py"

# These are laid over any Streamlit configuration that the user has for other work.
_STREAMLIT: dict[str, Any] = {
    "browser.gatherUsageStats": False,
    "global.developmentMode": False,
    "global.disableWidgetStateDuplicationWarning": True,
    "server.headless": True,
    "server.showEmailPrompt": False,
    "server.fileWatcherType": "none",
    "server.baseUrlPath": "",
    "server.enableCORS": True,
    "server.enableXsrfProtection": True,
    "server.enableStaticServing": False,
    "server.enableAgentApi": False,
    "server.trustedUserHeaders": "{}",
    "server.disconnectedSessionTTL": 3600,  # an unsaved draft outlasts a sleeping laptop
    "client.toolbarMode": "minimal",
    "client.showErrorDetails": "none",
    "client.showErrorLinks": False,
    "client.allowedOrigins": [],
    "client.disableDataExport": True,  # a table's own export would hold only the rows shown
    "runner.magicEnabled": False,
    "runner.postScriptGC": False,
    "logger.level": "warning",
    "theme.base": "light",
    "theme.font": "sans-serif",
    "theme.baseFontSize": 15,
    "theme.primaryColor": palette.BLUE,
    "theme.textColor": palette.INK,
    "theme.secondaryBackgroundColor": palette.WASH,
}


def serve(
    address: str,
    *,
    port: int = 8501,
    host: str = "127.0.0.1",
    create: bool = False,
    read_only: bool = False,
    sign_in: Path | None = None,
    behind_proxy: bool = False,
    user_header: str | None = None,
    browser: bool = True,
) -> None:
    """Serve the portfolio at `address` until Ctrl-C."""
    import uvicorn

    check_exposure(host, guarded=behind_proxy or sign_in is not None)
    if user_header and (sign_in or not behind_proxy):
        raise DamriskError("--user-header needs --behind-proxy, and cannot go with --sign-in.")
    rules = read_sign_in(sign_in) if sign_in else None
    if rules and not find_spec("authlib"):
        raise DamriskError('Sign-in needs one more package: pip install "damrisk[sign-in]"')
    with (
        Site(
            address, create=create, read_only=read_only, sign_in=sign_in, user_header=user_header
        ) as site,
        _listening(host, port) as listener,
    ):
        local = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
        url = f"http://{f'[{local}]' if ':' in local else local}:{port}"
        url = rules.origin if rules else url

        @asynccontextmanager
        async def announcing(_: object) -> AsyncIterator[None]:
            shown = site.portfolio(editor=False).address + (" (read-only)" if read_only else "")
            print(f"The dashboard of {shown} is at {url}\nStop it with Ctrl-C.", flush=True)
            if browser and not (rules or behind_proxy) and _has_desktop():
                threading.Thread(target=webbrowser.open, args=(url,), daemon=True).start()
            yield

        names = {*LOOPBACK, host.lower(), urlsplit(url).hostname or host}
        app = _application(announcing, rules, port, None if behind_proxy else names)
        config = uvicorn.Config(app, log_level="warning", timeout_graceful_shutdown=3)
        uvicorn.Server(config).run([listener])


def check_exposure(host: str, *, guarded: bool) -> None:
    try:
        loopback = ipaddress.ip_address(host).is_loopback
    except ValueError:
        loopback = host.lower() == "localhost"
    if not (loopback or guarded):
        raise DamriskError(
            f'At "{host}", anybody on the network could open the portfolio. Add --sign-in FILE, '
            "or --behind-proxy if a proxy lets only your own users through."
        )


def _application(lifespan: Any, rules: SignIn | None, port: int, hosts: set[str] | None) -> Any:
    import streamlit
    from streamlit.web.bootstrap import load_config_options

    from dashboard.serving.origin_guard import OriginGuard

    options = _STREAMLIT | {"server.port": port, "secrets.files": []}
    options["server.corsAllowedOrigins"] = [rules.origin] if rules else []
    if rules:
        options["server.cookieSecret"] = rules.provider["cookie_secret"]
    load_config_options(options)
    secrets = {"auth": rules.provider} if rules else None
    app = streamlit.App(SCRIPT, lifespan=lifespan, secrets=secrets)
    return OriginGuard(app, hosts, rules.origin if rules else None)


def _listening(host: str, port: int) -> socket.socket:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        return socket.create_server((host, port), family=family)
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            raise DamriskError(
                f"Port {port} is in use, perhaps by another dashboard. Stop that one, or choose "
                "another port with --port."
            ) from None
        raise DamriskError(
            f'Cannot listen on port {port} of "{host}": {error.strerror}. Check --host and --port.'
        ) from None


def _has_desktop() -> bool:
    """Without one, Python would start a text browser in this very terminal."""
    if "SSH_CONNECTION" in os.environ:
        return False
    return sys.platform in ("win32", "darwin") or any(
        os.environ.get(name) for name in ("DISPLAY", "WAYLAND_DISPLAY")
    )
