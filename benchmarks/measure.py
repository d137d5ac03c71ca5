"""Time a function or a whole command, and print the figures beside their targets."""

import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass

import psutil

DAMRISK = (sys.executable, "-m", "damrisk")


@dataclass(frozen=True)
class Figure:
    name: str
    value: float
    unit: str
    at_most: float | None = None
    at_least: float | None = None

    @property
    def missed(self) -> bool:
        over = self.at_most is not None and self.value > self.at_most
        return over or (self.at_least is not None and self.value < self.at_least)


@dataclass(frozen=True)
class Finished:
    seconds: float
    megabytes: float
    """The peak of the resident memory of the process and its workers, added together."""
    output: str


def seconds(work: Callable[[], object], repeats: int = 5) -> float:
    """The median wall time of several calls."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return statistics.median(times)


def command(*arguments: object) -> Finished:
    """Run a whole process, which must succeed."""
    with tempfile.TemporaryFile() as output, tempfile.TemporaryFile() as errors:
        start = time.perf_counter()
        process = psutil.Popen(list(map(str, arguments)), stdout=output, stderr=errors)
        peak = 0
        while process.poll() is None:
            with suppress(psutil.Error):
                family = [process, *process.children(recursive=True)]
                peak = max(peak, sum(member.memory_info().rss for member in family))
            with suppress(psutil.TimeoutExpired):
                process.wait(0.1)
        elapsed = time.perf_counter() - start
        output.seek(0)
        errors.seek(0)
        if process.returncode:
            sys.stderr.buffer.write(errors.read())
            raise subprocess.CalledProcessError(process.returncode, process.args)
        return Finished(elapsed, peak / 1e6, output.read().decode())


def show(figures: Iterable[Figure]) -> bool:
    """Print each figure as a Markdown row when it is ready. True if no target was missed."""
    met = True
    for figure in figures:
        bounds = (
            ("under" if figure.at_most else "at most", figure.at_most),
            ("at least", figure.at_least),
        )
        target = ", ".join(f"{word} {bound:g}" for word, bound in bounds if bound is not None)
        value = f"{figure.value:,.0f}" if figure.value >= 100 else f"{figure.value:.3g}"
        verdict = " (MISSED)" if figure.missed else ""
        print(f"| {figure.name} | {value} {figure.unit} | {target}{verdict} |", flush=True)
        met = met and not figure.missed
    return met
