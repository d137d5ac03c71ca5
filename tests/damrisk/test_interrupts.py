"""Ctrl-C ends a command, whatever it is doing. The work here would otherwise never end."""

import signal
import time

import pytest

from tests.damrisk.uncertain_dams import uniform_portfolio
from tests.ports import free_port
from tests.processes import command, ending, posix_only, press_ctrl_c, python

pytestmark = posix_only

SCENE = """
import hashlib, sys, threading, time, damrisk.cli
def endless():
    print("working", flush=True)
    while True:
        time.sleep(0.01)
def work(_):
{}
damrisk.cli._dispatch = work
"""
WORK = {
    "one long call of a library": """
    threading.Timer(0.2, print, ["working"], {"flush": True}).start()
    hashlib.pbkdf2_hmac("sha512", b"", b"", 2**31 - 1, 6400)""",
    "a library that swallows it": """
    try: endless()
    except KeyboardInterrupt: endless()""",
    "a library that makes its own error of it": """
    try: endless()
    except KeyboardInterrupt: raise damrisk.DamriskError("The dam is damaged.")""",
    "pydantic, which would go on another way": """
    import pydantic
    class Model(pydantic.BaseModel):
        @pydantic.model_serializer
        def slow(self):
            try: endless()
            except KeyboardInterrupt: sys.excepthook(*sys.exc_info())
    Model().model_dump()""",
    "a finalizer": """
    class Slow:
        def __del__(self): endless()
    Slow()
    endless()""",
    "a thread that Python would wait for": """
    threading.Thread(target=time.sleep, args=[9999]).start()
    endless()""",
    "an import": """
    class Finder:
        def find_spec(self, *_):
            try: endless()
            except KeyboardInterrupt: sys.excepthook(*sys.exc_info())
    sys.meta_path.insert(0, Finder())
    import slow""",
}


@pytest.mark.parametrize("during", WORK)
def test_ctrl_c_ends_a_command_quietly(during):
    with command(after=SCENE.format(WORK[during])) as process:
        assert process.stdout.readline() == "working\n"
        press_ctrl_c(process)
        assert ending(process) == (130, "")


def test_a_second_ctrl_c_does_not_spoil_the_tidying_up():
    work = """
    damrisk.interrupts._SECONDS_TO_TIDY_UP = 9999
    try: endless()
    finally:
        import signal
        signal.raise_signal(signal.SIGINT)
        print("tidy", file=sys.stderr)"""
    with command(after=SCENE.format(work)) as process:
        process.stdout.readline()
        press_ctrl_c(process)
        assert ending(process) == (130, "tidy\n")


def test_a_step_that_is_held_is_finished_even_past_the_deadline():
    work = """
    import signal
    damrisk.interrupts._SECONDS_TO_TIDY_UP = 0
    with damrisk.interrupts.held_back():
        signal.raise_signal(signal.SIGINT)
        time.sleep(0.3)
        print("finished", file=sys.stderr, flush=True)
    endless()"""
    with command(after=SCENE.format(work)) as process:
        assert ending(process) == (130, "finished\n")


def test_workers_that_are_still_starting_print_nothing():
    work = """
    damrisk.interrupts._SECONDS_TO_TIDY_UP = 9999
    from damrisk.workers import in_parallel
    def items():
        endless()
        yield
    list(in_parallel(abs, items(), 2, workers=2))"""
    with command(after=SCENE.format(work)) as process:
        process.stdout.readline()
        for _ in range(30):  # the workers alone, since the command would end them at once
            for worker in process.children():
                worker.send_signal(signal.SIGINT)
            time.sleep(0.02)
        press_ctrl_c(process)
        assert ending(process) == (130, "")


def test_ctrl_c_ends_the_dashboard(sqlite_address):
    uniform_portfolio(sqlite_address).close()
    options = ("--store", sqlite_address, "--port", free_port(), "--no-browser")
    with python("-m", "damrisk", "serve", *options) as process:
        assert "The dashboard" in process.stdout.readline()
        press_ctrl_c(process)
        assert ending(process) == (130, "")
