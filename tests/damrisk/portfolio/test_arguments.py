import numpy as np
import pytest

import damrisk
from tests.folders import CASES
from tests.promises.public import RANKINGS


def test_numbers_out_of_frames_and_arrays_serve_as_any_others(empty):
    pfm = {"p": np.float32(0.5), "consequences": {"Town": {"life_loss": np.int64(3)}}}
    model = {"format": 1, "id": "a", "attributes": {"gates": np.int64(2)}, "pfms": {"p": pfm}}
    model["trees"] = {"t": {"loading": "flood", "steps": [{"failure": np.array(["p"])}]}}
    empty.save(model)
    first = empty.history("a")["revision"].max()
    empty.save(model | {"name": "Aspen"}, based_on=first)
    assert len(empty.diff("a", first, first + 1).inputs) == 1
    assert empty.restore("a", first) == 3
    found = empty.rank_dams(top=first, where={"gates": np.int64(2)})
    assert list(found["annual_life_loss"]) == [1.5]


def test_files_may_come_as_a_list(on_file):
    assert len(on_file.import_files(sorted((CASES / "choices").iterdir())).dams.added) == 3


@pytest.mark.parametrize("method", RANKINGS)
@pytest.mark.parametrize("keyword", ["by", "combine", "guidelines", "status"])
def test_each_ranking_passes_its_shared_keywords_on(on_file, method, keyword):
    center = ["Town"] if method.__name__ == "threats" else []
    with pytest.raises(damrisk.DamriskError, match="nonsense"):
        method(on_file, *center, **{keyword: "nonsense"})


def test_the_size_of_a_batch_reaches_the_import(on_file):
    with pytest.raises(damrisk.DamriskError, match="A batch is a whole number"):
        on_file.import_files("dam.yaml", batch=0)
