"""The store gives back just what was put in, or nothing."""

import numpy as np
import polars as pl
import pytest

from sparefront.tables.saved import Store, saved, saving_in


def test_a_value_is_worked_out_once_for_each_key_and_version(tmp_path):
    worked = []

    def ask(name, version):
        with saving_in(tmp_path / "l'été ?#%20" / "store", version):
            values = saved(lambda own: name + own, lambda: worked.append(name) or np.array([[0.1, 2.0]]))
        assert values.tolist() == [0.1, 2.0]

    for name, version in ("a1", "a1", "a2", "b2", "b2"):
        ask(name, version)
    assert worked == ["a", "a", "b"] and (tmp_path / "l'été ?#%20" / "store").is_file()


def test_what_was_not_asked_for_goes_but_only_after_a_job_that_finished(tmp_path):
    path = tmp_path / "store"
    with saving_in(path, "1") as store:
        store.put("large", np.random.default_rng(0).bytes(1_000_000))
        store.put_table("small", pl.DataFrame({"n": [[1, 2]]}))
    with pytest.raises(KeyboardInterrupt), saving_in(path, "1"):
        raise KeyboardInterrupt
    assert path.stat().st_size > 1_000_000
    with saving_in(path, "1") as store:
        assert store.get_table("small").rows() == [([1, 2],)]
    assert path.stat().st_size < 50_000 and [own.name for own in tmp_path.iterdir()] == ["store"]


@pytest.mark.parametrize(
    "damage",
    [lambda whole: whole[:50], lambda whole: whole[: len(whole) // 2], lambda whole: whole.replace(b"xxx", b"xyx", 1)],
)
def test_a_damaged_value_is_missing_and_can_be_saved_again(tmp_path, damage):
    path, value = tmp_path / "store", b"x" * 50_000
    with saving_in(path, "1") as store:
        store.put("a", value)
    path.write_bytes(damage(path.read_bytes()))
    with saving_in(path, "1") as store:
        assert store.get("a") is None
        store.put("a", value)
    with saving_in(path, "1") as store:
        assert store.get("a") == value


def test_a_store_without_a_file_keeps_nothing():
    store = Store()
    store.put("a", b"1")
    assert store.get("a") is None
