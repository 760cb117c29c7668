"""`sparefront explain`"""

import sys
from difflib import get_close_matches
from pathlib import Path

import polars as pl
from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from sparefront.analysis.buy_list import BUY, buy_list
from sparefront.analysis.contents import differences
from sparefront.analysis.details import DETAILS
from sparefront.analysis.drivers import driver_tables
from sparefront.analysis.findings import Findings
from sparefront.commands.pick import named_plan, open_results
from sparefront.demand.steady import steady
from sparefront.errors import InputError
from sparefront.model.units import LEVEL_NAMES
from sparefront.report.sections.buy_list import buy_list_sheet
from sparefront.report.sections.life import life_sheet, years_of
from sparefront.report.sections.operations import level_trials_sheet, operations_sheets
from sparefront.report.sections.surge import surge_sheets
from sparefront.report.sections.why_level import METHOD, level_sheets
from sparefront.report.sheet import Sheet, is_percentage
from sparefront.report.sheets import plan_sheets
from sparefront.report.wording import amount, in_brief, part_labels, percent
from sparefront.report.workbook import write_workbook
from sparefront.tables.checks.operations import warn_of_overloads

_ROWS_SHOWN = 10
_LISTS = ("Stock", "Repair levels")  # `pick` prints these
_SHOWN_WHOLE = ("Drivers by base", "Cost by year", "Break-evens", "Through the surge")
_NOT_BY_PART = ("Down days", "Ordering", "Drawdown")  # too wide for a terminal; the workbook has them


def explain(results: Path, plan: str, against: str | None, workbook: Path | None, *, part: str | None = None) -> None:
    """Prints the first rows of each analysis of a plan or, for a part, why it has its level."""
    if workbook and (workbook.exists() or workbook.suffix.lower() != ".xlsx"):
        raise InputError(f"--workbook {workbook}: name a file that ends in .xlsx and does not exist yet.")
    if part is not None and against is not None:
        raise InputError("--part shows one plan. Leave out --against.")
    found = open_results(results)
    names = [named_plan(found, name)["plan"] for name in (plan, against) if name is not None]
    paragraphs, sheets = _of_plan(found, names) if part is None else _of_part(found, plan, part)

    console = Console(width=None if sys.stdout.isatty() else 200, highlight=False)
    for paragraph in paragraphs:
        console.print(Text(_printable(paragraph)), soft_wrap=True)
    for sheet in sheets:
        if len(sheet.table) and not sheet.name.startswith(_LISTS):
            _print_first_rows(sheet, console)
    if workbook:
        write_workbook(sheets, workbook)
        print(f"Every row is in {workbook}.", file=sys.stderr)


def _of_plan(found: Findings, names: list[str]) -> tuple[list[str], list[Sheet]]:
    """Simulates the first plan afresh, so that it needs no stored analysis. A second name is the plan to compare."""
    from sparefront.analysis.operations import operations_tables
    from sparefront.analysis.risk import risk_tables
    from sparefront.analysis.surge import surge_tables
    from sparefront.analysis.unit_changes import unit_changes
    from sparefront.analysis.validation import validate

    study, both = found.study, found.plans(names)
    print(f"Evaluating on {study.settings.validation_scenarios:,} validation scenarios.", file=sys.stderr)
    warn_of_overloads(study, names, both)
    validated = validate(study, names, both)
    figures, plan = validated[:1], both[:1]
    tables = driver_tables(study, figures, plan) | risk_tables(study, figures, plan)
    tables["unit_changes"] = unit_changes(study, names[:1], plan)
    tables["differences"] = differences(study, names, both, [(other, names[0]) for other in names[1:]])
    sheets = [buy_list_sheet(study, names[0], buy_list(study, plan))]
    sheets += plan_sheets(study, figures.drop(DETAILS), plan, tables)
    sheets += operations_sheets(study, operations_tables(study, names[:1], plan))
    sheets += surge_sheets(study, surge_tables(study, names[:1], plan))
    if study.settings.life_years:
        sheets.append(life_sheet(study, years_of(study, figures, plan, tables["drivers_by_part"])))
    rows = found.completed(validated.drop(DETAILS)).iter_rows(named=True)
    return [f"{row['plan']}: {in_brief(study, row)}." for row in rows], sheets


def _of_part(found: Findings, name: str, part: str) -> tuple[list[str], list[Sheet]]:
    """Why the part has its level under the plan. Only a study with operations takes a simulation for it."""
    from sparefront.analysis.level_choice import implied_price, part_tables

    study = found.study
    if part not in study.parts:
        near = "".join(f" The nearest id is {close}." for close in get_close_matches(part, study.parts, 1))
        raise InputError(f"--part: the study has no part {part!r}.{near}")
    number = study.parts.index(part)
    if number in study.equipment:
        raise InputError(f"--part: {part!r} is equipment, which has no repair level. Name one of its parts.")
    plan, price = found.plans([name]), implied_price(found.front, named_plan(found, name)["downtime"])
    stock = ", ".join(
        f"{site} {units:,}" for site, units in zip(study.sites, plan.target[0, number], strict=True) if units
    )
    level = LEVEL_NAMES[plan.level[0, number]]
    paragraphs = [f"Under {name}, part {part_labels(study)[number]} has level {level}. Its stock: {stock or 'none'}."]
    if study.policies:
        from sparefront.analysis.level_trials import level_trials

        sheet = level_trials_sheet(study, level_trials(study, plan, price, number), price)
        return [*paragraphs, *sheet.notes], [sheet]

    tables = part_tables(steady(study), name, plan, price, number)
    options, break_evens = tables["level_options"], tables["level_break_evens"]
    if options.is_empty():
        paragraphs.append("The plan never removes it, so its level does not matter.")
    elif len(options) == 1:
        paragraphs.append("That is its only level: another would need a row in repairs, or lead_days for discard.")
    else:
        paragraphs.append(f"This is {'a' if options['close_call'][0] else 'no'} close call.")
        if break_evens.is_empty():
            paragraphs.append(
                "No price, failure rate or repair cost within a factor of 10 would change the best level."
            )
        paragraphs.append(METHOD)
    return paragraphs, level_sheets(study, tables)


def _print_first_rows(sheet: Sheet, console: Console) -> None:
    rows = sheet.table.drop("Plan", "From plan", "To plan", strict=False)
    groups = {sheet.name: rows.drop(_NOT_BY_PART, strict=False) if sheet.name == "Drivers by part" else rows}
    if "Change" in rows.columns:
        by_kind = rows.partition_by("Change", as_dict=True, include_key=False)
        groups = {f"Changes of {kind} from {sheet.table['From plan'][0]}": own for (kind,), own in by_kind.items()}
    elif "Action" in rows.columns:
        by_action = rows.partition_by("Action", as_dict=True, include_key=False)
        groups = {
            f"Buy list: {action}": own.drop(["Value"] if action == BUY else ["Purchase", "Running total"], strict=False)
            for (action,), own in by_action.items()
        }
    for heading, own in groups.items():
        shown = own if sheet.name in _SHOWN_WHOLE else own.head(_ROWS_SHOWN)
        shown = shown.select(column.name for column in shown if not column.is_null().all())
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
        return _printable(value or "")
    if heading.startswith(("Share", "Shift")):
        return f"{value:.1%}"
    return percent(value) if is_percentage(heading) else f"{value:,}" if isinstance(value, int) else amount(value)


def _printable(text: str) -> str:
    """Users' text cannot move the cursor or colour the terminal."""
    return "".join(char if char.isprintable() else " " for char in text)
