"""From a folder or a workbook to a checked study."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import polars as pl

from sparefront.demand.estimation import with_estimates
from sparefront.model.build import build_study
from sparefront.model.columns import COLUMNS
from sparefront.model.schema import INPUT_TABLES, SCHEMAS, Tables, completed
from sparefront.model.settings import Settings
from sparefront.model.study import Study
from sparefront.model.units import HOURS_A_DAY
from sparefront.tables.checks.consistency import KEYS, check_tables
from sparefront.tables.checks.doubts import warn_of_doubts
from sparefront.tables.checks.money import MONEY_KEYS, check_owned_and_installed, warn_of_idle_values
from sparefront.tables.checks.operations import (
    OPERATIONS_KEYS,
    check_finite_fleet,
    check_operations,
    warn_of_idle_operations,
)
from sparefront.tables.checks.rates import check_rates
from sparefront.tables.current import with_current
from sparefront.tables.findings import Findings, counted
from sparefront.tables.history.checking import warn_of_lost_demand
from sparefront.tables.history.loading import load_history
from sparefront.tables.history.parts_list import PeriodsInParts, split_periods
from sparefront.tables.layouts import read_layouts
from sparefront.tables.reading.headers import Headers
from sparefront.tables.reading.optional import read_optional_table
from sparefront.tables.reading.parsing import empty_table, parse_table
from sparefront.tables.reading.settings import Overrides, read_settings
from sparefront.tables.reading.sources import LATER_TABLES, Source, find_sources
from sparefront.tables.table import Table

_IF_ABSENT = {
    "fleet": "every base has the same use, and there is no availability",
    "repairs": "every part is discarded when it fails",
    "shares": "failures follow use",
    "resources": "repairs need none",
    "current": "there is no comparison with today's stock",
}


def load_study(path: str | Path, overrides: Overrides = ()) -> Study:
    """Reads and checks a study: a folder of tables, or one workbook.

    `overrides` replace its settings: {"paper.runs": 3}, {"paper": {"runs": 3}} or ["paper.runs=3"].
    Raises InputError, with all the faults found. Warnings go to the logger "sparefront".
    """
    study, findings = examine_study(path, overrides)
    findings.log_warnings()
    return study


def examine_study(path: str | Path, overrides: Overrides = ()) -> tuple[Study, Findings]:
    """The study of `load_study`, with the notes on how it was understood and the warnings. Nothing is logged."""
    findings = Findings()
    sources = find_sources(Path(path), findings)
    settings = read_settings(sources.get("settings"), overrides, findings)
    tables, periods = _read_tables(sources, settings, findings)
    read_layouts(tables, settings)
    listed_parts = replace(tables["parts"])  # the checks merge a common part's rows
    check_tables(tables)
    check_owned_and_installed(tables)
    check_operations(tables)
    history: Tables = {}
    with findings.collecting():
        history = load_history(sources.get("history"), periods, listed_parts, tables, settings)
    findings.stop_at_faults()

    checked = completed(_checked(tables, findings) | history)
    doubts = [warning for warning in findings.warnings if "quantity_per" in warning or "repeated_rows" in warning]
    with np.errstate(over="ignore", invalid="ignore"):  # rates past all bounds are refused here
        study = build_study(with_estimates(checked, settings), settings)
        check_rates(study, tables)
    if findings.faults and doubts:  # quantities that are misread multiply the rates
        findings.faults[-1] += f" The cause may be this: {doubts[0]}"
    check_finite_fleet(study, tables)
    study = with_current(study, tables)
    findings.stop_at_faults()
    warn_of_doubts(study, tables)
    warn_of_idle_values(study, tables)
    warn_of_idle_operations(study, tables)
    warn_of_lost_demand(study, tables["history"])
    return study, findings


def window_line(study: Study) -> str:
    """The sentence with which every command says which window it used."""
    start, end = study.warmup_hours / HOURS_A_DAY, study.end_hour / HOURS_A_DAY
    how = " (auto)" if study.settings.warmup_days == "auto" else ""
    return f"Window: day {start:g} to day {end:g}, {study.horizon_days:g} days after a warm-up of {start:g} days{how}."


def _read_tables(
    sources: dict[str, Source], settings: Settings, findings: Findings
) -> tuple[dict[str, Table], PeriodsInParts | None]:
    """Every table but the history, which is read once the parts are known, and the parts list's periods."""
    tables = {name: empty_table(name, findings) for name in INPUT_TABLES if name not in sources or name == "history"}
    periods = None
    for name in [name for name in INPUT_TABLES if name not in tables]:
        headers = Headers(name, settings.columns.get(name, {}))
        with findings.collecting():
            if name in LATER_TABLES:
                tables[name] = read_optional_table(sources[name], headers, findings)
                continue
            sheet = sources[name].read(name, headers.score, findings)
            if name == "parts":
                sheet, periods = split_periods(sheet, headers, settings)
            if (table := parse_table(sheet, headers, findings)) is not None:
                tables[name] = table
    if "parts" in sources and "parts" in tables and not tables["parts"]:
        findings.faults.append(f"{sources['parts'].place} lists no parts. Give a header, and a row for each part.")
    if len(tables) < len(INPUT_TABLES) or not tables["parts"]:
        findings.stop_at_faults()
    return tables, periods


def _checked(tables: dict[str, Table], findings: Findings) -> Tables:
    """In the form of `schema`, with a note of each default taken."""
    checked = {}
    for name, key in (KEYS | MONEY_KEYS | OPERATIONS_KEYS).items():
        table = tables[name]
        defaults = {column.name: column.default for column in COLUMNS[name] if column.default is not None}
        defaults = {column: default for column, default in defaults.items() if column in SCHEMAS[name]}
        for column, default in defaults.items():
            is_used = column in table.headers or not any(own.lenient for own in COLUMNS[name] if own.name == column)
            if is_used and (blanks := table.frame.drop_nulls("row")[column].null_count()):
                where = counted(blanks, "blank cell") if column in table.headers else "every row, for want of a column"
                findings.notes.append(f"{table.place}: {column} is {default:g} in {where}.")
        filled = table.frame.with_columns(pl.col(column).fill_null(value) for column, value in defaults.items())
        checked[name] = filled.select(SCHEMAS[name].names()).cast(SCHEMAS[name]).sort(key).rechunk()
    findings.notes += [f"No {name} table: {meaning}." for name, meaning in _IF_ABSENT.items() if not tables[name]]
    return checked
