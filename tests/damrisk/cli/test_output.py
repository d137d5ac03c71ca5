"""Whatever the names, the console and the reader, output stays whole and plain."""

import io
import os
import subprocess
import sys

import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from damrisk.cli.layout import table_lines
from damrisk.cli.output import print_json
from damrisk.present.display.numbers import rate
from tests.damrisk.three_dams import lower, write

COMMAND = (sys.executable, "-m", "damrisk")


def test_markup_and_control_characters_show_as_text(cli, tmp_path):
    write(tmp_path, lower() | {"name": "[/b]:dog:"})
    cli.text("import", "lower.json", "--note", "\x1b[2Jx")
    assert "[/b]:dog:" in cli.text("rank", "dams")
    assert r"\x1b[2Jx" in cli.text("history", "lower")
    assert "\x1b" not in cli.refusal("history", "\x1b[2J")


def test_a_name_is_no_formula_in_a_workbook(cli, tmp_path):
    cli.text("import", write(tmp_path / "in", lower() | {"name": "=SUM(A1)"}))
    cli.text("rank", "dams", "--output", "dams.xlsx")
    cell = openpyxl.load_workbook("dams.xlsx").worksheets[0]["C2"]
    assert (cell.value, cell.data_type) == ("=SUM(A1)", "s")


@given(st.lists(st.tuples(st.text(), st.floats(0, 1e12)), max_size=4), st.integers(10, 100))
def test_a_figure_is_never_cut_and_no_text_steers_the_terminal(cells, width):
    rows = [{"name": name, "afp": afp} for name, afp in cells]
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("COLUMNS", str(width))
        lines = list(table_lines(rows, ("name", "afp"), io.StringIO()))
    assert all(any(line.endswith(rate(afp)) for line in lines) for _, afp in cells)
    assert not any(ord(letter) < 32 for line in lines for letter in line)


def test_json_has_null_for_what_is_not_a_number(capsys):
    print_json({"a": [float("nan"), np.float32("inf"), np.int64(2), np.array([np.nan])]})
    assert "".join(capsys.readouterr().out.split()) == '{"a":[null,null,2,[null]]}'


def test_output_survives_a_windows_code_page(tmp_path):
    write(tmp_path, lower() | {"name": "Peña 水"})
    environment = os.environ | {"PYTHONIOENCODING": "cp1252"}
    done = subprocess.run(
        [*COMMAND, "run", tmp_path / "lower.json"], env=environment, capture_output=True, check=True
    )
    assert b"Pe\xf1a \\u6c34" in done.stdout


@pytest.mark.parametrize("command", ["schema", "--version"])
def test_a_reader_that_leaves_causes_no_traceback(command):
    reader, writer = os.pipe()
    os.close(reader)
    buffered = os.environ | {"PYTHONUNBUFFERED": ""}
    done = subprocess.run([*COMMAND, command], env=buffered, stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert (done.returncode, done.stderr) == (1, b"")


def test_ctrl_c_during_an_import_saves_nothing(cli, tmp_path, monkeypatch):
    def interrupt(_):
        raise KeyboardInterrupt

    monkeypatch.setattr("damrisk.intake.reading.evaluate_all", interrupt)
    assert cli.run("import", write(tmp_path / "in")).code == 130
    assert not (tmp_path / "portfolio.db").exists()
