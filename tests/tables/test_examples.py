"""The shipped studies that have a history or owned stock, as folders and as workbooks."""

import pytest
from helpers.input_files import assert_same, write

from sparefront.tables.examples import example_folder, example_workbook
from sparefront.tables.loading import examine_study, load_study


@pytest.mark.parametrize("name", ["store-history", "budget-meeting"])
def test_an_example_is_the_same_as_a_workbook_and_raises_no_warning(name, tmp_path):
    folder = example_folder(name)
    study, findings = examine_study(folder)
    from_book, book_findings = examine_study(write(tmp_path, {"study.xlsx": example_workbook(folder)}))
    assert_same(study, from_book)
    assert findings.warnings == book_findings.warnings == []


def test_the_history_suits_the_backtest_that_its_settings_suggest():
    folder = example_folder("store-history")
    assert "--from 2024-01-01" in (folder / "study.yaml").read_text()
    study = load_study(folder, {"history.backtest_from": "2024-01-01"})
    assert len(study.tables["periods"]) == 60 and study.lots.mean.max() > 10
