"""`sparefront explain`"""

import sys
from pathlib import Path

import polars as pl
from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from sparefront.analysis.contents import differences
from sparefront.analysis.details import DETAILS
from sparefront.analysis.drivers import driver_tables
from sparefront.analysis.marks import CURRENT, current_plan
from sparefront.analysis.risk import risk_tables
from sparefront.analysis.unit_changes import unit_changes
from sparefront.analysis.validation import validate
from sparefront.commands.pick import named_plan
from sparefront.errors import InputError
from sparefront.model.plans import Plans
from sparefront.model.study import Study
from sparefront.report.sheet import Sheet
from sparefront.report.sheets import plan_sheets
from sparefront.report.wording import amount, downtime_unit, in_brief, percent
from sparefront.report.workbook import write_workbook
from sparefront.runner.devices import kernel_cache
from sparefront.simulation.device import use_device
from sparefront.tables.plans import read_plans
from sparefront.tables.store import read_study, scan_table

_ROWS_SHOWN = 10
_LISTS = ("Stock", "Repair levels")  # `pick` prints these


def explain(results: Path, plan: str, against: str | None, workbook: Path | None) -> None:
    if workbook and (workbook.exists() or workbook.suffix.lower() != ".xlsx"):
        raise InputError(f"--workbook {workbook}: name a file that ends in .xlsx and does not exist yet.")
    study = read_study(results)
    names = [plan] if against is None else [plan, against]
    both = Plans.concatenate([_stored_plan(study, results, name) for name in names])
    use_device(study.settings.device, cache=kernel_cache())
    print(f"Evaluating on {study.settings.validation_scenarios:,} validation scenarios.", file=sys.stderr)
    figures = validate(study, names, both)
    tables = driver_tables(study, figures[:1], both[:1]) | risk_tables(study, figures[:1], both[:1])
    tables["unit_changes"] = unit_changes(study, names[:1], both[:1])
    tables["differences"] = differences(study, names, both, [(other, plan) for other in names[1:]])
    sheets = plan_sheets(study, figures[:1], both[:1], tables)

    console = Console(width=None if sys.stdout.isatty() else 200, highlight=False)
    for row in figures.drop(DETAILS).iter_rows(named=True):
        console.print(Text(f"{row['plan']}: {in_brief(row, downtime_unit(study))}."), soft_wrap=True)
    for sheet in sheets:
        if not sheet.name.startswith(_LISTS):
            _print_first_rows(sheet, console)
    if workbook:
        write_workbook(sheets, workbook)
        print(f"Every row is in {workbook}.", file=sys.stderr)


def _stored_plan(study: Study, results: Path, name: str) -> Plans:
    if name == CURRENT and (current := current_plan(study)) is not None:
        return current
    rows = scan_table(results / "plans.parquet").filter(pl.col("plan") == named_plan(results, name)["plan"])
    return read_plans(study, rows.collect())[1]


def _print_first_rows(sheet: Sheet, console: Console) -> None:
    rows = sheet.table.drop("Plan", "From plan", "To plan", strict=False)
    groups = {sheet.name: rows}
    if "Change" in rows.columns:
        by_kind = rows.partition_by("Change", as_dict=True, include_key=False)
        groups = {f"Changes of {kind} from {sheet.table['From plan'][0]}": own for (kind,), own in by_kind.items()}
    for heading, own in groups.items():
        shown = own.head(_ROWS_SHOWN).select(column.name for column in own if not column.is_null().all())
        table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
        for column in shown:
            table.add_column(
                Text(column.name), justify="left" if column.dtype == pl.String else "right", overflow="fold"
            )
        for row in shown.iter_rows(named=True):
            table.add_row(*(Text(_cell(name, value)) for name, value in row.items()))
        first = f" (the first {len(shown)} of {len(own):,})" if len(shown) < len(own) else ""
        console.print(Text(f"\n{heading}{first}", "bold"), table)


def _cell(heading: str, value: str | float | None) -> str:
    if value is None or isinstance(value, str):
        return "".join(char if char.isprintable() else " " for char in value or "")
    if heading.startswith("Share"):
        return f"{value:.1%}"
    return percent(value) if heading == "Availability" else amount(value)
