"""Hashes of the inputs and the code. They, and never a file's date, decide what has to be worked out again.

Whatever has not been declared harmless is in every key. So a new setting or column can cause work that was not needed,
but never a stale result.
"""

import hashlib
import json
import os
from dataclasses import replace
from importlib.metadata import version
from pathlib import Path
from typing import Any

import polars as pl

from sparefront.model.columns import COLUMNS
from sparefront.model.study import Study
from sparefront.runner.checked import notes_of
from sparefront.runner.devices import choose_device
from sparefront.runner.estimates import seconds_by_rule
from sparefront.runner.request import Request, Work
from sparefront.steps.outputs import OUTPUTS, PROVENANCE
from sparefront.tables.atomic import write_bytes
from sparefront.tables.store import write_study, write_table
from sparefront.tables.versions import FORMAT

_PACKAGES = ("sparefront", "jax", "jaxlib", "numba", "numpy", "scipy", "polars", "moocore", "matplotlib")
_METHODS = {"paper_run": "paper", "exhaustive": "exhaustive", "families": "families"}

# Of the settings that are declared to affect "steps", those that each search does not read.
# Run k of the paper's method is the same however many runs there are.
_NOT_READ: dict[str, Any] = {
    "paper_run": {"validation_scenarios": True, "methods": True, "families": True, "paper": {"runs"}},
    "families": {"validation_scenarios", "methods", "paper"},
    "scenarios": {"validation_scenarios", "methods", "paper", "families"},
    "exhaustive": {"validation_scenarios", "methods", "paper", "families"},
}
_NOT_READ_AFTER_THE_SEARCHES = {"methods", "paper", "families"}
_NOT_SEARCHED = {"current"}  # tables
_MONEY = ("unit_price", "holding_cost", "repair_cost", "test_cost", "lane_cost")  # fields of a study
_MONEY_COLUMNS = {"parts": ["unit_price", "holding_cost"], "repairs": ["cost", "test_cost"], "lanes": ["cost"]}
_READING_NOTES = {"tables", "documents"}  # rules


def request_for(study: Study, cluster: bool = False) -> tuple[Request, dict[str, Any]]:
    """The request and the provenance. It refuses a study that its methods or its device cannot take."""
    settings = study.settings
    if "exhaustive" in settings.methods:
        from sparefront.search.exhaustive import check_size

        check_size(study)
    record = provenance(study)
    model = study.digest(_hash_of_tables(_searched_tables(study)))
    params = {}
    for rule in (rule for rule in OUTPUTS if _is_needed(rule, study)):
        own = {"code": record["code_hash"], "settings": _step_settings(study, rule)}
        inputs = _without_money(study) if rule == "scenarios" else model if rule in _NOT_READ else record["inputs_hash"]
        notes = notes_of(study).rows() if rule in _READING_NOTES else None
        params[rule] = own | {"inputs": inputs, "key": hash_of(inputs, own, notes), "store_version": hash_of(own)}
    runs = settings.paper.runs if "paper" in settings.methods else 0
    work = Work({rule: own["key"] for rule, own in params.items()}, runs, list(study.tables))
    device = choose_device(settings.device, cluster)
    size, seconds = len(study.parts) * len(study.sites), seconds_by_rule(study, list(params))
    return Request(work, params, device, cluster, size, seconds), record


def provenance(study: Study) -> dict[str, Any]:
    versions = {package: version(package) for package in _PACKAGES}
    settings = study.settings.model_dump(mode="json")
    return {
        "format": FORMAT,
        "versions": versions,
        "code_hash": hash_of(versions, _source_hashes()),
        "inputs_hash": hash_of(_hash_of_tables(study.tables), settings),
        "settings": settings,
    }


def write_inputs(study: Study, record: dict[str, Any], folder: Path) -> None:
    """The outputs of the rule `tables`. `record` is the study's provenance."""
    write_study(study, folder)
    write_table(notes_of(study), folder / "notes.parquet")
    write_bytes((json.dumps(record, indent=2, ensure_ascii=False) + "\n").encode(), folder / PROVENANCE)


def hash_of(*values: object) -> str:
    return hashlib.sha256(json.dumps(values, sort_keys=True).encode()).hexdigest()[:32]


def _is_needed(rule: str, study: Study) -> bool:
    if rule == "backtest":
        return study.settings.history.backtest_from is not None
    return rule not in _METHODS or _METHODS[rule] in study.settings.methods


def _step_settings(study: Study, rule: str) -> dict[str, Any]:
    """All the other settings are in `Study.digest`, or are declared to affect nothing."""
    fields = type(study.settings).model_fields
    declared = {name for name, field in fields.items() if field.json_schema_extra == {"affects": "steps"}}
    not_read = _NOT_READ.get(rule, _NOT_READ_AFTER_THE_SEARCHES)
    return study.settings.model_dump(mode="json", include=declared, exclude=not_read)


def _searched_tables(study: Study) -> dict[str, pl.DataFrame]:
    labels = {name: [column.name for column in own if column.affects == "labels"] for name, own in COLUMNS.items()}
    return {name: table.drop(labels.get(name, [])) for name, table in study.tables.items() if name not in _NOT_SEARCHED}


def _without_money(study: Study) -> str:
    """The model's hash, for the scenarios and bounds. Money shows in those only where it sets the size of orders."""
    tables = _searched_tables(study)
    if study.orders_in_batches.any():
        return study.digest(_hash_of_tables(tables))
    free: dict[str, Any] = {name: 0 * getattr(study, name) for name in _MONEY}
    tables |= {name: tables[name].drop(columns) for name, columns in _MONEY_COLUMNS.items()}
    return replace(study, **free).digest(_hash_of_tables(tables))


def _hash_of_tables(tables: dict[str, pl.DataFrame]) -> str:
    texts = {name: table.sort(table.columns).write_ndjson() for name, table in tables.items()}
    return hash_of({name: hashlib.sha256(text.encode()).hexdigest() for name, text in texts.items()})


def _source_hashes() -> dict[str, str]:
    package = Path(__file__).parents[1]
    others = {"__pycache__", "examples", "workflow", "environment.yml"}
    hashes: dict[str, str] = {}
    for folder, folders, files in os.walk(package):
        for names in (folders, files):
            names[:] = (name for name in names if name not in others and not name.startswith("."))
        within = Path(folder).relative_to(package).as_posix()
        hashes |= {f"{within}/{name}": hashlib.sha256(Path(folder, name).read_bytes()).hexdigest() for name in files}
    return hashes
