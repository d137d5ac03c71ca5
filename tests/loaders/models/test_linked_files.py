import pytest

from engine.errors import InputError
from engine.evaluation import evaluate
from loaders.models import model_text, parse_model, read_model
from tests.models import HEAD, only_problem, tree

CURVE = "Stage (ft),AEP\n660,0.5\n680,0.01\n"
SHEET = "Event,Load,Low,Most likely,High\nFlaw,660,0.1,0.2,0.3\nFlaw,680,0.2,0.3,0.4\n"
MODEL = tree("{continuous: stage, exceedance: f(stage)}").replace("p: 0.1", "file: sheet.csv") + (
    "    load: stage\n"
    "    category: erosion\n"
    "tables:\n"
    "  f: {file: curves\\stage.csv, columns: [Stage (ft), AEP], scale: [linear, z]}\n"
)


def read(folder, text=MODEL, curve=CURVE):
    (folder / "curves").mkdir()
    files = {"m.yaml": HEAD + text, "curves/stage.csv": curve, "sheet.csv": SHEET}
    for name, content in files.items():
        (folder / name).write_text(content, encoding="utf-8")
    return read_model(folder / "m.yaml").dam


def test_files_are_copied_in_so_that_the_model_stands_alone(tmp_path):
    dam = read(tmp_path)
    assert dam.tables["f"].rows == ((660, 0.5), (680, 0.01))
    assert dam.tables["f"].scale == ("linear", "z")
    (event,) = dam.pfms["a"].events
    assert dam.tables[event.p.removesuffix("(stage)")].rows[1] == (680, 0.2, 0.3, 0.4)
    assert dam.pfms["a"].category == "erosion"
    assert parse_model(model_text(dam).encode(), "m", None).dam == dam


def test_an_alternative_may_name_a_file(tmp_path):
    text = MODEL + "alternatives: {x: {changes: {tables: {f: {file: curves/stage.csv}}}}}"
    changes = read(tmp_path, text).alternatives["x"].changes
    assert changes["tables"]["f"]["rows"] == [[660, 0.5], [680, 0.01]]


def test_a_missing_file_is_one_problem_among_the_others(tmp_path):
    with pytest.raises(InputError) as raised:
        read(tmp_path, MODEL.replace("stage.csv", "stag.csv") + "parameters: {k: nope}")
    missing, unknown = raised.value.problems
    assert missing.origin.endswith("m.yaml:15")
    assert 'stag.csv" does not exist' in missing.message
    assert '"nope"' in unknown.message


def test_a_fault_inside_a_file_is_placed_there(tmp_path):
    with pytest.raises(InputError) as raised:
        read(tmp_path, curve=CURVE + "690,0.0o1\n700,0.0001\n")
    (problem,) = raised.value.problems
    assert "stage.csv" in problem.origin


@pytest.mark.parametrize(
    "text",
    [
        "tables: {f: {file: PATH}}",
        "pfms: {a: {file: PATH, status: excluded}}",
        "tables: {f: {rows: [[0, 0]]}}\nalternatives: {x: {changes: {tables: {f: {file: PATH}}}}}",
    ],
)
def test_an_uploaded_model_reads_no_file(tmp_path, text):
    (tmp_path / "curve.csv").write_text(CURVE, encoding="utf-8")
    found = only_problem(text.replace("PATH", f"'{tmp_path / 'curve.csv'}'"))
    assert "was not uploaded" in found


def test_a_table_from_a_file_may_go_on_and_have_a_column_of_means(tmp_path):
    keys = "percentiles: [mean, 5, 50, 95], extend: true, scale: [linear, log]"
    text = tree("{continuous: stage, exceedance: f(stage)}").replace(
        "p: 0.1", "p: 'IF(stage > 700, 1, 0)'"
    )
    curve = "Stage,5%,50%,95%,Mean\n660,0.01,0.05,0.3,0.1\n680,0.001,0.005,0.03,0.01\n"
    dam = read(tmp_path, f"{text}tables:\n  f: {{file: curves/stage.csv, {keys}}}\n", curve)
    assert evaluate(dam).risk.afp == pytest.approx(1e-3, rel=1e-3)  # a decade in each 20


def test_an_alternatives_file_keeps_the_scale_of_the_table_that_it_changes(tmp_path):
    text = MODEL.replace("[linear, z]", "[linear, log]")
    text += "alternatives: {x: {changes: {tables: {f: {file: curves/stage.csv}}}}}"
    assert "scale" not in read(tmp_path, text).alternatives["x"].changes["tables"]["f"]
