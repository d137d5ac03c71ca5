"""The sign-in file: an OpenID Connect provider, and the lists of viewers and editors."""

import tomllib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal
from urllib.parse import urlsplit

from engine.errors import InputError, Problem, did_you_mean
from loaders.text import decode

Role = Literal["viewer", "editor"]

_PROVIDER = ("redirect_uri", "cookie_secret", "client_id", "client_secret", "server_metadata_url")
_LISTS = ("viewers", "editors")
_SHORTEST_SECRET = 32
LOOPBACK = ("localhost", "127.0.0.1", "::1")


@dataclass(frozen=True)
class SignIn:
    provider: dict[str, Any] = field(repr=False)
    """Streamlit's `[auth]` section."""
    claim: str
    viewers: frozenset[str]
    editors: frozenset[str]

    @property
    def origin(self) -> str:
        """Where users find the dashboard."""
        address = urlsplit(self.provider["redirect_uri"])
        return f"{address.scheme}://{address.netloc}"

    def user(self, claims: Mapping[str, object]) -> str | None:
        """An address that the provider says it has not verified could be anybody's."""
        if self.claim == "email" and claims.get("email_verified") in (False, "false"):
            return None
        name = claims.get(self.claim)
        return name if isinstance(name, str) and name else None

    def role(self, user: str) -> Role | None:
        # Only ASCII is folded: other letters, such as the Kelvin sign, fold into ASCII ones.
        name = _folded(user)
        _, at, domain = name.rpartition("@")
        entries = {name, f"*@{domain}"} if at else {name}
        if entries & self.editors:
            return "editor"
        return "viewer" if entries & self.viewers else None


def read_sign_in(file: Path) -> SignIn:
    """Raises `InputError` with all the file's problems. No message repeats a secret."""
    try:
        document = tomllib.loads(decode(file.read_bytes(), str(file)))
    except OSError as error:
        faults = [f"The sign-in file cannot be read: {error.strerror}."]
    except tomllib.TOMLDecodeError as error:
        faults = [f"The sign-in file is not TOML: {error}."]
    else:
        provider, access = (
            section if isinstance(section := document.get(name), dict) else {}
            for name in ("auth", "access")
        )
        faults = [*_provider_faults(provider), *_access_faults(access)]
    if faults:
        raise InputError(Problem(fault, origin=str(file)) for fault in faults)
    viewers, editors = (frozenset(map(_folded, access.get(key, ()))) for key in _LISTS)
    return SignIn(provider, access.get("claim", "email"), viewers, editors)


def _folded(name: str) -> str:
    return name.encode().lower().decode()


def _provider_faults(provider: Mapping[str, Any]) -> Iterator[str]:
    given = {key: value for key, value in provider.items() if value and isinstance(value, str)}
    for key in _PROVIDER:
        if key not in given:
            yield f"[auth] needs {key}, as text in quotes."
    if 0 < len(given.get("cookie_secret", "")) < _SHORTEST_SECRET:
        yield f"cookie_secret is too short. Use {_SHORTEST_SECRET} or more random characters."
    for key in ("redirect_uri", "server_metadata_url"):
        if key in given and not _is_private(given[key]):
            yield f"{key} must start with https://, unless it is on this machine."
    if "redirect_uri" in given and given["redirect_uri"].split("/")[3:] != ["oauth2callback"]:
        yield "redirect_uri must be the dashboard's address followed by /oauth2callback."


def _is_private(address: str) -> bool:
    try:
        parts = urlsplit(address)
    except ValueError:
        return False
    return parts.scheme == "https" or (parts.scheme == "http" and parts.hostname in LOOPBACK)


def _access_faults(access: Mapping[str, Any]) -> Iterator[str]:
    known = (*_LISTS, "claim")
    for key in access:
        if key not in known:
            yield f'"{key}" is not a key of [access].{did_you_mean(key, known)}'
    if not isinstance(access.get("claim", ""), str):
        yield 'claim must be text, such as "email".'
    for key in _LISTS:
        names = access.get(key, [])
        if not isinstance(names, list) or not all(isinstance(name, str) for name in names):
            yield f'{key} must be a list, such as ["ana@example.org", "*@example.org"].'
    if not any(access.get(key) for key in _LISTS):
        yield "[access] lists no viewers and no editors, so nobody could come in."
