import networkx as nx

from engine.model.flow import END, STOP, unfold
from tests.models import model, only_problem, tree


def test_routes_are_pathways_and_a_sub_tree_used_twice_is_shared():
    branches = "a: {p: 0.2, then: [use: s]}, b: {p: 0.3, then: [use: s]}, c: {p: rest, end: true}"
    more = "subtrees: {s: [{exposure: time, branches: {day: 0.5, night: 0.5}}]}"
    flow = unfold(model(tree(f"{{discrete: g, branches: {{{branches}}}}}", more=more)), "t")
    first, second, third = flow.targets(flow.start)
    assert (first, third) == (second, STOP)
    assert len(flow.steps) == 3
    assert len(list(nx.all_simple_edge_paths(flow.graph, flow.start, END))) == 4
    order = flow.order(flow.start)
    assert all(order.index(a) < order.index(b) for a, b in flow.graph.edges())


def test_sub_trees_that_double_are_refused_before_they_are_written_out():
    doubling = "".join(f"  s{i}: [use: s{i - 1}, use: s{i - 1}]\n" for i in range(1, 50))
    more = f"subtrees:\n  s0: [failure: [a]]\n{doubling}"
    assert "over 2,000 steps" in only_problem(tree("use: s49", more=more))


def test_sub_trees_that_nest_too_deep():
    nested = "".join(f"  s{i}: [use: s{i - 1}]\n" for i in range(1, 150))
    assert "nest over 100" in only_problem(tree("use: s149", more=f"subtrees:\n  s0: []\n{nested}"))
