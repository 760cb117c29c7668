"""Whether a study has a history, and where: in a table of its own or in the parts list."""

import polars as pl

from sparefront.errors import InputError
from sparefront.model.history_settings import HistorySettings
from sparefront.model.schema import Tables
from sparefront.model.settings import Settings
from sparefront.tables.checks.rates import likely_rate
from sparefront.tables.findings import Findings
from sparefront.tables.formats.sheet import Sheet
from sparefront.tables.history.checking import checked_history
from sparefront.tables.history.forms import History
from sparefront.tables.history.parts_list import PeriodsInParts, read_periods
from sparefront.tables.history.reading import read_history
from sparefront.tables.reading.headers import Headers
from sparefront.tables.reading.optional import read_if_meant
from sparefront.tables.reading.sources import Source
from sparefront.tables.table import Table


def load_history(
    source: Source | None, periods: PeriodsInParts | None, listed: Table, tables: dict[str, Table], settings: Settings
) -> Tables:
    """The checked tables `history` and `periods`, or none. The history's rows also go into `tables`.

    `listed` is the parts list as it was read, and `tables` are the study's other tables after their checks.
    """
    findings, own = listed.findings, settings.history
    has_rates = bool(listed.frame.select(pl.col("failures_per_year", "mtbf_hours").count()).sum_horizontal().item())
    is_in_parts = periods is not None and (not has_rates if own.in_parts is None else own.in_parts)
    is_needed = not has_rates or own.backtest_from is not None
    history, place = None, None

    def read(sheet: Sheet) -> History | None:
        nonlocal place
        found = read_history(sheet, settings, tables["parts"]["part"].to_list(), findings)
        place = sheet.place
        return found

    if source:
        headers = Headers("history", settings.columns.get("history", {}))
        history = read_if_meant(source, headers, read, findings, is_needed and not is_in_parts)
    if periods and history:
        findings.warnings += [f"{periods.described} are ignored: the history is in {place}."] * (
            own.in_parts is not False
        )
    elif periods and is_in_parts:
        sites = tables["sites"]["site"].to_list() if tables["sites"].headers else []
        history, place = read_periods(periods, listed, sites, own), listed.place
    elif periods and own.in_parts is None:
        ignored = (
            f"{periods.described} look like periods, and are ignored because the list states rates. If they are its "
            "demand history, set history.in_parts to true; if not, to false."
        )
        if own.backtest_from:
            raise InputError(f"A backtest needs a history. {ignored}")
        (findings.warnings if len(periods.layout.periods) > 1 else findings.notes).append(ignored)

    checked = checked_history(history, tables, own) if history else {}
    if findings.faults or (checked and (checked["history"]["units"] > 0).any()):
        return checked
    if place:
        empty = f"{place}: the history is empty: it has no demand for any part of the study."
        if is_needed:
            raise InputError(f"{empty} Give it rows" + (", or give the parts their rates." * (not has_rates) or "."))
        findings.warnings.append(empty + (" That lowers every stated rate." if checked else " The stated rates count."))
    else:
        _without_a_history(listed, has_rates, own, findings)
    return checked


def _without_a_history(parts: Table, has_rates: bool, settings: HistorySettings, findings: Findings) -> None:
    misnamed = "".join(f" {warning}" for warning in findings.warnings if 'name it "history"' in warning)
    mend = (
        'Add a table "history" with the columns part, date and units, or a column for each period. If the parts list '
        f"has such columns, name their first and last headers in history.oldest and history.newest.{misnamed}"
    )
    if settings.backtest_from:
        raise InputError(f"A backtest needs a history, and the study has none. {mend}")
    if settings.in_parts or settings.oldest or settings.newest:
        raise InputError(f"{parts.place}: no columns for periods were found, though the settings ask for them. {mend}")
    if not has_rates and (likely := likely_rate(parts)):
        raise InputError(f"{parts.place}: nothing ever fails. {likely} Or give a history of demand. {mend}")
    if not has_rates:
        raise InputError(
            f"{parts.place}: nothing ever fails. Give the parts a column failures_per_year or mtbf_hours, above 0, "
            f"or give a history of demand. {mend}"
        )
    if settings.first_day or settings.until:
        findings.warnings.append(f"history.from and history.until change nothing: the study has no history.{misnamed}")
