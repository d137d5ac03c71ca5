"""A copy of the source with something added, as a later release would add it."""

import os
import shutil
import subprocess
import sys

from tests.folders import PROJECT


class LaterRelease:
    def __init__(self, folder):
        self.folder = folder
        for package in ("engine", "graphstore"):
            shutil.copytree(PROJECT / package, folder / package)

    def add(self, file, text):
        (self.folder / file).write_text(text, encoding="utf-8")

    def insert(self, file, after, text):
        before, found, rest = (self.folder / file).read_text(encoding="utf-8").partition(after)
        assert found, f"{file} has no {after!r}"
        self.add(file, before + found + text + rest)

    def run(self, function, *arguments):
        """Call a test module's function in a process that imports the copy."""
        code = f"from {function.__module__} import {function.__name__} as f; f(*{arguments!r})"
        paths = os.pathsep.join(map(str, (self.folder, PROJECT)))
        environment = os.environ | {"PYTHONPATH": paths}
        subprocess.run([sys.executable, "-c", code], cwd=self.folder, env=environment, check=True)
