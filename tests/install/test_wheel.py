"""The tutorial's job, run from a built wheel in a folder where the user's files have our names."""

import json
import os
import site
import subprocess
import sys
import venv
import zipfile
from pathlib import Path

import pytest

from tests.dashboard.server import Tab, serving
from tests.folders import PROJECT

SCRIPT = """
import damrisk
from damrisk import *
from damrisk.workers import in_parallel
import engine, loaders

assert (engine.OWNER, loaders.OWNER) == ("user", "user")
with Portfolio("agency.db") as portfolio:
    dams = [portfolio.load(dam).dam for dam in ("FX-001", "FX-002")]
assert [text for _, text in sorted(in_parallel(model_text, dams, 2, workers=2))] == [
    model_text(dam) for dam in dams
]
print(damrisk.__file__)
"""


def output(*command, cwd=None):
    done = subprocess.run(command, cwd=cwd, capture_output=True, encoding="utf-8")
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def install(folder):
    """A new environment's scripts folder. It borrows our dependencies, but not our checkout."""
    pip = (sys.executable, "-m", "pip", "--disable-pip-version-check")
    output(sys.executable, "-m", "hatchling", "build", "-t", "sdist", "-d", folder, cwd=PROJECT)
    (sdist,) = folder.glob("*.tar.gz")
    offline = ("--no-deps", "--no-index", "--no-cache-dir")
    output(*pip, "wheel", *offline, "--no-build-isolation", sdist, cwd=folder)
    (wheel,) = folder.glob("*.whl")
    with zipfile.ZipFile(wheel) as archive:
        assert "damrisk/py.typed" in archive.namelist()
        tops = {name.split("/")[0] for name in archive.namelist()}
    assert {top for top in tops if not top.endswith(".dist-info")} == {"damrisk"}

    venv.create(folder / "venv", symlinks=os.name != "nt")
    output(*pip, "--python", folder / "venv", "install", *offline, wheel, cwd=folder)
    # The .pth file of an editable install is not read in a folder that is added like this.
    (packages,) = folder.glob("venv/**/site-packages")
    (packages / "borrowed.pth").write_text("\n".join(site.getsitepackages()), encoding="locale")
    return folder / "venv" / ("Scripts" if os.name == "nt" else "bin")


def test_the_main_job_runs_from_the_wheel(tmp_path, monkeypatch, browser):
    for name in ("PYTHONPATH", "MYPYPATH", "DAMRISK_STORE"):
        monkeypatch.delenv(name, raising=False)
    scripts = install(tmp_path)
    python = scripts / "python"
    work = tmp_path / "work"
    work.mkdir()
    find = "import importlib.util as u; print(u.find_spec('engine'))"
    assert output(python, "-c", find, cwd=work) == "None\n"
    for name in ("engine.py", "dashboard.py", "loaders/__init__.py", "graphstore/__init__.py"):
        (work / name).parent.mkdir(exist_ok=True)
        (work / name).write_text('OWNER = "user"', encoding="utf-8")

    def damrisk(*arguments):
        return output(python, "-m", "damrisk", *arguments, "--store", "agency.db", cwd=work)

    output(scripts / "damrisk", "template", "examples", cwd=work)
    output(scripts / "damrisk", "template", "model", cwd=work)
    damrisk("import", "examples", "--workers", "2")
    # 2e-4 x 30 lives is the worst. $1.6M buys the berm and the sirens.
    worst = json.loads(damrisk("rank", "pfms", "--top", "1", "--json"))
    assert worst[0]["annual_life_loss"] == pytest.approx(6e-3, rel=1e-3)
    plan = damrisk("plan", "--budget", "1.6M", "--json")
    assert json.loads(plan)["cost"] == 1.6e6
    damrisk("report", "--trials", "0", "--output", "report.html")
    assert "Alder Gulch Dam" in (work / "report.html").read_text(encoding="utf-8")

    (work / "script.py").write_text(SCRIPT, encoding="utf-8")
    assert Path(output(python, "script.py", cwd=work).strip()).is_relative_to(tmp_path)

    with serving("agency.db", command=(python, "-m", "damrisk"), cwd=work) as url:
        Tab(browser, url).open("failure-modes").first_row("Internal erosion along the conduit")
