"""After an edit, the real workflow redoes what it must and no more, and ends where a fresh run does."""

import json
import os
import re

from helpers.running import WITHOUT_REPORT, assert_same_tables, dates, edit, results_dates, run, saved_keys, table


def test_edits_that_no_search_uses_start_only_the_added_run(copied):
    study, out = copied
    searches, families = dates(out, "runs/**/*"), saved_keys(out, "families")
    (study / "sites.csv").touch()
    edit(study / "parts.csv", "Seal kit", "Joint d'étanchéité")
    for name, encoding in (("parts.csv", "utf-16"), ("repairs.csv", "utf-8-sig"), ("lanes.csv", "cp1252")):
        header, *rows = (study / name).read_text(encoding="utf-8").splitlines()
        (study / name).write_text("\n".join([header, *reversed(rows)]), encoding=encoding)
    levels = "PUMP,Depot,1,2\nSEAL,Depot,2,discard\nRADIO,North,1,2\nWINCH,South,1,discard\n"
    (study / "current.csv").write_text("part,site,target,level\n" + levels)
    edit(study / "study.yaml", "validation_scenarios: 20", "validation_scenarios: 30")

    said = run(study, out, "--set", "paper.runs=3", *WITHOUT_REPORT).stderr
    assert "Reused: the families search, 2 of 3 paper runs." in said
    added = dates(out, "runs/**/*").items() - searches.items()
    assert {name for name, _ in added} == {"runs/paper/003/last_generation.parquet", "runs/paper/003/history.parquet"}
    assert saved_keys(out, "families") == families
    assert "Joint d'étanchéité" in table(out / "tables/parts.parquet")["name"]
    assert len(table(out / "tables/current.parquet")) and "on 30 fresh scenarios" in said
    assert not (out / "report.html").exists(), "it showed the earlier inputs"


def test_an_edit_to_one_part_searches_only_its_family_and_equals_a_fresh_run(copied, tmp_path):
    study, out = copied
    families = saved_keys(out, "families")
    edit(study / "parts.csv", "Winch,0.5,900", "Winch,0.5,1900")
    os.utime(study / "parts.csv", (1e9, 1e9))
    edit(study / "study.yaml", "runs: 2", "runs: 1")
    edit(study / "study.yaml", "rate: 0.5, gene_mutation_rate: 0.1", "rate: 0.1, gene_mutation_rate: 0.5")

    assert "Families to search: 1. Reused: 2 of 3 families." in run(study, out, *WITHOUT_REPORT).stderr
    assert len(saved_keys(out, "families")) == len(families), "the old search of that family is gone"
    assert len(saved_keys(out, "families") & families) == len(families) * 2 // 3
    assert len(dates(out, ".sparefront/store/paper*")) == 1 and not (out / "runs/paper/002").exists()
    run(study, tmp_path / "fresh", *WITHOUT_REPORT)
    assert_same_tables(out, tmp_path / "fresh")


def test_a_table_added_and_one_removed_equal_a_fresh_run_whatever_the_dates(copied, tmp_path):
    study, out = copied
    (study / "repairs.csv").unlink()
    (study / "shares.csv").write_text("part,site,share\nRADIO,North,0.1\nRADIO,South,0.9\n")
    edit(study / "study.yaml", "[paper, families]", "[paper]")
    edit(study / "study.yaml", "runs: 2", "runs: 1")
    for name in dates(out):
        os.utime(out / name, (4e9, 4e9))  # as after a run on a machine whose clock is far ahead
    run(study, out, *WITHOUT_REPORT)
    run(study, tmp_path / "fresh", *WITHOUT_REPORT)
    assert_same_tables(out, tmp_path / "fresh")
    assert set(table(out / "plans.parquet")["level"].drop_nulls()) == {"discard"}


def test_a_new_version_searches_everything_again(copied, tmp_path):
    study, out = copied
    installed = tmp_path / "site" / "sparefront-99.dist-info"
    installed.mkdir(parents=True)
    (installed / "METADATA").write_text("Metadata-Version: 2.1\nName: sparefront\nVersion: 99\n")
    before = results_dates(out).items()
    path = os.pathsep.join(filter(None, [str(installed.parent), os.environ.get("PYTHONPATH")]))

    options = ["--set", "paper.runs=1", "--", "--until", "paper_run", "families"]
    said = run(study, out, *options, env=os.environ | {"PYTHONPATH": path}).stderr
    assert "Families to search: 3." in said and "Paper run 1 of 1 is done." in said
    assert "Reused" not in said and "carries on" not in said and not before & dates(out).items()
    assert json.loads((out / "provenance.json").read_text())["versions"]["sparefront"] == "99"


def test_a_dry_run_shows_what_an_edit_costs_and_changes_no_result(copied):
    study, out = copied
    before = results_dates(out)
    done = run(study, out, "--set", "paper.mutation_rate=0.1", "--set", "paper.gene_mutation_rate=0.5", "--", "-n")
    planned = done.stdout + done.stderr
    assert re.search(r"^paper_run +2$", planned, re.MULTILINE) and not re.search(
        r"^families +1$", planned, re.MULTILINE
    )
    assert results_dates(out) == before and "The front has" not in planned
    assert "up to date" in run(study, out).stderr and results_dates(out) == before
