"""Streamlit's settings. They are read back, since Streamlit only warns of one that it ignores."""

from collections.abc import Mapping
from typing import Any

from damrisk.present.charts import palette
from dashboard.serving.sign_in import SignIn
from engine.errors import DamriskError

# Both are laid over any Streamlit configuration that the user has for other work.
_SAFEGUARDS: dict[str, Any] = {
    "browser.gatherUsageStats": False,
    "global.developmentMode": False,
    "server.headless": True,
    "server.showEmailPrompt": False,
    "server.fileWatcherType": "none",
    "server.baseUrlPath": "",
    "server.enableCORS": True,
    "server.enableXsrfProtection": True,
    "server.xsrfCookieSameSite": "lax",
    "server.xsrfCookiePartitioned": False,
    "server.enableStaticServing": False,
    "server.enableAgentApi": False,
    "server.scriptHealthCheckEnabled": False,  # it runs a page for anybody who asks
    "server.trustedUserHeaders": {},
    "server.unsafeMetricsUserAttributes": [],
    "server.disconnectedSessionTTL": 3600,  # an unsaved draft outlasts a sleeping laptop
    "client.toolbarMode": "minimal",
    "client.showErrorDetails": "none",
    "client.showErrorLinks": False,
    "client.allowedOrigins": [],
    "client.disableDataExport": True,  # a table's own export would hold only the rows shown
    "runner.magicEnabled": False,
    "secrets.files": [],
}
_PREFERENCES: dict[str, Any] = {
    "global.disableWidgetStateDuplicationWarning": True,
    "runner.postScriptGC": False,
    "logger.level": "warning",
    "theme.base": "light",
    "theme.font": "sans-serif",
    "theme.baseFontSize": 15,
    "theme.primaryColor": palette.BLUE,
    "theme.textColor": palette.INK,
    "theme.secondaryBackgroundColor": palette.WASH,
}
_REINSTALL = "Install damrisk again with pip, which brings a version of Streamlit that it knows."


def set_safeguards(rules: SignIn | None, port: int) -> None:
    try:
        from streamlit.web.bootstrap import load_config_options
    except ImportError as error:
        raise _refusal(f"cannot be given its safeguards. {_REINSTALL}") from error
    try:
        load_config_options(_PREFERENCES | _safeguards(rules) | {"server.port": port})
    except Exception as error:  # Streamlit has no one class for a bad configuration
        raise _refusal(
            f"refused its settings: {' '.join(str(error).split()).rstrip('.')}. Look in "
            ".streamlit/config.toml, in this folder and in your home folder."
        ) from error
    check_safeguards(rules)


def check_safeguards(rules: SignIn | None) -> None:
    """Raise unless each is in force. The message holds no value, since one is a secret."""
    ignored = [name for name, value in _safeguards(rules).items() if not _is_set(name, value)]
    if ignored:
        raise _refusal(f"did not take these safeguards: {', '.join(ignored)}. {_REINSTALL}")


def check_sign_in(rules: SignIn) -> None:
    """Streamlit takes the provider's settings only as it starts."""
    import streamlit

    try:
        taken = streamlit.secrets.to_dict().get("auth")
    except FileNotFoundError:
        taken = None
    if not isinstance(taken, Mapping) or dict(taken) != rules.provider:
        raise _refusal(f"did not take the [auth] section of the sign-in file. {_REINSTALL}")


def _safeguards(rules: SignIn | None) -> dict[str, Any]:
    options = _SAFEGUARDS | {"server.corsAllowedOrigins": [rules.origin] if rules else []}
    if rules:
        options["server.cookieSecret"] = rules.provider["cookie_secret"]
    return options


def _is_set(name: str, value: object) -> bool:
    import streamlit

    try:
        return bool(streamlit.get_option(name) == value)
    except RuntimeError:  # this version has no such option
        return False


def _refusal(fault: str) -> DamriskError:
    import streamlit

    return DamriskError(f"The dashboard was not started. Streamlit {streamlit.__version__} {fault}")
