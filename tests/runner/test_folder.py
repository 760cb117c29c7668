"""Clearing and repairing a results folder, on files that stand in for results."""

from pathlib import Path

import pytest
from helpers.running import dates

from sparefront import InputError
from sparefront.runner import folder
from sparefront.runner.receipts import Receipt, file_hash, read_receipts
from sparefront.runner.request import Work

FILES = {
    "validate_front": ["front.parquet", "purchase_front.parquet"],
    "backtest": ["backtest.parquet"],
    "documents": ["report.html", "results.xlsx"],
}


def work(key, rules=FILES):
    return Work(dict.fromkeys(["tables", *rules], key), 0, [])


@pytest.fixture
def results(tmp_path):
    for job, names in FILES.items():
        for name in names:
            (tmp_path / name).write_text(name)
        Receipt(job, "old", {name: file_hash(tmp_path / name) for name in names}).write(tmp_path)
    return tmp_path


def hold_open(monkeypatch, name, *methods):
    """As Windows behaves while a program has the file open."""
    for real in [getattr(Path, method) for method in methods]:

        def refusing(path, *arguments, real=real, **options):
            if path.name == name:
                raise PermissionError(13, "The process cannot access the file", str(path))
            return real(path, *arguments, **options)

        monkeypatch.setattr(Path, real.__name__, refusing)


@pytest.mark.parametrize(
    ("name", "methods"),
    [("results.xlsx", ["unlink"]), ("results.xlsx", ["unlink", "rename"]), ("report.html", ["unlink", "rename"])],
)
def test_a_file_that_is_open_is_named_and_nothing_is_lost(results, monkeypatch, name, methods):
    before = dates(results)
    hold_open(monkeypatch, name, *methods)
    with pytest.raises(InputError, match=f'"{name}" cannot be replaced.*Close it'):
        folder.clear(results, work("new"))
    assert dates(results) == before


def test_optional_results_go_with_the_other_stale_ones(results):
    folder.clear(results, work("new", ["validate_front", "documents"]))
    assert not dates(results)


def test_an_optional_result_that_was_deleted_has_its_job_run_again(results):
    assert folder.repair(results, work("old")) == sorted(FILES)
    (results / "purchase_front.parquet").unlink()
    assert folder.repair(results, work("old")) == ["backtest", "documents"]
    assert not (results / "front.parquet").exists()


@pytest.mark.parametrize("name", ["../x", "/x", "..\\x", "C:x", "\\x"])
def test_a_receipt_that_names_a_file_outside_the_folder_is_ignored(tmp_path, name):
    Receipt("tables", "old", {name: "0"}).write(tmp_path)
    assert read_receipts(tmp_path) == []
