"""Plans come back from their files as they went in."""

import numpy as np
import pytest
from helpers.generated import random_plans, random_study

from sparefront.steps.packed import CompactPlans, read_packed, write_compact, write_packed
from sparefront.tables import store


def assert_same_plans(found, plans):
    for name, values in vars(plans).items():
        np.testing.assert_array_equal(getattr(found, name), values)


@pytest.mark.parametrize("seed", range(4))
def test_compact_plans_with_repeats_and_small_changes(tmp_path, seed):
    plans = random_plans(random_study(seed), seed)[[0, 0, 1, 1, 1, 2, 0]]
    plans.reorder[3, -1, -1] -= 1
    write_compact(plans, tmp_path / "plans", plan=list("abcdefg"))
    stored = CompactPlans(tmp_path / "plans")
    assert stored.described["plan"].to_list() == list("abcdefg")
    assert_same_plans(stored[:], plans)
    assert_same_plans(stored[[4, 3]], plans[[4, 3]])


def test_packed_plans_whose_pieces_wait_in_files(tmp_path, monkeypatch):
    monkeypatch.setattr("sparefront.steps.packed._CELLS_AT_ONCE", 1)
    monkeypatch.setattr(store, "_MOST_BYTES_HELD", 500)
    study = random_study(0)
    write_packed(plans := random_plans(study, 0, count=20), tmp_path / "plans")
    assert_same_plans(read_packed(study, tmp_path / "plans")[0], plans)
    assert [path.name for path in tmp_path.iterdir()] == ["plans"]
