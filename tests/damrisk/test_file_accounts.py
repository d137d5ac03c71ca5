"""`run`, `check` and `import` say how each file that a model names was read."""

import pytest

import damrisk
from tests.loaders.samples import rows_of, workbook

MODEL = """
format: 1
id: fictional
tables:
  response: {file: srp.xlsx}
pfms:
  piping: {p: FORMULA, consequences: {Town: {life_loss: 1}}}
trees:
  only: {steps: [{state: stage, value: 210}, {failure: [piping]}]}
"""


def model(folder, sheet, formula="response(stage)"):
    data = workbook(lambda _, tab: tab.set_row(2, options={"hidden": True}), Data=rows_of(sheet))
    (folder / "srp.xlsx").write_bytes(data)
    (folder / "dam.yaml").write_text(MODEL.replace("FORMULA", formula))
    return folder / "dam.yaml"


def test_each_file_has_its_line_and_its_warnings_and_the_model_has_neither(tmp_path):
    file = model(tmp_path, "Stage,SRP (%)\n200,1\n210,5\nNote: draft")
    line = (
        f'{tmp_path / "srp.xlsx"}, sheet Data, for table "response": 2 rows used, 1 left out. '
        'Columns: "Stage", "SRP (%)". Percentages as fractions. Left out: row 4 (a remark).'
    )
    with damrisk.Portfolio(tmp_path / "p.db", create=True) as portfolio:
        imported = portfolio.import_files(file)
    for told in (damrisk.run(file), damrisk.check(file), imported):
        assert line in told.notes
        assert line in told.to_dict()["notes"]
        assert "Hidden, but read: row 3" in told.warnings[0]
    assert not damrisk.read_model(file).tables["response"].description


def test_a_reliability_is_refused_as_a_response_until_it_is_subtracted(tmp_path):
    sheet = "Stage,Reliability\n200,1\n210,0.9"
    with pytest.raises(damrisk.InputError, match="chance of no failure"):
        damrisk.run(model(tmp_path, sheet))
    assert damrisk.run(model(tmp_path, sheet, "1 - response(stage)")).afp == pytest.approx(0.1)
