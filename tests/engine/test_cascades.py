"""Random river networks, against every outcome written out and against a plain simulation."""

import math
import statistics
from random import Random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from engine.cascades import Flow, Network, loops

CHANCES = st.sampled_from([0, 0.1, 0.5, 0.9, 1])
LOSSES = st.dictionaries(st.sampled_from("ABC"), st.sampled_from([0, 1, 2.5, 7, 30]))


@st.composite
def networks(draw):
    """Most dams flow to one of the last few, which makes long chains with confluences."""
    count = draw(st.integers(2, 12))
    flows = {}
    for dam in range(1, count):
        if (step := draw(st.sampled_from([1, 1, 1, 2, 3, 99]))) <= dam:
            included = draw(st.sampled_from([False, False, True]))
            flows[str(dam)] = Flow(str(dam), str(dam - step), draw(CHANCES), included)
    return flows, {str(dam): draw(LOSSES) for dam in range(count)}


def loss_of(counted, losses):
    centers = {center for dam in counted for center in losses[dam]}
    return sum(max(losses[dam].get(center, 0) for dam in counted) for center in centers)


def outcomes(dam, flows):
    """The chance of each, the dams that fail in it, and those whose losses count."""
    chance, failed, counted = 1, [dam], [dam]
    while flow := flows.get(failed[-1]):
        yield chance * (1 - flow.chance), failed, counted
        chance, failed = chance * flow.chance, [*failed, flow.downstream_dam]
        counted = counted if flow.included else [*counted, flow.downstream_dam]
    yield chance, failed, counted


def one_failure(dam, flows, random):
    failed, counted = [dam], [dam]
    while (flow := flows.get(failed[-1])) and random.random() < flow.chance:
        failed.append(flow.downstream_dam)
        counted += [] if flow.included else [flow.downstream_dam]
    return failed, counted


@given(networks())
def test_every_outcome_written_out(case):
    flows, losses = case
    network = Network(flows.values())
    afps = {dam: 1e-4 * (1 + int(dam)) for dam in losses}
    added, induced = network.added(losses), network.induced(afps)
    through = network.below(set(losses))
    for dam in network.dams:
        mean = sum(p * loss_of(counted, losses) for p, _, counted in outcomes(dam, flows))
        assert sum(losses[dam].values()) + added[dam] == pytest.approx(mean, rel=1e-12)
        by_others = (
            afps[first] * p
            for first in losses
            for p, failed, _ in outcomes(first, flows)
            if dam in failed[1:]
        )
        assert induced[dam] == pytest.approx(sum(by_others), rel=1e-12, abs=0)
        longest = [failed for p, failed, _ in outcomes(dam, flows) if p][-1]
        assert list(through[dam]) == longest[1:11]


@pytest.mark.parametrize("seed", range(6))
def test_a_plain_simulation(seed):
    random, trials = Random(seed), 2000
    dams = list(map(str, range(12)))
    flows = {
        dam: Flow(dam, random.choice(dams[:at][-3:]), random.uniform(0.4, 1), random.random() < 0.2)
        for at, dam in enumerate(dams)
        if at
    }
    losses = {dam: {c: random.uniform(0, 99) for c in random.sample("ABCD", 2)} for dam in dams}
    network, drawn_in = Network(flows.values()), dict.fromkeys(dams, 0)
    added = network.added(losses)
    for dam in dams:
        failures = [one_failure(dam, flows, random) for _ in range(trials)]
        lost = [loss_of(counted, losses) for _, counted in failures]
        error = statistics.stdev(lost) / math.sqrt(trials)
        expected = pytest.approx(statistics.fmean(lost), abs=4 * error + 1e-9)
        assert sum(losses[dam].values()) + added[dam] == expected
        for other in (other for failed, _ in failures for other in failed[1:]):
            drawn_in[other] += 1
    for dam, chance in network.induced(dict.fromkeys(dams, 1.0)).items():
        assert chance * trials == pytest.approx(drawn_in[dam], abs=2 * math.sqrt(12 * trials))


@pytest.mark.parametrize("chance", [0.5, 1.0])
def test_a_chain_of_thousands_is_a_geometric_series(chance):
    """Each dam kills one in a town of its own, and 5 in a city, who die only once."""
    count = 3000
    network = Network(Flow(str(dam + 1), str(dam), chance, False) for dam in range(count))
    losses = {str(dam): {f"town {dam}": 1.0, "city": 5.0} for dam in range(count + 1)}
    assert network.added(losses)[str(count)] == pytest.approx(count if chance == 1 else 1)


def test_dams_that_add_nothing_add_exactly_nothing():
    network = Network([Flow("a", "b", 0.3, False), Flow("b", "c", 0.7, False)])
    assert network.added({"a": {"T": 9.1}, "b": {"T": 0.7}, "c": {"T": 3.3}})["a"] == 0


def test_loops_are_found_whole_and_in_order():
    below = {"x": "c", "c": "a", "a": "b", "b": "c", "s": "s", "up": "down"}
    assert sorted(loops(below)) == [["a", "b", "c"], ["s"]]
