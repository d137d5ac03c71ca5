from xml.etree import ElementTree

from hypothesis import given, settings
from hypothesis import strategies as st

import damrisk
from damrisk.present import charts
from damrisk.present.charts.palette import VERMILION
from engine.model.dam import Dam

SVG = "{http://www.w3.org/2000/svg}"

GATED = {
    "format": 1,
    "id": "gated",
    "parameters": {"jam": "triangular(0, 0.1, 0.2)"},
    "pfms": {
        "leak": {"name": "Leak", "p": 1e-4, "consequences": {"Town": {"life_loss": 1}}},
        "spill": {
            "name": "Spill",
            "events": [
                {"name": "Rises", "p": 'IF(gates = "jammed", 0.5, 0)'},
                {"name": "Cuts", "p": 0.2, "otherwise": [{"name": "Slumps", "p": 0.25}]},
            ],
            "consequences": {"Town": {"life_loss": 'IF(time = "night", 10, 1)'}},
        },
    },
    "subtrees": {"clock": [{"exposure": "time", "branches": {"day": 0.6, "night": "rest"}}]},
    "trees": {
        "flood": {
            "steps": [
                {
                    "discrete": "gates",
                    "branches": {"open": "rest", "jammed": "jam", "dry": {"p": 0.3, "end": True}},
                },
                {"failure": ["leak", "spill"]},
                {"use": "clock"},
            ]
        }
    },
}


def texts(svg, colour=None):
    found = ElementTree.fromstring(svg).iter(f"{SVG}text")
    return [" ".join(text.itertext()) for text in found if colour in (None, text.get("fill"))]


def after(words, name):
    return words[words.index(name) + 1]


def test_branches_show_their_probabilities_and_sub_trees_stay_collapsed():
    dam = Dam.model_validate(GATED)
    words = texts(charts.tree_diagram(dam, "flood"))
    assert [after(words, name) for name in ("open", "jammed", "dry", "clock")] == [
        "0.6", "0.1 from jam", "0.3", "sub-tree",
    ]  # fmt: skip
    assert "night" not in words
    assert after(texts(charts.subtree_diagram(dam, "clock")), "night") == "0.4"


def test_the_critical_pathway_is_marked():
    run = damrisk.run(GATED)
    svg = charts.tree_diagram(run.model, "flood", run.explanation)
    assert texts(svg, VERMILION) == ["jammed", "Spill"]
    assert "time: night" in texts(svg)
    # 0.1 x 0.5 x (0.2 + 0.8 x 0.25), of which night bears 0.4 x 10 in 0.4 x 10 + 0.6 x 1.
    assert after(texts(svg), "Spill") == "AFP 2.0e-2"
    assert "87% of this tree's ALL" in texts(svg)[-1]


def test_an_event_chain_shows_its_other_route_to_breach():
    words = texts(charts.event_diagram(Dam.model_validate(GATED), "spill"))
    assert words.count("Breach") == 2
    assert after(words, "No") == "0.8"
    assert "the rest" in words


def test_a_long_tree_is_carried_over_to_more_rows():
    steps = [{"discrete": f"s{i}", "branches": {"a": 0.5, "b": 0.5}} for i in range(30)]
    dam = Dam.model_validate({"format": 1, "id": "long", "trees": {"t": {"steps": steps}}})
    svg = charts.tree_diagram(dam, "t", width=700)
    assert float(ElementTree.fromstring(svg).get("width")) <= 750
    assert {f"s{i}" for i in range(30)} <= set(texts(svg))


@settings(max_examples=50, deadline=None)
@given(st.text(st.characters(exclude_categories=["Cs"], exclude_characters="\0")))
def test_any_name_stays_text(name):
    name = f"<b>{name}"
    dam = Dam.model_validate(
        GATED | {"pfms": {"leak": {"name": name, "events": [{"name": name, "p": 1}]}}}
    )
    root = ElementTree.fromstring(charts.event_diagram(dam, "leak"))
    tags = {element.tag.removeprefix(SVG) for element in root.iter()}
    assert tags <= {"svg", "g", "path", "circle", "rect", "text", "tspan", "title"}
    assert "<b>" in "".join(root.itertext())
