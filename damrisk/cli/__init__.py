"""The command line.

Start-up time matters, so a command imports the portfolio, pandas and the like in its own body.
"""

import atexit
import errno
import gc
import io
import os
import sys
from collections.abc import Sequence
from contextlib import nullcontext


def main(arguments: Sequence[str] | None = None) -> None:
    """Run a command and exit: with 1 for bad input, 2 for bad usage and 130 after Ctrl-C."""
    # Searching the libraries' objects for cycles, at start and at exit, is a tenth of a short run.
    gc.set_threshold(10_000, 20, 50)
    atexit.register(gc.freeze)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # for consoles that lack a letter
    try:
        _run(arguments)
    except KeyboardInterrupt:
        sys.exit(130)


def _run(arguments: Sequence[str] | None) -> None:
    from damrisk.interrupts import ending_the_process
    from damrisk.memory import OUT_OF_MEMORY, is_lack_of_memory
    from engine.errors import DamriskError

    # Left to find the arguments itself, typer on Windows would expand `*`, `[1]`, `$$` and
    # `%NAME%` in all of them: in notes, ids and queries too.
    typed = sys.argv[1:] if arguments is None else arguments
    try:
        # A program that gives the arguments itself keeps its own way with Ctrl-C.
        with ending_the_process() if arguments is None else nullcontext():
            _dispatch(_store_last(list(map(_from_home, typed))))
        return
    except Exception as error:
        if not is_lack_of_memory(error):
            if not isinstance(error, DamriskError | OSError):
                raise
            if not _reader_has_gone(error):
                from damrisk.cli.output import complain

                complain(error)
            sys.exit(1)
    # Only out here has the traceback let go of what filled the memory.
    print(f"Error: {OUT_OF_MEMORY}", file=sys.stderr)
    sys.exit(1)


def _from_home(argument: str) -> str:
    """Shells on Windows leave this to the program."""
    home = argument.startswith(("~/", "~\\"))
    return os.path.expanduser("~") + argument[1:] if home else argument  # noqa: PTH111 (never raises)


def _store_last(arguments: Sequence[str]) -> list[str]:
    """`--store` may stand before the command too."""
    match arguments:
        case ["--store", store, command, *rest]:
            return [command, *rest, "--store", store]
        case [store, command, *rest] if store.startswith("--store="):
            return [command, *rest, store]
    return list(arguments)


def _dispatch(arguments: Sequence[str]) -> None:
    from damrisk.cli.app import app

    try:
        app(arguments, prog_name="damrisk")
    finally:
        _flush()


def _flush() -> None:
    try:
        sys.stdout.flush()
    except OSError:
        # Or Python would try again as it exits, and print a traceback.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        raise


def _reader_has_gone(error: Exception) -> bool:
    """As after `| head`. Windows calls that an invalid argument."""
    if not isinstance(error, OSError):
        return False
    invalid = os.name == "nt" and error.errno == errno.EINVAL and not error.filename
    return invalid or error.errno == errno.EPIPE
