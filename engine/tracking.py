"""The words by which actions are tracked."""

from typing import Literal, get_args

ActionKind = Literal["investigation", "interim measure", "repair", "monitoring"]
ActionStatus = Literal["proposed", "funded", "under way", "done", "dropped"]
ACTION_KINDS: tuple[ActionKind, ...] = get_args(ActionKind)
STATUSES: tuple[ActionStatus, ...] = get_args(ActionStatus)
