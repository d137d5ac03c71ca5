"""The queries of docs/graph.md, against what the models themselves say."""

import re

from engine.model.dam import Dam
from graphstore.records.kinds import link
from tests.folders import PROJECT
from tests.graphstore.sample import DAMS, save

PAGE = PROJECT / "docs" / "graph.md"


def test_the_six_queries(filled):
    cedar = DAMS[2].to_document() | {
        "parameters": {"crest": 100, "pool": {"value": 90, "source": "Survey"}},
        "alternatives": {"filter": {"factors": {"piping": 0.1}}},
    }
    rescue = {"name": "Sandbags fail", "p": 0.3, "intervention": True}
    events = [{"p": 0.1}, {"p": 0.2, "otherwise": [rescue]}]
    cedar["pfms"]["piping"] |= {"p": 1e-3, "events": events}
    save(filled, Dam.model_validate(cedar), author="bob", note="Seepage")
    flows = (("alder", "birch", 0.5), ("birch", "dogwood", 0.25))
    links = [link.record(upper, lower, link.Link(chance=p)) for upper, lower, p in flows]
    filled.save_records(links, author="bob")

    blocks = re.findall(rf"```{filled.language.lower()}\n(.*?)```", PAGE.read_text("utf-8"), re.S)
    assert [filled.query(block).rows for block in blocks] == [
        [{"center": "City", "dams": 2}, {"center": "Town", "dams": 2}],
        [
            {"dam": "birch", "pfm": "slide", "annual_life_loss": 1e-6 * 4000},
            {"dam": "alder", "pfm": "overtopping", "annual_life_loss": 1e-5 * 300},
            {"dam": "alder", "pfm": "piping", "annual_life_loss": 2e-4 * 10},
        ],
        [{"dam": "cedar", "pfm": "piping", "event": "Sandbags fail", "p": 0.3}],
        [{"dam": "cedar", "estimates": 4}],
        [{"dam": "cedar", "revision": 2, "author": "bob", "note": "Seepage", "rise": 1e-3}],
        [
            {"dam": "alder", "reaches": "birch", "chance": 0.5},
            {"dam": "alder", "reaches": "dogwood", "chance": 0.125},
            {"dam": "birch", "reaches": "dogwood", "chance": 0.25},
        ],
    ]
