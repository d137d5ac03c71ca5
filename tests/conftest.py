import gc
import signal

from hypothesis import settings

pytest_plugins = ["tests.browser", "tests.command_line", "tests.stores"]

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")

# A shell starts a background job with Ctrl-C ignored, which commands under test would inherit.
signal.signal(signal.SIGINT, signal.default_int_handler)


def pytest_collection_finish():
    """What is loaded by now stays to the end, so Python need not search it for garbage."""
    gc.collect()
    gc.freeze()
    gc.set_threshold(10_000, 20, 50)  # as the command line sets it
