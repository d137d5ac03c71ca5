import pytest
from hypothesis import given
from hypothesis import strategies as st

from damrisk.present.charts.load_ranges import merged
from engine.figures import Risk
from engine.results import LoadRange


def ranges(afps):
    edges = [None, *range(1, len(afps)), None]
    return [
        LoadRange("flood", "stage", f"r{i}", edges[i], edges[i + 1], 1 / len(afps), Risk(afp))
        for i, afp in enumerate(afps)
    ]


@given(st.lists(st.floats(0, 1), min_size=1, max_size=40), st.integers(3, 8), st.data())
def test_joining_loses_nothing_and_keeps_the_marked_range(afps, most, data):
    kept = data.draw(st.sampled_from(ranges(afps)))
    joined = merged(ranges(afps), most, kept.label)
    assert len(joined) == min(most, len(afps))
    assert kept in joined
    assert sum(part.probability for part in joined) == pytest.approx(1)
    assert sum(part.risk.afp for part in joined) == pytest.approx(sum(afps))
    assert [part.upper for part in joined[:-1]] == [part.lower for part in joined[1:]]


def test_joined_ranges_are_named_by_their_outer_edges():
    joined = merged(ranges([0, 0, 1, 0, 0]), 3)
    assert [part.label for part in joined] == ["below 2", "r2", "above 3"]
