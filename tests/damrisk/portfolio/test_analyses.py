from dataclasses import dataclass

import pytest

from damrisk.portfolio.analyses import kinds
from damrisk.portfolio.analyses.cache import Job, answers, gather
from graphstore import Question
from tests.damrisk import three_dams


@dataclass(frozen=True)
class Repeating(Job[str]):
    kind, task, record = "repeated-id", "Repeating", str
    times: int

    def key(self):
        return str(self.times)

    def compute(self, dam):
        return self.times * dam.id


@pytest.fixture
def connection(on_file, tmp_path):
    on_file.import_files(three_dams.write(tmp_path / "three"))
    return on_file._connection


def test_a_new_kind_is_one_class(connection):
    rows = connection.ranked_dams(Question())

    def computed(times):
        return gather(connection, [Repeating(row, times) for row in rows], lambda *_: None)

    assert [computed(2), computed(2), computed(3)] == [3, 0, 3]
    twice = answers(connection, [Repeating(row, 2) for row in rows])
    assert twice == [row.id + row.id for row in rows]


def test_the_kinds_keep_the_names_under_which_users_have_stored_them():
    named = (kinds.Simulating, kinds.Appraising, kinds.Sampling, kinds.Valuing)
    released = ["monte-carlo", "decisions-choices", "decisions-chances", "decisions-findings"]
    assert [each.kind for each in named] == released
