"""Keep other web sites out of the dashboard, and the dashboard's pages away from other hosts."""

from collections.abc import Collection
from dataclasses import dataclass
from urllib.parse import urlsplit

from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send
from starlette.websockets import WebSocketClose

_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'self' data: blob:; "
        "script-src 'self' blob: 'unsafe-inline' 'unsafe-eval'; "
        "style-src 'self' 'unsafe-inline'; "
        "form-action 'self'; frame-ancestors 'self'; object-src 'none'"
    ),
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}


@dataclass(frozen=True)
class OriginGuard:
    """Stands before Streamlit, which on meeting a foreign origin asks a public service for this
    machine's address.
    """

    app: ASGIApp
    hosts: Collection[str] | None
    """The names that it answers to; None for any. Another name may be a web site's own, pointed
    at this machine so that its scripts can read the portfolio."""
    origin: str | None = None
    """A public address that a proxy may have taken out of the Host header."""

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_HEADERS)
            await send(message)

        app = self.app
        if scope["type"] != "lifespan" and not self._admits(Headers(scope=scope)):
            refusal = PlainTextResponse("The dashboard does not answer at this address.", 403)
            app = refusal if scope["type"] == "http" else WebSocketClose(1008)
        await app(scope, receive, send_with_headers)

    def _admits(self, headers: Headers) -> bool:
        host, origin = headers.get("host", ""), headers.get("origin")
        try:
            known = self.hosts is None or urlsplit(f"//{host}").hostname in self.hosts
            return known and (origin in (None, self.origin) or urlsplit(origin).netloc == host)
        except ValueError:
            return False
