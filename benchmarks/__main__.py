"""Runs every benchmark, or those named: `python -m benchmarks [NAME]...`. Fails on a miss."""

import sys
from importlib import import_module

from benchmarks.measure import show

NAMES = (
    "evaluation",
    "importing",
    "uncertainty",
    "decisions",
    "investigations",
    "spreadsheets",
    "program",
    "rivers",
    "together",
    "stores",
    "copying",
    "kills",
    "waits",
    "dashboard",
)

if __name__ == "__main__":
    if unknown := set(sys.argv[1:]).difference(NAMES):
        sys.exit(f"No benchmark is called {', '.join(unknown)}. Choose from: {', '.join(NAMES)}.")
    met = [show(import_module(f"benchmarks.{name}").run()) for name in sys.argv[1:] or NAMES]
    sys.exit(not all(met))
