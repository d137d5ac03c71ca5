import html
import json
import re
from importlib.metadata import version

import pytest

import damrisk
from damrisk.cli import main
from tests.damrisk.present.report.dams import WIDE, dam, filled, gated, in_doubt, partly_costed
from tests.engine.decisions.dams import dam as simple


@pytest.fixture
def portfolio(tmp_path):
    with filled(tmp_path / "portfolio.db") as opened:
        yield opened


def read(page):
    """The words of a page, with a bar after each cell."""
    page = re.sub(r"(?s)<(script|style).*?</\1>", "", page).replace("</td>", "|")
    page = re.sub("</?span[^>]*>|<td[^>]*>", "", page)
    return " ".join(html.unescape(re.sub("<[^>]*>", " ", page)).split())


@pytest.mark.parametrize("other", [1e-3, "uniform(1e-4, 1e-3)"])
def test_the_findings_name_a_dam_whose_trials_fail(tmp_path, other):
    with damrisk.Portfolio(tmp_path / "two.db", create=True) as two:
        two.save(simple("sound", p=other))
        two.save(simple("wild", p="1e-3 * SQRT(x)", parameters={"x": "normal(1, 1)"}))
        text = read(two.report(trials=200, details=0))
    assert 'The trials leave out dam "wild"' in text
    assert "No model has an uncertain input" not in text


def test_a_dams_report_gives_its_findings_tables_and_basis(portfolio):
    text = read(portfolio.report("cedar", trials=2000, seed=7))
    for expected in (
        "The chance of failure is 6.3e-4 a year, or about 1 in 1,590.",
        "above the guideline (Reclamation) for AFP (6.3 times the limit) and ALL (9 times",
        "The leading failure mode is “Piping”, with 67% of the ALL.",
        "ALL lies between 5.4e-3 and 1.3e-2",
        # 1.4e6 x 0.03 / (1 - 1.03^-50) / 5.4e-3
        "“Wall”: $10.1M per statistical life",
        "Normal Piping|erosion|6.0e-4|6.0e-3|10|\u2013|67%| Subtotal||6.0e-4|6.0e-3|10|\u2013|67%|",
        "Whole dam||6.3e-4|9.0e-3|14.3|\u2013|100%|",
        "Slide|excluded|Ruled out.|",
        "Event tree: Storm",
        "Source: Flume tests. Rows: 0 → 3e-5; 9 → 3e-5.",
        "uniform(2e-4, 1e-3)|Source: Borings.|",
        "cedar, revision 1",
        "2,000 Latin hypercube trials, seed 7",
        f"damrisk {version('damrisk')}",
    ):
        assert expected in text


def test_the_portfolios_report_adds_up_what_it_leaves_out(portfolio):
    text = read(portfolio.report(trials=200, top=1, details=1))
    for expected in (
        "Of 2 dams with a result, 1 is above a guideline.",
        "90% of the ALL comes from 2 failure modes at 1 dam, out of 4 that are active.",
        "2|Birch (fictional)|birch|2|6.4e-5|1.0e-3|15.6|\u2013|below|",
        "Subtotal||6.3e-4|9.0e-3|14.3|\u2013|90%| 1 other dam||6.4e-5|1.0e-3|15.6|\u2013|10%| "
        "All dams||6.9e-4|1.0e-2|14.4|\u2013|100%|",
        "Rank 1: Cedar (fictional)",
        "holds no uncertainty for 1 dam with fixed inputs",
    ):
        assert expected in text
    assert "Rank 2" not in text


def test_a_dams_report_gives_the_risk_of_each_branch(portfolio):
    portfolio.save(gated("gated"))
    text = read(portfolio.report("gated", trials=0))
    assert (
        "Spillway gates|jammed|1.0e-3|1.0e-1|100|53%| |open|9.0e-4|9.0e-2|100|47%|"
        in text.split("Risk by branch: Storm")[1]
    )
    assert "Overflow|Storm; Spillway gates: jammed|1.0e-3|" in text
    assert "Risk by branch: Normal" not in text


def test_damage_that_is_not_given_never_reads_as_zero(portfolio):
    own, whole = read(portfolio.report("cedar", trials=200)), read(portfolio.report(trials=200))
    assert "annual damage is not estimated" in own
    assert "Damage is not given, or only in part, for 2 dams" in whole
    assert "Failure by Piping Millton|10|not given|" in own
    assert not re.search(r"\$0\b(?!\.)", own + whole)


def test_choices_for_one_report_are_used_and_recorded(portfolio):
    page = portfolio.report(
        trials=0, where={"owner": "cedar"}, discount_rate=0, guidelines="usace", combine="union"
    )
    text = read(page)
    assert "Birch" not in text
    for expected in (
        "$5.19M per statistical life",
        "Discount rate 0 ",
        "Guidelines USACE: ",
        "Way of combining union",
        "owner is cedar",
        "Monte Carlo Not run",
    ):
        assert expected in text


def test_a_dam_with_nothing_uncertain_claims_no_certainty(portfolio):
    text = read(portfolio.report("birch"))
    assert "its uncertainty is not quantified" in text
    assert "trials" not in text.split("1. Findings")[1].split("2. Risk")[0]
    assert "Monte Carlo Not run" in text
    assert "After the new drain" in text
    assert "90% of the Monte Carlo" not in read(portfolio.report(dams="birch", trials=200))


def test_warnings_reach_both_reports(portfolio):
    portfolio.save(dam("birch", 0.5, 0.5))
    (warning, *_) = portfolio.explain("birch").warnings
    assert warning in read(portfolio.report("birch"))
    assert f"Birch (fictional): {warning}" in read(portfolio.report(trials=0))


@pytest.mark.parametrize(
    ("model", "finding"),
    [
        (dam("odd", 0, 0), "no chance of failure"),
        (
            dam("odd", "uniform(0, 2e-3)", 0, pfms={"piping": {"p": "flaw"}, "flood": {"p": 0}}),
            "The life loss given failure is not known",
        ),
    ],
)
def test_a_dam_with_no_risk_or_no_life_loss_has_a_report(portfolio, model, finding):
    portfolio.save(model)
    for page in (portfolio.report("odd", trials=200), portfolio.report(dams="odd", trials=200)):
        assert finding in read(page)
        assert not re.search(r"\b(nan|inf)\b|None(?! of)", read(page))


@pytest.fixture(scope="module")
def doubtful(tmp_path_factory):
    with in_doubt(tmp_path_factory.mktemp("reports") / "portfolio.db") as opened:
        yield opened


def findings(text):
    return text.split("1. Findings")[1].split(" 2. ")[0]


@pytest.mark.parametrize("key", [WIDE, "demo", "LINK"])
def test_a_dam_in_doubt_is_never_said_to_be_below_and_each_doubt_is_said_once(doubtful, key):
    text = read(doubtful.report(key, trials=200))
    assert "below the guideline" not in findings(text)
    assert "|below, in doubt|" in text
    (doubt, *_) = doubtful.explain(key).doubts
    assert (doubt in findings(text), text.count(doubt)) == (True, 1)


def test_the_portfolios_report_names_the_dams_in_doubt_beside_its_count(doubtful):
    text = read(doubtful.report(trials=0, details=0, dams=["cedar", "birch", "demo", "LINK"]))
    assert (
        "1 is above a guideline. Of the others, the standing is in doubt at LINK and demo." in text
    )
    assert "|LINK|1|5.0e-5|\u2013|\u2013|\u2013|below, in doubt|" in text
    assert text.count(doubtful.explain("LINK").doubts[0]) == 1
    assert "Left out as below" in read(doubtful.report(trials=0, details=0, above=True))


def test_a_report_by_the_mean_judges_by_it_and_names_its_point_estimates(doubtful, tmp_path):
    assert (
        run(doubtful, WIDE, "--estimate", "mean", "--trials", "0", "-o", str(tmp_path / "a.html"))
        == 0
    )
    text = read((tmp_path / "a.html").read_text("utf-8"))
    afp = re.search(r"chance of failure is (\S+)", text)[1]
    assert float(afp) == pytest.approx(2.75e-5, rel=0.05)
    assert "is above the guideline" in findings(text)
    for expected in (
        "Monte Carlo means.",
        "Event trees (point estimates)",
        "pathways (point estimates)",
    ):
        assert expected in text


def test_a_report_follows_the_setting(tmp_path):
    with in_doubt(tmp_path / "p.db") as portfolio:
        portfolio.change_settings(estimate="mean")
        chosen = {"dams": [WIDE, "birch"], "trials": 0}
        by_mean = read(portfolio.report(**chosen))
        assert "1 is above a guideline." in by_mean
        assert "highest-ranked dams (point estimates)" in by_mean
        assert "0 are above" in read(portfolio.report(**chosen, estimate="point"))


def test_a_damage_that_is_given_in_part_is_a_lower_bound_throughout(portfolio):
    portfolio.save(partly_costed("part"))
    own = portfolio.report("part", trials=200)
    assert "with 99% of the AFP give no damage" in read(own)
    for page in (own, portfolio.report(trials=200)):
        assert "\u2265 $813" in read(page)
        # Only the flood's own rows have all their damage.
        plain = re.findall(r"<tr.*?</tr>|<dd>.*?</dd>", page.split("<script>")[0])
        plain = [read(part) for part in plain if re.search(r"(?<!\u2265 )\$813\b", read(part))]
        assert all("1.0e-6|" in row for row in plain)


def test_the_inputs_tell_a_typed_zero_from_a_blank_and_name_a_tables_columns(portfolio):
    model = dam("zero", 1e-5, 1e-5)
    model["pfms"]["flood"]["consequences"] = {"Millton": {"damage": 0}}
    rows = [[x, 2e-5, 1e-5, 4e-5] for x in (0, 9)]
    model["tables"]["response"] = {"percentiles": ["mean", 5, 95], "extend": True, "rows": rows}
    portfolio.save(model)
    text = read(portfolio.report("zero", trials=0))
    assert "Failure by Overflow Millton|not given|0|" in text
    assert "The end segments go on" in text
    assert "Rows (Mean, 5%, 95%): 0 \u2192 2e-5, 1e-5, 4e-5" in text


def test_a_save_in_the_meantime_stops_the_report(portfolio):
    def save_once(*_):
        if portfolio.load("birch").revision == 2:
            portfolio.save(dam("birch", 1e-3, 1e-3))

    with (
        damrisk.Portfolio(portfolio.address, workers=1, progress=save_once) as reader,
        pytest.raises(damrisk.DamriskError, match="changed while"),
    ):
        reader.report(trials=0)


def test_a_read_only_portfolio_can_be_reported_on(portfolio):
    with damrisk.Portfolio(portfolio.address, read_only=True, workers=1) as reader:
        assert "Monte Carlo mean" in read(reader.report("cedar", trials=200))


def run(portfolio, *arguments):
    with pytest.raises(SystemExit) as stop:
        main(["report", *arguments, "--store", portfolio.address, "--workers", "1"])
    return stop.value.code


@pytest.mark.parametrize("naming", [["birch"], ["--dam", "birch"]])
def test_the_command_names_the_file_after_the_dam(portfolio, naming, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    assert run(portfolio, *naming, "--json") == 0
    assert json.loads(capsys.readouterr().out) == {"file": "report-birch.html"}
    assert "<h1>Birch (fictional)</h1>" in (tmp_path / "report-birch.html").read_text("utf-8")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["cedr"], '"cedar"'),
        (["-o", "report.pdf"], "print that file"),
        (["-o", "nowhere/report.html"], "no folder"),
        (["--trials", "-5"], "number of trials"),
        (["--where", "owner=nobody"], "no dam with a result"),
        (["cedar", "--above"], "not both"),
    ],
)
def test_bad_input_writes_nothing(portfolio, arguments, message, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    assert run(portfolio, *arguments) == 1
    assert message in capsys.readouterr().err
    assert not list(tmp_path.glob("report*"))
