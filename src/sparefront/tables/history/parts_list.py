"""A history that stands in the parts list, as a column for each period."""

from collections.abc import Collection
from dataclasses import dataclass

import polars as pl

from sparefront.errors import InputError
from sparefront.model.history_settings import HistorySettings
from sparefront.model.settings import Settings
from sparefront.tables.findings import quoted
from sparefront.tables.formats.sheet import Sheet
from sparefront.tables.history.columns import as_text, claims
from sparefront.tables.history.forms import History, by_columns
from sparefront.tables.history.layout import Layout, find_layout, total_rows, without_periods
from sparefront.tables.history.rows import data_rows, text_table
from sparefront.tables.reading.headers import Headers
from sparefront.tables.table import Table


@dataclass(frozen=True)
class PeriodsInParts:
    sheet: Sheet  # the whole parts list
    layout: Layout
    columns: dict[str, int]  # the positions of the part and of the site, where their headers are known

    @property
    def described(self) -> str:
        texts = list(self.layout.periods.values())
        return f"{self.sheet.place}: the columns {quoted(texts[0])} to {quoted(texts[-1])}"


def split_periods(sheet: Sheet, headers: Headers, settings: Settings) -> tuple[Sheet, PeriodsInParts | None]:
    """The parts list without its periods and rows of totals, and those periods if it has any."""
    layout = find_layout(sheet, headers, settings.history)
    if not layout.periods:
        return sheet, None
    history = Headers("history", settings.columns.get("history", {}))
    columns = claims(layout, history, ["site"]) | claims(layout, headers, ["part"])
    totals = total_rows(layout.below(sheet), layout, columns["part"]) if "part" in columns else []
    return without_periods(sheet, layout, totals), PeriodsInParts(sheet, layout, columns)


def read_periods(periods: PeriodsInParts, parts: Table, sites: Collection[str], settings: HistorySettings) -> History:
    """`parts` is the parts list as it was read, with all its rows."""
    sheet, layout, columns = periods.sheet, periods.layout, dict(periods.columns)
    body = layout.below(sheet)
    if "site" in columns and not set(as_text(body[str(columns["site"])])) & set(sites):
        del columns["site"]  # a bin or a shelf
    if "part" in columns:
        _refuse_demand_without_a_part(periods, body, parts)
    body = body.join(parts.frame, on="row", how="semi", maintain_order="left")
    table = text_table(sheet.place, layout, body, columns, parts.findings)
    table.frame = table.frame.update(parts.frame.select("row", "part"), on="row")
    # A common part is listed under each of its parents, with the same history each time.
    cells = body.select(map(str, layout.periods)).hstack(table.frame.select("part", "site"))
    is_first = (
        pl.col("part").is_first_distinct()
        if table["part"].is_unique().all()
        else pl.struct(pl.all()).is_first_distinct()
    )
    table.frame = table.frame.filter(cells.select(is_first).to_series())
    return by_columns(sheet, layout, table, settings)


def _refuse_demand_without_a_part(periods: PeriodsInParts, body: pl.DataFrame, parts: Table) -> None:
    """Without its periods such a row is empty, so nothing else has noticed it."""
    part = periods.columns["part"]
    has_demand = pl.any_horizontal(pl.col(map(str, periods.layout.periods)).cast(pl.String).str.contains("[1-9]"))
    is_unnamed = pl.col(str(part)).is_null()
    if len(body.filter(is_unnamed).filter(has_demand)):
        body = body.filter(is_unnamed | pl.col("row").is_in(parts["row"].implode()))
        body = data_rows(periods.sheet, periods.layout, body, {"part": part}, (), parts.findings)
        for row in body.filter(is_unnamed, has_demand)["row"][:1]:
            raise InputError(f"{periods.sheet.place}, row {row} has demands but no part. Give its id, or delete it.")
