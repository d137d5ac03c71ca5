"""Running out of memory: how it shows, and what the user is told."""

import errno

OUT_OF_MEMORY = (
    "The computer ran out of memory. Close other programs, or ask for less at once: fewer trials, "
    "dams or workers."
)

# What Linux and Windows say when there is no room to load a library.
_NO_ROOM_TO_LOAD = ("failed to map segment", "cannot allocate memory", "paging file is too small")


def is_lack_of_memory(error: BaseException) -> bool:
    if isinstance(error, ImportError):
        return any(words in str(error).lower() for words in _NO_ROOM_TO_LOAD)
    if isinstance(error, OSError):
        return error.errno == errno.ENOMEM
    return isinstance(error, MemoryError)
