"""Worker processes on this computer.

They are started by loky, which never imports the user's main module again. So a script needs no
`__main__` guard, and notebooks and Streamlit pages work, on Windows too.
"""

import gc
import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, Executor
from contextlib import contextmanager, suppress
from typing import Any

from damrisk.interrupts import held_back
from engine.errors import DamriskError

_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


@contextmanager
def local_workers(workers: int) -> Iterator[tuple[Executor, Callable[[], None]]]:
    """The workers, and a check to make while waiting for them. None outlives the block."""
    import loky

    executor = loky.ProcessPoolExecutor(
        workers,
        initializer=_serve,
        initargs=(os.getpid(),),
        env={name: value for name, value in _ONE_THREAD.items() if name not in os.environ},
    )
    try:
        with held_back(), _children_ignoring_ctrl_c():
            executor.submit(int)  # the first task starts them all
        yield executor, lambda: _stop_waiting_for_the_dead(executor)
    except BrokenExecutor as error:
        raise DamriskError(
            "A worker process ended unexpectedly, most often for lack of memory. "
            "Run again with fewer workers."
        ) from error
    except BaseException:
        executor.shutdown(kill_workers=True)
        raise
    finally:
        executor.shutdown()


def _stop_waiting_for_the_dead(executor: Any) -> None:
    """If a worker is killed halfway through sending an answer, loky waits for the rest for ever.

    Once every end that could write to the pipe is closed, it reports a broken pool.
    """
    processes = list(executor._processes.values())
    if any(process.exitcode for process in processes):
        for process in processes:
            process.terminate()
        executor._result_queue._writer.close()


@contextmanager
def _children_ignoring_ctrl_c() -> Iterator[None]:
    """Ctrl-C reaches workers too, and one that is still starting would print a traceback."""
    if sys.platform == "win32":
        from ctypes import windll

        windll.kernel32.SetConsoleCtrlHandler(None, True)
        try:
            yield
        finally:
            windll.kernel32.SetConsoleCtrlHandler(None, False)
    else:
        from multiprocessing import resource_tracker

        resource_tracker.ensure_running()  # starting it later would unblock the signal
        before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
        try:
            yield
        finally:
            signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _serve(parent: int) -> None:
    """Make this worker leave Ctrl-C to its parent, and end if the parent is killed."""
    import psutil

    gc.set_threshold(10_000, 20, 50)  # at Python's own rate, searching for cycles costs a fifth

    def watch() -> None:
        with suppress(psutil.NoSuchProcess):
            process = psutil.Process(parent)
            while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
                time.sleep(1)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()
