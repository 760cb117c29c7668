"""The steps of the paper's method."""

import pytest
from helpers.running import table

from sparefront.search.paper import PaperSearch
from sparefront.steps import searches
from sparefront.steps.job import Job
from sparefront.tables.saved import saving_in


def test_a_paper_run_carries_on_from_its_checkpoint(copied, finished, monkeypatch, tmp_path):
    out, step, generations = copied[1], PaperSearch.step, []
    files = list(out.glob("runs/paper/002/*"))
    for path in files:
        path.unlink()

    def interrupted_once(search, state):
        generations.append(state.generation)
        if len(generations) == 6:
            raise KeyboardInterrupt
        return step(search, state)

    def search():
        with saving_in(tmp_path / "store", "1") as store:
            searches.search_paper_run(Job(out, run=2, store=store))

    monkeypatch.setattr(PaperSearch, "step", interrupted_once)
    monkeypatch.setattr(searches, "_CHECKPOINT_SECONDS", -1)
    with pytest.raises(KeyboardInterrupt):
        search()
    search()
    assert generations == [0, 1, 2, 3, 4, 5, 5, 6, 7] and len(files) == 2
    for path in files:
        assert table(path).equals(table(finished / "out/runs/paper/002" / path.name))
