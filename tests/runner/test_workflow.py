"""What a run of the real workflow leaves and says, from the command, from Python and from Snakemake."""

import io
import json
import shutil
from importlib.metadata import version

import numpy as np
import polars as pl
import pytest
from helpers.places import PROJECT
from helpers.running import (
    assert_all_have_receipts,
    dates,
    edit,
    results_dates,
    run,
    snakemake,
    sparefront,
    table,
    write_study,
)
from polars.testing import assert_frame_equal

import sparefront as package
from sparefront.model.figures import FIGURES

pytestmark = pytest.mark.slow


def unbeaten(points):
    points = set(points)
    return sorted(p for p in points if not any(q != p and q[0] <= p[0] and q[1] <= p[1] for q in points))


def points(frame):
    return frame.select("cost", "downtime").rows()


def test_every_result_is_there_with_its_format(finished):
    out = finished / "out"
    tables = [
        "bounds",
        "demand",
        "scenarios",
        "run_fronts",
        "hypervolume",
        "merged_fronts",
        "front",
        "plans",
        "tables/parts",
    ]
    files = set(results_dates(out))
    assert_all_have_receipts(out)
    assert not files & {"backtest.parquet", "purchase_front.parquet"}
    assert files >= {*(f"{name}.parquet" for name in tables), "report.html", "results.xlsx"}
    assert {name.rpartition(".")[2] for name in files if name.startswith("figures/")} == {"png", "svg"}
    for name in (name for name in files if name.endswith(".parquet")):
        assert pl.read_parquet_metadata(io.BytesIO((out / name).read_bytes()))["sparefront_format_version"] == "1"


def test_the_folder_records_versions_settings_and_inputs(finished):
    record = json.loads((finished / "out" / "provenance.json").read_text())
    assert record["format"] == 1
    assert {name: version(name) for name in ("sparefront", "jax", "numpy")}.items() <= record["versions"].items()
    assert record["settings"]["paper"]["runs"] == 2 and record["settings"]["horizon_days"] == 365
    assert len(bytes.fromhex(record["inputs_hash"])) == 16


def test_the_run_says_its_window_device_front_and_folder(finished):
    progress, summary = ((finished / name).read_text(encoding="utf-8") for name in ("stderr", "stdout"))
    assert "365 days after a warm-up of 90 days." in progress
    assert "Device: cpu (chosen by auto)." in progress
    assert "Paper run 2 of 2 is done." in progress
    front = table(finished / "out" / "front.parquet")
    assert f"The front has {len(front)} plans" in summary and str(finished / "out") in summary
    assert front["plan"][0] in summary and front["plan"][-1] in summary


def test_each_merged_front_is_the_best_of_its_runs(finished):
    out = finished / "out"
    runs, merged = table(out / "run_fronts.parquet"), table(out / "merged_fronts.parquet")
    assert set(runs.select("method", "run").rows()) == {("families", 1), ("paper", 1), ("paper", 2)}
    for run_number in (1, 2):
        last = table(out / f"runs/paper/{run_number:03}/last_generation.parquet")
        assert points(runs.filter(method="paper", run=run_number)) == unbeaten(points(last))
    for method in ("families", "paper"):
        assert points(merged.filter(method=method)) == unbeaten(points(runs.filter(method=method)))
        assert merged.filter(method=method)["plan"].is_sorted()


def test_the_figures_are_those_of_the_stored_plans(finished):
    out, study = finished / "out", finished / "study"
    front, merged = table(out / "front.parquet"), table(out / "merged_fronts.parquet")
    printed = sparefront("evaluate", study, "--plans", out / "plans.parquet", "--validation").stdout
    fresh = pl.read_csv(io.StringIO(printed))
    lifted = table(out / "base_front.parquet")
    assert set(fresh["plan"]) == {*front["plan"], *merged["plan"], *lifted["plan"]}
    others = fresh.join(lifted, "plan", "anti")
    np.testing.assert_allclose(points(front), unbeaten(points(others)), rtol=1e-12)
    assert (front["downtime_low"] <= front["downtime"]).all() and (front["downtime"] <= front["downtime_high"]).all()

    searched = package.evaluate(study, out / "plans.parquet")
    replayed = package.evaluate(study, out / "plans.parquet", out / "scenarios.parquet")
    for stored, evaluated in ((front, fresh), (lifted, fresh), (merged, searched), (merged, replayed)):
        again = stored.select("plan").join(evaluated, on="plan", maintain_order="left")
        np.testing.assert_allclose(*(own.select(FIGURES).cast(pl.Float64) for own in (again, stored)), rtol=1e-12)


def test_a_second_run_does_nothing_and_python_gets_the_front(copied, capfd):
    study, out = copied
    before = results_dates(out)
    front = package.run(package.load_study(study), out, cores=1)
    assert results_dates(out) == before
    assert_frame_equal(front, table(out / "front.parquet"))
    said = capfd.readouterr().err
    assert "up to date" in said and "Reused: the families search, 2 of 2 paper runs." in said


def test_the_study_folder_can_hold_its_own_results(tmp_path):
    (tmp_path / "parts.csv").write_text("part,failures_per_year,unit_price,lead_days\nA,0.5,100,30\nB,1,40,10\n")
    settings = ["--set", "methods=[exhaustive]", "--set", "scenarios=5", "--set", "validation_scenarios=5"]
    run(".", ".", *settings, cwd=tmp_path)
    front = table(tmp_path / "front.parquet")
    assert front.row(0, named=True).items() >= {"plan": "exhaustive-001", "investment": 0, "availability": None}.items()
    assert "up to date" in run(".", ".", *settings, cwd=tmp_path).stderr


REFUSALS = {
    "parts.csv": ({"parts.csv": ("RADIO,Radio,1,", "RADIO,Radio,often,")}, []),
    "exhaustive": ({"parts.csv": ("Winch,0.5", "Winch,500")}, ["methods=[exhaustive]"]),
    "finds no GPU": ({}, ["device=gpu"]),
}


@pytest.mark.parametrize("message", REFUSALS)
def test_a_refused_run_leaves_all_as_it_was(copied, message):
    (study, out), (edits, settings) = copied, REFUSALS[message]
    for name, change in edits.items():
        edit(study / name, *change)
    before = dates(out)
    assert message in run(study, out, *(f"--set={setting}" for setting in settings), status=2).stderr

    entry = {"path": "study", "name": "out", "set": {}}
    edit(study / "study.yaml", "methods: [paper, families]", "\n".join(settings).replace("=", ": "))
    (out.parent / "config.yaml").write_text(
        json.dumps({"results": out.parent.name, "studies": [entry | {"path": str(study)}]})
    )
    options = ["--snakefile", PROJECT / "Snakefile", "--configfile", out.parent / "config.yaml", "--cores", 1]
    assert message in snakemake(*options, cwd=out.parent.parent, status=2).stderr
    assert dates(out) == before


def test_wrong_snakemake_options_are_refused(tmp_path):
    done = run(write_study(tmp_path / "study"), tmp_path / "out", "--", "--no-such-option", status=2)
    assert "--no-such-option" in done.stderr and not (tmp_path / "out").exists()


def test_another_workflow_uses_ours_as_a_module(finished, tmp_path):
    write_study(tmp_path / "fleet")
    (tmp_path / "Snakefile").write_text(
        f"""
module spares:
    snakefile: {str(PROJECT / "workflow" / "Snakefile")!r}
    config: {{"studies": [{{"path": "fleet", "set": {{"methods": ["paper"], "paper.runs": 1}}}}]}}
    prefix: "lora"

use rule * from spares as spares_*

rule size:
    default_target: True
    input: "lora/results/fleet/front.parquet", "lora/results/fleet/hypervolume.parquet"
    output: "size.txt"
    shell: "wc -c {{input}} > {{output}}"
"""
    )
    snakemake("--cores", 1, cwd=tmp_path)
    assert (tmp_path / "size.txt").exists()
    first_runs = (folder / "runs/paper/001" for folder in (tmp_path / "lora/results/fleet", finished / "out"))
    assert_frame_equal(*(table(folder / "last_generation.parquet") for folder in first_runs))


def test_plain_snakemake_lints_reports_and_has_nothing_to_redo(copied):
    study, out = copied
    root = out.parent
    (root / "config").mkdir()
    (root / "config" / "config.yaml").write_text("studies: [{path: study, name: fleet}]")
    shutil.move(out, root / "results" / "fleet")
    options = ["--snakefile", PROJECT / "Snakefile"]
    assert "good condition" in snakemake(*options, "--lint", cwd=root).stderr
    assert "Nothing to be done" in snakemake(*options, "--cores", 1, cwd=root).stderr
    snakemake(*options, "--report", "workflow.html", cwd=root)
    assert "front.png" in (root / "workflow.html").read_text()

    # Snakemake has no record here of the params that these results were made with.
    edit(study / "parts.csv", "Winch,0.5,900", "Winch,0.5,1900")
    planned = snakemake(*options, "--dry-run", cwd=root).stdout
    assert all(f"rule {rule}:" in planned for rule in ("clear", "families", "paper_run", "validate_front", "documents"))
