"""Real processes, for tests of what a limit, a kill or Ctrl-C does to them."""

import os
import signal
import subprocess
import sys
import textwrap
import threading
from contextlib import contextmanager, suppress

import psutil
import pytest

from tests.folders import PROJECT

PATIENCE = 120
"""Seconds. Only a failing test waits this long."""
posix_only = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals or limits")


@contextmanager
def python(*arguments, cwd=None):
    """In a group of its own, as a shell starts it. Whatever is left of it is killed afterwards."""
    with psutil.Popen(
        [sys.executable, *map(str, arguments)],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        encoding="utf-8",
        cwd=cwd,
        env=os.environ | {"PYTHONPATH": str(PROJECT)},
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        deadline = threading.Timer(PATIENCE, _kill_group, [process])  # so that no read hangs
        deadline.start()
        try:
            yield process
        finally:
            deadline.cancel()
            _kill_group(process)


def _kill_group(process):
    with suppress(ProcessLookupError):
        os.killpg(process.pid, signal.SIGKILL)


def command(*arguments, after="", cwd=None):
    """The `damrisk` command, after some code that sets the scene."""
    code = f"{textwrap.dedent(after)}\nfrom damrisk.cli import main\nmain()"
    return python("-c", code, *arguments, cwd=cwd)


def ending(process):
    """Its status and standard error. The pipes close only when its workers have gone too."""
    _, errors = process.communicate(timeout=PATIENCE)
    return process.returncode, errors


def press_ctrl_c(process):
    os.killpg(process.pid, signal.SIGINT)
