"""Scenarios, from the model file to the rankings. Every figure has a closed form."""

import pytest
import yaml
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import norm

import damrisk
from damrisk import DamriskError, InputError, Portfolio
from damrisk.demo import fictional_dams
from damrisk.demo.scenarios import with_scenarios
from damrisk.present.display.frames import records
from engine.model.graph import to_dam, to_graph

MODEL = """\
format: 1
id: gated
name: Gated Dam (fictional)
parameters:
  flood: 0.01
  jam: uniform(0.05, 0.15)
  blockage: 0.2
trees:
  flood:
    steps:
      - discrete: load
        branches:
          high:
            p: flood
            then:
              - discrete: gates
                branches: {jammed: {p: jam, value: 0.5}, open: {p: rest, value: 0.1}}
          low: {p: rest, end: true}
      - use: spillway
      - failure: [overtopping]
subtrees:
  spillway:
    - discrete: debris
      branches: {blocked: blockage, clear: rest}
pfms:
  overtopping:
    p: gates * IF(debris = "blocked", 1.5, 1)
    consequences: {Town: {life_loss: 10}}
alternatives:
  boom: {cost: 1e5, changes: {parameters: {blockage: 0.1}}}
  wall: {cost: 1e6, factors: {overtopping: 0.5}}
scenarios:
  gates_work:
    name: The gates never jam
    branches: {gates: {jammed: 0}}
  no_debris:
    changes: {parameters: {blockage: 0}}
  wetter:
    changes: {parameters: {flood: 0.03}}
"""


def afp(flood=0.01, jam=0.1, blockage=0.2):
    return flood * (0.5 * jam + 0.1 * (1 - jam)) * (1 + 0.5 * blockage)


def gated(**scenarios):
    document = yaml.safe_load(MODEL)
    return document | {"scenarios": document["scenarios"] | scenarios}


def by_scenario(table):
    return {row["scenario"]: row for row in records(table)}


@pytest.fixture
def file(tmp_path):
    (path := tmp_path / "gated.yaml").write_text(MODEL, encoding="utf-8")
    return path


def test_the_shares_owed_to_gates_and_to_debris(cli, file):
    base, gates, debris, wetter = cli.json("scenarios", file)
    assert (base["scenario"], base["afp_change"], base["afp"]) == (None, None, pytest.approx(afp()))
    assert gates["afp_share_removed"] == pytest.approx(2 / 7)
    assert debris["annual_life_loss_share_removed"] == pytest.approx(1 / 11)
    assert wetter["afp_share_removed"] == pytest.approx(-2)
    assert wetter["annual_life_loss_change"] == pytest.approx(20 * afp())
    assert wetter["annual_damage_change"] is None  # no damage is given, which is not 0
    assert (gates["leading_pfm"], gates["above_guideline"]) == ("overtopping", True)
    assert "need not add up" in " ".join(cli.text("scenarios", file).split())


@settings(max_examples=20)
@given(st.floats(0, 1), st.floats(0, 1))
def test_a_scenario_is_the_model_written_that_way(jam, blockage):
    both = {
        "changes": {"parameters": {"blockage": blockage}},
        "branches": {"gates": {"jammed": jam}},
    }
    model = damrisk.read_model(gated(both=both))
    assert damrisk.run(model, scenario="both").afp == pytest.approx(afp(0.01, jam, blockage))
    assert to_dam(to_graph(model)).fingerprint() == model.fingerprint()


def test_scenarios_move_nothing_in_the_base():
    plain = {key: part for key, part in gated().items() if key != "scenarios"}
    assert damrisk.run(gated()).to_dict() == damrisk.run(plain).to_dict()
    assert "scenarios" not in damrisk.read_model(plain).to_document()
    assert "no scenarios" in damrisk.scenarios(plain).attrs["warnings"][0]


def test_every_command_on_one_dam_runs_a_scenario_and_says_so(cli, file):
    asked = (file, "--scenario", "wetter")
    run = cli.json("run", *asked, "--trials", 200)
    assert (run["scenario"], run["afp"]) == ("wetter", pytest.approx(3 * afp()))
    assert run["uncertainty"]["afp"]["mean"] == pytest.approx(3 * afp(), rel=1e-3)
    routes = cli.json("pathways", *asked)
    assert {route["scenario"] for route in routes} == {"wetter"}
    assert sum(r["probability"] for r in routes if r["pfm"]) == pytest.approx(3 * afp())
    [jam] = cli.json("sensitivity", *asked, "--trials", 200)
    assert (jam["scenario"], jam["afp_low"]) == ("wetter", pytest.approx(afp(0.03, jam=0.055)))
    for command in ("run", "pathways", "sensitivity", "interventions"):
        assert 'In scenario "wetter"' in cli.text(command, *asked)


def test_trials_of_each_scenario():
    rows = by_scenario(damrisk.scenarios(gated(), trials=1000))
    assert rows[None]["afp_p95"] == pytest.approx(afp(jam=0.145), rel=1e-3)
    assert rows["gates_work"]["afp_p95"] == pytest.approx(afp(jam=0))


def test_an_input_that_a_scenario_fixes_may_be_correlated_and_is_not_called_unused():
    model = gated() | {"correlations": [{"inputs": ["jam", "blockage"], "rank": 0.5}]}
    model["parameters"]["blockage"] = "uniform(0.1, 0.3)"
    point = damrisk.run(model, scenario="gates_work")
    assert not any("Nothing uses" in warning for warning in point.warnings)
    mean = damrisk.monte_carlo(point, 500).result.spread.mean.afp
    assert mean == pytest.approx(afp(jam=0), rel=1e-3)


def test_an_alternative_is_built_in_the_scenario():
    built = damrisk.run(gated(), scenario="wetter", alternatives=["boom", "wall"])
    assert built.afp == pytest.approx(0.5 * afp(0.03, blockage=0.1))
    assert not any("Scenario" in warning for warning in built.warnings)

    both = damrisk.run(gated(), scenario="no_debris", alternatives="boom")
    assert both.afp == pytest.approx(afp(blockage=0.1))
    assert 'both change parameter "blockage"' in both.warnings[0]


def test_an_alternative_that_goes_round_the_scenario_is_warned_of():
    model = gated()
    steps = [{"discrete": "debris", "branches": {"blocked": 0.05, "clear": "rest"}}]
    model["alternatives"]["boom"]["changes"] = {"subtrees": {"spillway": steps}}
    model["scenarios"]["clear"] = {"branches": {"debris": {"blocked": 0}}}
    for key, words in {"no_debris": "nothing reads", "clear": "both change"}.items():
        assert words in damrisk.run(model, scenario=key, alternatives="boom").warnings[0]


@pytest.mark.parametrize(
    ("scenario", "alternative", "expected", "said"),
    [
        (
            {"branches": {"debris": {"blocked": 0.6}}},
            {"changes": {"parameters": {"blockage": 0.1}}},
            afp(blockage=0.6),
            'parameter "blockage", which, in scenario "s", nothing reads',
        ),
        (
            {"changes": {"parameters": {"flood": 0.02}}},
            {"changes": {"tables": {"peaks": {"fitted": {"mean": -1}}}}},
            afp(0.02),
            'table "peaks", which, in scenario "s", nothing reads',
        ),
        (
            {"changes": {"pfms": {"overtopping": {"consequences": {"Town": {"life_loss": 1}}}}}},
            {"changes": {"parameters": {"deaths": 5}}},
            afp(0.005),
            'parameter "deaths", which, in scenario "s", nothing reads',
        ),
        (
            {"changes": {"pfms": {"overtopping": {"status": "excluded"}}}},
            {"factors": {"overtopping": 0.5}},
            0,
            'PFM "overtopping", which, in scenario "s", nothing reads',
        ),
        (
            {"branches": {"gates": {"jammed": 0.3}}},
            {"changes": {"parameters": {"jam": 0.01}}},
            afp(0.005, jam=0.3),
            'is no longer read by step "gates". That change acts only elsewhere',
        ),
    ],
)
def test_a_change_that_the_scenario_leaves_unread_is_told(scenario, alternative, expected, said):
    model = gated(s=scenario)
    model["alternatives"] = {"fix": {"cost": 1} | alternative}
    model["tables"] = {"peaks": {"fitted": {"distribution": "normal", "mean": 0, "sd": 1}}}
    flood = 0.01 if "debris" in scenario.get("branches", ()) else "0.01 * peaks(0)"
    model["parameters"] |= {"flood": flood, "deaths": "100 * jam"}
    model["pfms"]["overtopping"]["consequences"]["Town"]["life_loss"] = "deaths"
    found = damrisk.run(model, scenario="s", alternatives="fix")
    assert found.afp == pytest.approx(expected)
    assert said in found.warnings[0]


def test_a_sweep_says_that_the_scenario_leaves_its_parameter_unread():
    with pytest.raises(DamriskError, match='in scenario "gates_work", reads no parameter "jam"'):
        damrisk.sweep(damrisk.run(gated(), scenario="gates_work"), "jam", [0.1])


def test_an_alternative_that_does_not_fit_the_scenario_is_refused():
    model = gated(twice={"branches": {"debris": {"blocked": "4 * blockage"}}})
    model["alternatives"]["boom"]["changes"]["parameters"]["blockage"] = 0.5
    with pytest.raises(InputError, match='scenario "twice": with "boom"'):
        damrisk.run(model, scenario="twice", alternatives="boom")


def test_one_scenario_without_a_result_leaves_the_others():
    model = gated(broken={"changes": {"pfms": {"overtopping": {"p": "3 * gates"}}}})
    table = damrisk.scenarios(model)
    rows = by_scenario(table)
    assert rows["broken"]["afp"] is None
    assert rows["wetter"]["afp"] == pytest.approx(3 * afp())
    assert any(w.startswith('No result for scenario "broken"') for w in table.attrs["warnings"])


@pytest.mark.parametrize(
    ("written", "words"),
    [
        ("cost: 5", "`cost` is not a known key"),
        ("changes: {parameters: {blokage: 0}}", 'does not exist. Did you mean "blockage"'),
        ("changes: {parameters: {blockage: 2}}", "with its changes"),
        ("changes: {scenarios: {}}", "cannot change `scenarios`"),
        ("branches: {gate: {jammed: 0}}", 'no step "gate" that has branches. Did you mean "gates"'),
        ("branches: {gates: {stuck: 0}}", 'no branch "stuck". Its branches are: jammed, open'),
        ("branches: {gates: {jammed: 0, open: 0.9}}", "the branches sum to 0.9"),
        ("branches: {gates: {jammed: -1}}", "with its branches"),
        ("branches: {gates: {jammed: 2 *}}", "not a number or a formula"),
        ("branches: {gates: open}", "must be a map"),
    ],
)
def test_a_mistake_gets_its_line(cli, file, written, words):
    file.write_text(f"{MODEL}  odd:\n    name: Odd\n    {written}\n", encoding="utf-8")
    said = cli.refusal("run", file)
    assert f'gated.yaml:{MODEL.count(chr(10)) + 3}  scenario "odd"' in said
    assert words in said


def test_an_unknown_scenario_is_refused_with_those_that_exist(cli, file):
    for command in ("run", "scenarios"):
        assert "gates_work, no_debris, wetter" in cli.refusal(command, file, "--scenario", "dry")


def test_a_scenario_reads_a_curve_from_a_file(tmp_path):
    (tmp_path / "new.csv").write_text("Stage,SRP\n0,0\n1,0.4\n", encoding="utf-8")
    model = gated(new={"changes": {"tables": {"response": {"file": "new.csv"}}}})
    model["tables"] = {"response": {"rows": [[0, 0], [1, 1]]}}
    model["pfms"]["overtopping"]["p"] = "response(gates)"
    (path := tmp_path / "dam.yaml").write_text(yaml.safe_dump(model), encoding="utf-8")
    assert by_scenario(damrisk.scenarios(path))["new"]["afp_share_removed"] == pytest.approx(0.6)


def test_a_wetter_climate_moves_a_fitted_curve():
    steps = [{"continuous": "flow", "exceedance": "floods(flow)", "bounds": [100, 120]}]
    model = gated()
    model["tables"] = {"floods": {"fitted": {"distribution": "normal", "mean": 100, "sd": 10}}}
    model["trees"]["flood"]["steps"] = [*steps, {"failure": ["overtopping"]}]
    model["pfms"]["overtopping"]["p"] = "IF(flow >= 120, 1, 0)"
    model["scenarios"] = {"wet": {"changes": {"tables": {"floods": {"fitted": {"mean": 110}}}}}}
    rows = {"rows": [[100, 0.5], [120, 0.01]]}
    model["alternatives"] = {"storage": {"changes": {"tables": {"floods": rows}}}}
    assert list(damrisk.scenarios(model)["afp"]) == pytest.approx([0.0227501, 0.1586553], rel=1e-5)
    built = damrisk.run(model, scenario="wet", alternatives="storage")
    assert 'both change table "floods"' in built.warnings[0]


def test_a_portfolio_keeps_scenarios_and_ranks_in_one(store_address):
    other = gated() | {"id": "other", "scenarios": {}}
    other["parameters"]["flood"] = 0.02
    with Portfolio(store_address, create=True) as portfolio:
        portfolio.save(gated())
        portfolio.save(other)
        assert portfolio.load("gated").dam == damrisk.read_model(gated())
        assert records(portfolio.scenarios("gated")) == records(damrisk.scenarios(gated()))

        ranked = portfolio.rank_dams(scenario="wetter")
        assert [(r["dam"], r["scenario"]) for r in records(ranked)] == [
            ("gated", "wetter"),
            ("other", None),
        ]
        assert "stay at their base: 1 (other)" in " ".join(ranked.attrs["notes"])
        totals = portfolio.totals(scenario="wetter")
        assert (totals.risk.afp, totals.dams_in_scenario) == (pytest.approx(5 * afp()), ("gated",))
        worst = portfolio.rank_pfms(scenario="wetter", estimate="mean")
        assert worst["afp"][0] == pytest.approx(3 * afp(), rel=1e-3)
        trials = portfolio.uncertainty(trials=100, scenario="wetter").table("dams")
        assert [row["scenario"] for row in records(trials)] == ["wetter", None]
        assert list(portfolio.rank_dams()["dam"]) == ["other", "gated"]
        names = {"gates_work": "The gates never jam", "no_debris": "no_debris", "wetter": "wetter"}
        assert portfolio.scenario_names() == names
        assert set(portfolio.rank_alternatives()["alternative"]) == {"boom", "wall"}
        with pytest.raises(DamriskError, match="are: gates_work, no_debris, wetter"):
            portfolio.rank_dams(scenario="dry")


def test_history_export_and_the_past(tmp_path):
    with Portfolio(tmp_path / "p.db", create=True) as portfolio:
        portfolio.save(gated(), date="2020-01-01")
        later = gated(wetter={"changes": {"parameters": {"flood": 0.05}}})
        portfolio.save(later, date="2022-01-01")
        [difference] = records(portfolio.diff("gated", 1, 2).inputs)
        assert difference["input"] == 'scenario "wetter", changes.parameters.flood'
        [exported] = portfolio.export(tmp_path / "out")
        assert damrisk.read_model(exported) == damrisk.read_model(later)
        then = portfolio.totals(scenario="wetter", as_of="2021-01-01")
        assert then.risk.afp == pytest.approx(3 * afp())
        assert portfolio.totals(scenario="wetter").risk.afp == pytest.approx(5 * afp())


def test_a_scenarios_way_of_combining_holds_in_a_portfolio(tmp_path):
    with Portfolio(tmp_path / "p.db", create=True) as portfolio:
        portfolio.save(gated(summed={"changes": {"combine": "sum"}}))
        assert portfolio.explain("gated", scenario="summed").summary()["combine"] == "sum"
        assert by_scenario(portfolio.scenarios("gated"))["summed"]["combine"] == "sum"
        assert portfolio.rank_dams(scenario="summed")["combine"][0] == "sum"


def test_a_scenario_may_correlate_the_pfms_of_a_step_that_has_its_own_way(tmp_path):
    model = gated() | {"pfms": {"a": {"p": 0.5}, "b": {"p": 0.5}}, "alternatives": {}}
    model["trees"] = {"only": {"steps": [{"failure": ["a", "b"], "combine": "union"}]}}
    model["scenarios"] = {"alike": {"changes": {"dependence": 0.5}}}
    with Portfolio(tmp_path / "p.db", create=True) as portfolio:
        portfolio.save(model)
        table, ranked = portfolio.scenarios("gated"), portfolio.rank_dams(scenario="alike")
    # Sheppard: two normal scores are both positive with a chance of 1/4 + asin(r) / (2 pi).
    assert [*table["afp"], *ranked["afp"]] == pytest.approx([3 / 4, 2 / 3, 2 / 3])
    assert any(note.startswith('In scenario "alike"') for note in table.attrs["notes"])


def test_reports(tmp_path):
    with Portfolio(tmp_path / "p.db", create=True) as portfolio:
        portfolio.save(gated())
        base = portfolio.report("gated", trials=0)
        wetter = portfolio.report("gated", trials=200, scenario="wetter")
        with pytest.raises(DamriskError, match="on one dam"):
            portfolio.report(scenario="wetter")
    assert all(words in base for words in ("The gates never jam", ">29%<", ">9.1%<"))
    assert "Gated Dam (fictional), in scenario" in wetter
    assert "4.6e-3" in wetter
    assert "per statistical life" in base
    assert "at least cost" not in wetter


def test_a_register_keeps_scenarios_and_they_follow_their_pfms(tmp_path):
    sheet, head = tmp_path / "register.csv", "Dam,PFM ID,PFM,Loading,AFP,Life loss\n"
    sheet.write_text(f"{head}Oak,1,Piping,static,1e-4,10\nOak,2,Gate jams,flood,3e-4,10\n")
    with Portfolio(tmp_path / "p.db", create=True) as portfolio:
        portfolio.import_files(sheet)
        model = portfolio.load("Oak").dam.to_document()
        gate = next(key for key, pfm in model["pfms"].items() if pfm["name"] == "Gate jams")
        scenarios = {
            "gates_work": {"changes": {"pfms": {gate: {"p": 0}}}},
            "renamed": {"changes": {"trees": {next(iter(model["trees"])): {"name": "New"}}}},
        }
        portfolio.save(model | {"scenarios": scenarios})
        sheet.write_text(f"{head}Oak,1,Gate jams,flood,4e-4,10\nOak,2,Piping,static,1e-4,10\n")
        report = portfolio.import_files(sheet)
        assert any("scenarios" in said and "renamed" in said for said in report.warnings)
        _, gates = records(portfolio.scenarios("Oak"))
        assert gates["afp_share_removed"] == pytest.approx(0.8)


def test_the_demo_tells_gates_from_debris_without_moving_its_figures():
    [dam] = fictional_dams(1)
    rows = by_scenario(damrisk.scenarios(with_scenarios(dam)))
    assert rows[None]["afp"] == pytest.approx(damrisk.run(dam).afp)
    # The risk is linear in the chance of a stuck gate, of which debris has 40%.
    debris, gates = (rows[key]["afp_change"] for key in ("no_debris", "gates_work"))
    assert debris / gates == pytest.approx(0.4 / 0.6)
    assert gates < 0 < rows["wetter"]["afp_change"]


def test_rivers_and_one_event_in_a_scenario(cli, tmp_path):
    """Both dams fail above a normal score of 3; in the scenario, the upper one above 2."""
    steps = [{"continuous": "z", "exceedance": "floods(z)"}, {"failure": ["a"]}]
    lower = {
        "format": 1,
        "id": "lower",
        "tables": {"floods": {"fitted": {"distribution": "normal", "mean": 0, "sd": 1}}},
        "trees": {"flood": {"loading": "flood", "steps": steps}},
        "pfms": {"a": {"p": "IF(z > 3, 1, 0)", "consequences": {"Town": {"life_loss": 1}}}},
    }
    wetter = {"changes": {"tables": {"floods": {"fitted": {"mean": 1}}}}}
    (links := tmp_path / "links.csv").write_text(
        "Dam,Downstream dam,Chance\nupper,lower,0.5\n", encoding="utf-8"
    )
    with Portfolio(store := tmp_path / "p.db", create=True) as portfolio:
        portfolio.save(lower)
        portfolio.save(lower | {"id": "upper", "scenarios": {"wetter": wetter}})
        portfolio.import_files(links)
    asked, (above_2, above_3) = ("--store", store, "--scenario", "wetter"), norm.sf([2, 3])
    rows = {row["dam"]: row for row in cli.json("cascades", *asked)}
    assert (rows["upper"]["scenario"], rows["lower"]["scenario"]) == ("wetter", None)
    assert rows["lower"]["afp_induced"] == pytest.approx(0.5 * above_2, rel=1e-3)
    event = cli.json("together", "--loading", "flood", *asked)
    assert (event["any"], event["two_or_more"]) == pytest.approx((above_2, above_3), rel=1e-3)
    assert event["scenario"] == "wetter"
    assert 'In scenario "wetter"' in cli.text("together", "--loading", "flood", *asked)
