"""Each user's drafts, kept apart from any one visit."""

import threading
from datetime import UTC, datetime, timedelta

from dashboard.drafts.draft import Draft

_IDLE = timedelta(hours=1)


class DraftsByUser:
    def __init__(self) -> None:
        self._drafts: dict[tuple[str | None, str], Draft] = {}
        self._lock = threading.Lock()

    def keep(self, user: str | None, draft: Draft) -> None:
        """Old drafts with nothing unsaved make room. No other is ever dropped unasked."""
        since = datetime.now(UTC) - _IDLE
        with self._lock:
            if (user, draft.key) not in self._drafts:
                kept = self._drafts.items()
                self._drafts = {key: d for key, d in kept if d.touched > since or d.changed}
                self._drafts[user, draft.key] = draft

    def drop(self, user: str | None, draft: Draft) -> None:
        with self._lock:
            self._drafts.pop((user, draft.key), None)

    def find(self, user: str | None, key: str) -> Draft | None:
        return self._drafts.get((user, key))

    def unsaved(self, user: str | None) -> list[Draft]:
        with self._lock:
            own = [draft for (owner, _), draft in self._drafts.items() if owner == user]
        return [draft for draft in own if draft.changed]
