"""The search scenarios as a file."""

import pytest
from helpers.running import edit, table, write_study

from sparefront import load_study
from sparefront.demand.sampling import draw_failures
from sparefront.steps import scenarios
from sparefront.steps.job import Job
from sparefront.tables import store
from sparefront.tables.failures import failures_frame


@pytest.mark.parametrize("with_lots", [False, True])
def test_scenarios_written_in_pieces_are_the_whole_log(tmp_path, monkeypatch, with_lots):
    parts = write_study(tmp_path / "study") / "parts.csv"
    if with_lots:
        edit(parts, "lead_days", "lead_days,units_per_failure,min_order,no_fault_share")
        edit(parts, "0.2,20", "0.2,20,3,4,0.3")
    study = load_study(parts.parent, ["failure_scale=0.3", "scenarios=23"])
    whole = failures_frame(study, draw_failures(study, "search"))
    assert whole["path"].has_nulls(), "some scenarios have no failure"
    assert ("units" in whole.columns) == with_lots
    monkeypatch.setattr(scenarios, "_FAILURES_AT_ONCE", 5)
    store.write_study(study, tmp_path)
    scenarios.write_scenarios(Job(tmp_path))
    assert table(tmp_path / "scenarios.parquet").equals(whole)
