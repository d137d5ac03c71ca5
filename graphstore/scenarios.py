"""A portfolio as it would be in a scenario."""

from collections import defaultdict
from typing import NamedTuple

from engine.errors import DamriskError, did_you_mean
from engine.model.graph import to_dam
from engine.model.scenarios import in_scenario
from engine.wording import first_few
from graphstore.backend import Transaction
from graphstore.copying import WholePortfolio, without_results
from graphstore.encoding.entries import unpack
from graphstore.encoding.flat_graph import inflate


class InScenario(NamedTuple):
    key: str
    has_it: dict[str, bool]
    """Of each dam that has a model."""


def names(tx: Transaction) -> dict[str, str]:
    given: defaultdict[str, set[str]] = defaultdict(set)
    for key, name in tx.scenario_names():
        given[key].update([name] if name else [])
    return {key: min(each) if len(each) == 1 else key for key, each in sorted(given.items())}


def portfolio_in(whole: WholePortfolio, key: str) -> tuple[WholePortfolio, InScenario]:
    """A dam that has this scenario gets its model, without results. The rest stay as they are."""
    listings = {listing.id: listing for listing in whole.inventory}
    dams, has_it, known = [], {}, set()
    for packed in whole.dams:
        head, (graph, _) = packed.head, unpack(packed.packed)
        own = {properties["id"] for label, properties in graph.nodes if label == "Scenario"}
        known |= own
        has_it[head.id] = key in own
        if key in own:
            world = in_scenario(to_dam(inflate(graph)), key)
            dams.append(without_results(world, head.revision, listings.get(head.id)))
        else:
            dams.append(packed)
    if key not in known:
        listed = first_few(sorted(known), 20) or "none"
        raise DamriskError(
            f'No dam has a scenario "{key}".{did_you_mean(key, known)} The scenarios are: {listed}.'
        )
    return whole._replace(dams=dams), InScenario(key, dict(sorted(has_it.items())))
