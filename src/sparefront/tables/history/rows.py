"""Which of a history's rows are data, and their ids and dates as text."""

from collections.abc import Collection

import polars as pl

from sparefront.errors import InputError
from sparefront.tables.findings import Findings, quoted
from sparefront.tables.formats.sheet import Sheet
from sparefront.tables.history.amounts import read_amounts
from sparefront.tables.history.columns import AMOUNTS, TEXTS, as_text
from sparefront.tables.history.layout import Layout, total_rows
from sparefront.tables.history.words import TOTAL, folded
from sparefront.tables.table import Table


def data_rows(
    sheet: Sheet, layout: Layout, body: pl.DataFrame, columns: dict[str, int], ids: Collection[str], findings: Findings
) -> pl.DataFrame:
    """Without totals, and without the header that printouts repeat on each page."""
    part = pl.col(str(columns["part"]))
    if beyond := [n for n in layout.others() if sheet.separator and layout.header[n] is None and body[str(n)].count()]:
        row = body.drop_nulls(str(beyond[0]))["row"][0]
        raise InputError(
            f"{sheet.place}, row {row} has more cells than the header, so they may have shifted. Put quotation marks "
            f"round any value with {quoted(sheet.separator)} in it, or add a header."
        )
    totals = total_rows(body, layout, columns["part"], ids)
    for name in ("site", "date", "year"):
        if name in columns:
            texts = as_text(body[str(columns[name])])
            totals += (
                body["row"]
                .filter(texts.is_in([text for text in texts.drop_nulls().unique() if TOTAL.fullmatch(folded(text))]))
                .to_list()
            )
    body = body.filter(
        ~pl.col("row").is_in(totals), part.cast(pl.String).ne_missing(layout.header[columns["part"]] or "")
    )
    amounts = layout.periods or {columns[name]: name for name in AMOUNTS if name in columns}
    unnamed = body.filter(part.is_null())
    if amounts and len(unnamed) == 1:  # a row of sums that has no label
        cells = read_amounts(sheet, body, amounts, Findings())
        signed = pl.when(pl.col("row") == unnamed["row"][0]).then(-pl.col("units")).otherwise("units")
        if (cells.group_by("position").agg(left=signed.sum())["left"].abs() < 1e-6).all():
            totals.append(unnamed["row"][0])
            body = body.filter(part.is_not_null())
    if totals:
        findings.notes.append(
            f"{sheet.place}: left out the totals in row {', '.join(map(str, sorted(set(totals))[:8]))}."
        )
    # A note under the table has one cell, and it is no id.
    used = [str(n) for n in (*columns.values(), *layout.periods) if n != columns["part"]]
    is_note = pl.all_horizontal(True, pl.col(used).is_null()) & ~part.cast(pl.String).is_in(list(ids)).fill_null(False)
    has_number = pl.any_horizontal(False, pl.col(used).cast(pl.String).str.contains(r"\d").fill_null(False))
    is_units = (pl.int_range(pl.len()) == 0) & part.is_null() & ~has_number
    return body.filter(~is_note, ~is_units)


def text_table(place: str, layout: Layout, body: pl.DataFrame, columns: dict[str, int], findings: Findings) -> Table:
    typed = body.select("row", **{name: as_text(body[str(position)]) for name, position in columns.items()})
    frame = typed.select("row", *(name if name in columns else pl.lit(None, pl.String).alias(name) for name in TEXTS))
    return Table(place, findings, frame, {name: layout.header[n] or name for name, n in columns.items()}, typed)
