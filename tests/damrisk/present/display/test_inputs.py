from damrisk.present.display.inputs import argument_title, input_titles
from engine.model.dam import Dam

DAM = Dam.model_validate(
    {
        "format": 1,
        "id": "a",
        "parameters": {
            "left": {"name": "Flaw", "value": "uniform(0, 1)"},
            "right": {"name": "Flaw", "value": "uniform(0, 1)"},
        },
        "tables": {"erosion": {"rows": [[0, 0]]}, "shared": {"rows": [[0, 0]]}},
        "pfms": {
            "leak": {
                "name": "Leak",
                "events": [
                    {"name": "Starts", "p": "uniform(0, 1) * erosion(pool)"},
                    {"p": "shared(pool) * shared(left)"},
                ],
            }
        },
        "trees": {"t": {"steps": [{"state": "pool", "name": "Pool (ft)", "value": 1}]}},
    }
)


def test_inputs_go_by_their_names_and_twins_are_told_apart():
    assert list(input_titles(DAM).values()) == [
        "Flaw [parameters.left]", "Flaw [parameters.right]", "Starts (Leak)",
    ]  # fmt: skip


def test_a_tables_axis_is_named_only_where_that_is_certain():
    assert [argument_title(DAM, table) for table in DAM.tables] == ["Pool (ft)", ""]
