"""Running out of memory: how it shows, and what the user is told."""

import errno

from engine.errors import DamriskError

OUT_OF_MEMORY = (
    "The computer ran out of memory. Close other programs, or ask for less at once: fewer trials, "
    "dams or workers."
)

# What Linux and Windows say when there is no room to load a library, or for a thread.
_NO_ROOM = (
    "failed to map segment",
    "cannot allocate memory",
    "paging file is too small",
    "can't start new thread",
)


def is_lack_of_memory(error: BaseException) -> bool:
    """Also where a library has made an error of its own out of it, as pydantic does."""
    if error.__cause__ and not isinstance(error, DamriskError):
        return isinstance(error, MemoryError) or is_lack_of_memory(error.__cause__)
    if isinstance(error, ImportError | RuntimeError):
        return any(words in str(error).lower() for words in _NO_ROOM)
    if isinstance(error, OSError):
        return error.errno == errno.ENOMEM
    return isinstance(error, MemoryError)
