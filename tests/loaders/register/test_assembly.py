import io

import openpyxl
import pytest

from engine.evaluation import evaluate
from engine.model.checks import build
from engine.options import Options
from loaders.register import template_workbook
from tests.folders import PROJECT
from tests.loaders.samples import HEADER, imported, lines, refusal

LOADED = "dam,pfm,loading,load probability,srp,afp,life_loss"
PLAIN = lines(HEADER, "Oak,a,flood,0.1,10", "Oak,b,flood,0.3,20", "Oak,c,static,0.01,5")
CHOICES = "dam,alternative,cost,pfms,factor,life loss factor,excludes"


def oak(*files, **options):
    return imported(*files, **options)[0]["Oak"]


def afps(dam, **options):
    return {pfm.id: pfm.risk.afp for pfm in evaluate(dam, Options(**options)).pfms}


def model(**more):
    pfm = {"p": "flaw", "consequences": {"Town": {"life_loss": 1}}}
    return build(
        {"format": 1, "id": "Oak", "attributes": {"owner": "Us"}, "pfms": {"a": pfm}}
        | {
            "parameters": {"flaw": "uniform(0, 0.1)"},
            "trees": {"t": {"steps": [{"failure": ["a"]}]}},
        }
        | {"alternatives": {"grout": {"cost": 1, "changes": {"parameters": {"flaw": 0}}}}}
        | more
    )


def test_pfms_under_one_loading_compete_and_loadings_add():
    dam = oak(PLAIN)
    assert list(dam.trees) == ["flood", "static"]
    assert afps(dam, combine="union") == pytest.approx({"a": 0.1, "b": 0.3, "c": 0.01})
    assert afps(dam) == pytest.approx({"a": 0.37 / 4, "b": 0.37 * 3 / 4, "c": 0.01})


def test_pfms_with_one_load_probability_meet_the_same_load():
    rows = ["Oak,a,flood,0.001,0.5,,1", "Oak,b,flood,0.001,0.6,,1", "Oak,c,flood,0.01,0.1,,1"]
    dam = oak(lines(LOADED, *rows))
    assert afps(dam, combine="union") == pytest.approx({"a": 5e-4, "b": 6e-4, "c": 1e-3})
    assert evaluate(dam).risk.afp == pytest.approx(0.001 * (1 - 0.5 * 0.4) + 0.001)


@pytest.mark.parametrize(
    ("first", "second", "expected"),
    [
        ("0.01,0.5,", ",,0.2", (0.005, 0.2)),
        ("0.9,0.1,", "0.5,0.2,", (0.09, 0.1)),
        ("1,0.1,", "0.5,0.2,", (0.1, 0.1)),
        ("0.001,0.33,3e-4", "0.001,1,0.001", (3e-4, 1e-3)),
    ],
)
def test_unadjusted_afps_are_as_typed_in_any_mix_of_rows(first, second, expected):
    dam = oak(lines(LOADED, f"Oak,a,flood,{first},1", f"Oak,b,flood,{second},1"))
    assert tuple(afps(dam, combine="union").values()) == pytest.approx(expected, rel=1e-12)


def test_rows_for_several_centers_are_one_pfm():
    rows = ["Oak,a,flood,0.1,10,X", ",,,,5,Y", "Oak,a,flood,0.1,1,Z"]
    risk = evaluate(oak(lines(f"{HEADER},center", *rows))).risk
    assert (risk.afp, risk.annual_life_loss) == pytest.approx((0.1, 1.6))


def test_dams_share_a_center_only_if_they_name_it():
    dams, _ = imported(lines(HEADER, "Oak,a,flood,0.1,1", "Elm,a,flood,0.1,1"))
    centers = [list(dam.pfms["a"].consequences.centers) for dam in dams.values()]
    assert centers == [["Downstream of Oak"], ["Downstream of Elm"]]


def test_a_pfm_under_two_loadings_is_two_that_an_alternative_names_as_one():
    register = lines(HEADER, "Oak,a,flood,0.1,1", "OAK,A,static,0.2,2")
    dam = oak(register, lines(CHOICES, "oak,fix,1,a,0.5,,"))
    assert afps(dam, alternatives=("fix",)) == pytest.approx({"a (flood)": 0.05, "a (static)": 0.1})


def test_pfms_that_are_not_active_need_no_figures_and_carry_no_risk():
    rows = ["Oak,a,flood,0.1,1,", "Oak,b,,,,Ruled out", "Oak,c,flood,0.5,9,Mitigated"]
    dam = oak(lines(f"{HEADER},status", *rows))
    assert [pfm.status for pfm in dam.pfms.values()] == ["active", "excluded", "mitigated"]
    assert evaluate(dam).risk.afp == pytest.approx(0.1)


@pytest.mark.parametrize(
    ("more", "rows", "message"),
    [
        ("notes", ["0.1,1,", "0.1,1,"], "is also at register.csv, row 2"),
        ("center", ["0.1,1,X", "0.2,1,Y"], "is 0.2 here, but 0.1 at"),
        ("center", ["0.1,1,X", "0.1,1,"], "each needs its center"),
    ],
)
def test_rows_of_one_pfm_that_disagree(more, rows, message):
    assert message in refusal(oak, lines(f"{HEADER},{more}", *(f"Oak,a,flood,{r}" for r in rows)))


def test_blank_damage_is_refused_beside_other_damage_and_noted_otherwise():
    rows = [f"{HEADER},damage", "Oak,a,flood,0.1,1,5"]
    assert "row 3  " in refusal(oak, lines(*rows, "Oak,b,flood,0.1,1,"))
    assert 'No damage is given for "Elm"' in imported(lines(*rows, "Elm,b,flood,0.1,1,"))[1]


def test_the_nid_id_is_the_key_and_dams_without_one_go_by_name():
    rows = ["zz00001,Oak,a", ",Oak,b", "n/a,Elm,a", "N/A,Ash,a"]
    data = lines("NID ID,Dam,pfm,loading,afp,life_loss", *(f"{r},flood,0.1,1" for r in rows))
    dams, _ = imported(data, lines(CHOICES, "Oak,fix,1,all,0,,"))
    assert {key: list(dam.pfms) for key, dam in dams.items()} == {
        "ZZ00001": ["a", "b"],
        "Elm": ["a"],
        "Ash": ["a"],
    }
    assert dams["ZZ00001"].alternatives["fix"].factors == {"a": 0, "b": 0}


def test_a_dam_and_its_dike_are_not_joined_by_their_nid_id():
    rows = ["ZZ00001,Oak,a,flood,0.1,1", "ZZ00001,Oak Dike,b,flood,0.1,1"]
    assert "its own id" in refusal(imported, lines("NID ID,Dam,pfm,loading,afp,life_loss", *rows))


def test_a_register_replaces_detailed_trees_only_when_told_to():
    assert "--replace-trees" in refusal(oak, PLAIN, stored=[model()])
    simple = model(parameters={}, alternatives={}, pfms={"a": {"p": 0.1, "consequences": {}}})
    assert "--replace-trees" in refusal(oak, PLAIN, stored=[simple])
    dams, notes = imported(PLAIN, stored=[model()], replace_trees=True)
    assert dams["Oak"] == oak(PLAIN).model_copy(update={"attributes": {"owner": "Us"}})
    assert 'are removed: "grout"' in notes


def test_detail_added_to_a_registers_dam_is_protected_too():
    edited = build(oak(PLAIN).to_document() | {"parameters": {"crest": 10}})
    assert "--replace-trees" in refusal(oak, PLAIN, stored=[edited])


def test_a_register_updates_its_own_dam_and_says_what_goes():
    choices = lines(CHOICES, "Oak,fix a,1,a,0.1,,fix b", "Oak,fix b,1,b,0.1,,")
    before = oak(PLAIN, choices)
    assert oak(PLAIN, stored=[before]).fingerprint() == before.fingerprint()
    assert oak(PLAIN, choices, stored=[before]).fingerprint() == before.fingerprint()
    dams, notes = imported(lines(HEADER, "Oak,a,flood,0.2,10"), stored=[before])
    assert list(dams["Oak"].alternatives) == ["fix a"]
    assert 'PFMs that the sheet does not list are removed: "b", "c"' in notes
    assert 'are removed: "fix b"' in notes


def test_sheets_of_choices_add_to_a_stored_model():
    choices = lines(CHOICES, "Oak,Grout,$2M,,,,", "Oak,sirens,5,,,0.6,")
    studies = lines("dam,investigation,cost,informs", "Oak,drilling,7,flaw; a")
    dam = oak(choices, studies, stored=[model()])
    assert (dam.trees, dam.parameters) == (model().trees, model().parameters)
    grout = dam.alternatives["grout"]
    assert (grout.cost, grout.changes) == (2e6, model().alternatives["grout"].changes)
    assert dam.alternatives["sirens"].life_loss_factor == 0.6
    assert dam.investigations["drilling"].informs == ("flaw", "a")


def test_an_alternative_may_take_several_rows_and_be_given_as_a_reduction():
    rows = ['Oak,fix,2.5,"a, b",90%', ",,,c,50%"]
    fix = oak(PLAIN, lines("dam,option,cost ($M),pfms,reduction", *rows)).alternatives["fix"]
    assert (fix.cost, fix.factors) == (2.5e6, {"a": 0.1, "b": 0.1, "c": 0.5})


@pytest.mark.parametrize("order", [1, -1])
def test_an_alternative_that_another_requires_needs_no_effect(order):
    rows = ["Oak,road,1,,,", "Oak,berm,2,a,0.1,Road"][::order]
    found = oak(PLAIN, lines("dam,alternative,cost,pfms,factor,requires", *rows)).alternatives
    assert (found["road"].factors, found["berm"].requires) == ({}, ("road",))


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (["Oak,fix,1,z,0.1,,"], 'row 2  dam "Oak": there is no PFM "z"'),
        (["Oaks,fix,1,a,0.1,,"], 'Did you mean "Oak"'),
        (["Oak,fix,,a,0.1,,"], "cell C2  The cost is blank"),
        (["Oak,fix,1,a,,,"], "have no factor"),
        (["Oak,fix,1,,0.1,,"], "has no PFM"),
        (["Oak,fix,1,a,10,,"], "A factor multiplies"),
        (["Oak,fix,1,,,,"], "has no effect"),
        (["Oak,fix,1,a,0.1,,wall"], 'no alternative "wall"'),
        (["Oak,fix,1,a,0.1,,", "Oak,fix,2,b,0.1,,"], "cost of the whole alternative"),
    ],
)
def test_faulty_alternatives(rows, message):
    assert message in refusal(oak, PLAIN, lines(CHOICES, *rows))


def test_the_template_imports_and_has_drop_downs():
    (dam,) = imported(template_workbook())[0].values()
    assert "fictional" in dam.name
    assert evaluate(dam).risk.afp == pytest.approx(2e-4 + 10**-4.5)
    assert (len(dam.alternatives), len(dam.investigations)) == (2, 1)
    rules = openpyxl.load_workbook(io.BytesIO(template_workbook()))["PFMs"].data_validations
    assert '"active,excluded,mitigated"' in [rule.formula1 for rule in rules.dataValidation]


def test_the_examples_import():
    folder = PROJECT / "examples"
    names = ("register", "alternatives", "investigations")
    dams, _ = imported(*((folder / f"{name}.csv").read_bytes() for name in names))
    assert all("fictional" in dam.name for dam in dams.values())
    assert evaluate(dams["FX-001"]).risk.annual_life_loss == pytest.approx(2e-4 * 30 + 3e-5 * 12)


def test_a_dam_column_that_was_left_blank_throughout():
    rows = (f",{number},flood,1e-6,1" for number in range(2000))
    assert "more than 2,000 rows" in refusal(oak, lines(HEADER, "Oak,a,flood,0.1,1", *rows))
