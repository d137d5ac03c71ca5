"""The web server. It runs in the caller's process, so it cannot outlive the command."""

import asyncio
import errno
import ipaddress
import os
import socket
import sys
import threading
import webbrowser
from collections.abc import Callable
from importlib.util import find_spec
from pathlib import Path
from urllib.parse import urlsplit

from dashboard.serving.safeguards import check_safeguards, check_sign_in, set_safeguards
from dashboard.serving.sign_in import LOOPBACK, SignIn, read_sign_in
from dashboard.serving.site import Site
from engine.errors import DamriskError

SCRIPT = Path(__file__).resolve().parents[1] / "app.py"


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

        def announce() -> None:
            shown = site.portfolio(editor=False).address + (" (read-only)" if read_only else "")
            print(f"The dashboard of {shown} is at {url}\nStop it with Ctrl-C.", flush=True)
            if browser and not (rules or behind_proxy) and _has_desktop():
                threading.Thread(target=webbrowser.open, args=(url,), daemon=True).start()

        names = {*LOOPBACK, host.lower(), urlsplit(url).hostname or host}
        set_safeguards(rules, port)
        asyncio.run(_run(listener, rules, None if behind_proxy else names, announce))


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


async def _run(
    listener: socket.socket,
    rules: SignIn | None,
    hosts: set[str] | None,
    announce: Callable[[], None],
) -> None:
    """No request is answered until Streamlit has started, with its safeguards still in force."""
    import streamlit
    import uvicorn

    from dashboard.serving.origin_guard import OriginGuard

    app = streamlit.App(SCRIPT, secrets={"auth": rules.provider} if rules else None)
    guarded = OriginGuard(app, hosts, rules.origin if rules else None)
    config = uvicorn.Config(
        guarded, lifespan="off", log_level="warning", timeout_graceful_shutdown=3
    )
    async with app.lifespan()(None):
        check_safeguards(rules)
        if rules:
            check_sign_in(rules)
        announce()
        await uvicorn.Server(config).serve([listener])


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
