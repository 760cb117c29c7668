"""From the sheet of the history table, in any of its forms, to a `History`."""

from collections.abc import Collection
from dataclasses import replace

import polars as pl

from sparefront.model.history_settings import HistorySettings
from sparefront.model.settings import Settings
from sparefront.tables.findings import Findings
from sparefront.tables.formats.sheet import Sheet
from sparefront.tables.history.amounts import read_amounts
from sparefront.tables.history.columns import AMOUNTS, as_text, find_columns
from sparefront.tables.history.forms import History, by_columns, by_rows
from sparefront.tables.history.labels import read_label
from sparefront.tables.history.layout import Layout, find_layout, refuse_unfound
from sparefront.tables.history.rows import data_rows, text_table
from sparefront.tables.history.words import TOTAL, folded
from sparefront.tables.reading.headers import Headers
from sparefront.tables.table import Table


def read_history(sheet: Sheet, settings: Settings, ids: Collection[str], findings: Findings) -> History | None:
    """None if it has no rows. Raises NotThatTable if it holds something else than demand. `ids` are the parts'."""
    headers = Headers("history", settings.columns.get("history", {}))
    layout = find_layout(sheet, headers, settings.history)
    if turned := with_a_column_a_part(sheet, ids, settings.history, findings):
        return turned
    refuse_unfound(layout, sheet.place, settings.history)
    body = layout.below(sheet)
    body = body.filter(pl.any_horizontal(False, pl.exclude("row").is_not_null()))
    if body.is_empty():
        return None
    columns = find_columns(sheet, layout, body, headers, ids, findings)
    body = data_rows(sheet, layout, body, columns, ids, findings)
    table = text_table(sheet.place, layout, body, columns, findings)
    table.refuse(pl.col("part").is_null(), "part", "needs the part's id.")
    if layout.periods:
        return by_columns(sheet, layout, table, settings.history)
    table.frame = _with_units(sheet, layout, body, columns, table)
    return by_rows(table, settings.history)


def _with_units(
    sheet: Sheet, layout: Layout, body: pl.DataFrame, columns: dict[str, int], table: Table
) -> pl.DataFrame:
    """A row that has only a receipt is left out, and the units of a column of returns are below 0."""
    names = {columns[name]: name for name in AMOUNTS if name in columns}
    if not names:
        return table.frame.with_columns(units=pl.lit(1.0))
    cells = read_amounts(sheet, body, {n: layout.header[n] or name for n, name in names.items()}, table.findings)
    rows = table.frame.join(cells, on="row", how="left", maintain_order="left")
    if list(names.values()) == ["units"]:
        # A blank is one unit, and a dash is none.
        is_blank = pl.col("row").is_in(body.filter(pl.col(str(columns["units"])).is_null())["row"].implode())
        return rows.with_columns(pl.col("units").fill_null(is_blank.cast(pl.Float64)))
    kind, units = pl.col("position").replace_strict(names, default=None), pl.col("units")
    rows = rows.filter(kind.is_in(["units", "returned"]), units != 0)
    usual = pl.when(units.filter(kind == "units").sign().sum() < 0).then(-1).otherwise(1)
    return rows.with_columns(units=pl.when(kind == "units").then(units * usual).otherwise(-units.abs()))


def with_a_column_a_part(
    sheet: Sheet, ids: Collection[str], settings: HistorySettings, findings: Findings
) -> History | None:
    """A row for each period and a column for each part, as time series are kept. None for any other sheet."""
    top = [sheet.header] if sheet.header is not None else sheet.cells.head(10).rows()
    known = set(ids)
    for number, row in enumerate(top):
        header = [cell and cell.strip() for cell in row]
        filled = [n for n, cell in enumerate(header) if cell]
        parts = {n: text for n, text in enumerate(header) if text and text in known}
        first = min(parts, default=0)
        # Parts numbered 1, 2, 3 look like numbered periods, and like a row of demands.
        is_id_column = first and Headers("history", {}).heading(header[first - 1] or "")
        if (
            len(parts) < max(2, len(filled) / 2)
            or not first
            or (is_id_column and is_id_column.column.name not in ("date", "year"))
        ):
            if len(filled) > 2:
                return None
            continue
        layout = Layout(header, number if sheet.header is None else -1, {})
        body = layout.below(sheet).drop_nulls(str(first - 1))
        labels = as_text(body[str(first - 1)])
        body = body.filter(~labels.is_in([text for text in labels.unique() if TOTAL.fullmatch(folded(text))]))
        if body.is_empty() or (not is_id_column and not read_label(labels[0])):
            return None
        parts = {n: header[n] or "" for n in filled if n >= first and not TOTAL.fullmatch(folded(header[n] or ""))}
        table = text_table(sheet.place, layout, body, {"date": first - 1}, findings)
        cells = body.select("row").join(
            pl.DataFrame({"position": list(parts), "part": list(parts.values())}), how="cross"
        )
        cells = cells.join(read_amounts(sheet, body, parts, findings), on=["row", "position"], how="left")
        frame = (
            table.frame.drop("part")
            .join(cells, on="row")
            .with_columns(pl.col("units").fill_null(0))
            .sort("row", "position")
        )
        return by_rows(replace(table, frame=frame), settings)
    return None
