"""Result tables and their format version."""

import polars as pl
import pytest
from helpers.running import write_study

from sparefront import InputError, load_study
from sparefront.tables import store


def test_a_study_comes_back_as_it_was_stored(tmp_path):
    study = load_study(write_study(tmp_path / "study"), ["warmup_days=auto", "capital_charge=1e-9"])
    store.write_study(study, tmp_path / "[a]=* é")
    back = store.read_study(tmp_path / "[a]=* é")
    assert back.settings == study.settings and back.digest() == study.digest()
    assert all(back.tables[name].equals(frame) for name, frame in study.tables.items())


def test_pieces_make_one_table_in_their_order(tmp_path):
    store.write_pieces((pl.DataFrame({"n": range(first, first + 5)}) for first in range(0, 60, 5)), tmp_path / "t")
    assert store.read_table(tmp_path / "t")["n"].to_list() == list(range(60))
    assert [path.name for path in tmp_path.iterdir()] == ["t"]


def test_a_write_that_fails_leaves_the_earlier_table(tmp_path):
    def pieces():
        yield pl.DataFrame({"n": [2]})
        raise OSError

    store.write_table(pl.DataFrame({"n": [1]}), tmp_path / "t")
    with pytest.raises(OSError):
        store.write_pieces(pieces(), tmp_path / "t")
    assert store.read_table(tmp_path / "t")["n"].to_list() == [1]
    assert [path.name for path in tmp_path.iterdir()] == ["t"]


def test_missing_foreign_and_cut_off_tables_are_refused(tmp_path):
    pl.DataFrame({"n": [1]}).write_parquet(tmp_path / "foreign")
    (tmp_path / "cut").write_bytes((tmp_path / "foreign").read_bytes()[:-9])
    for name, message in (("absent", "is missing"), ("foreign", "not written by"), ("cut", "cannot be read")):
        with pytest.raises(InputError, match=message):
            store.read_table(tmp_path / name)
