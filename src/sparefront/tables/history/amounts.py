"""The units in a history's cells, where a blank or a dash is no demand and a minus may follow its number."""

from collections.abc import Callable
from typing import Any

import polars as pl

from sparefront.model.limits import MOST_UNITS
from sparefront.tables.findings import MOST_OF_A_KIND, Findings, quoted
from sparefront.tables.formats.sheet import Sheet
from sparefront.tables.reading import numbers
from sparefront.tables.reading.cells import PLACEHOLDERS

_PIECES = r"(?i)^(ea|each|pcs?|pieces?|st|stk|stück|units?|un)\.?$"
_text, _kind, _units = pl.col("text"), pl.col("kind"), pl.col("units")


def read_amounts(sheet: Sheet, body: pl.DataFrame, columns: dict[int, str], findings: Findings) -> pl.DataFrame:
    """row, position and units of each cell that holds a number. `columns` are the headers, by position."""
    names = [str(position) for position in columns]
    cells = body.select("row", pl.col(names).cast(pl.String)).unpivot(
        index="row", variable_name="position", value_name="text"
    )
    kinds = (
        pl.lit(None, pl.String)
        if sheet.kinds is None
        else pl.concat(sheet.kinds.select(names)[body["row"] - 1].get_columns())
    )
    stored = pl.col("position").is_in([name for name in names if body[name].dtype.is_numeric()])
    cells = cells.with_columns(kind=kinds).with_columns(kind=pl.when(stored).then(pl.lit("number")).otherwise(_kind))
    cells = cells.drop_nulls("text").with_columns(pl.col("position").cast(pl.Int64), _kind.fill_null("text"))

    # A history has few distinct cells, however large it is.
    distinct = cells.select("text", "kind").unique().filter(~_text.str.to_lowercase().is_in([*PLACEHOLDERS, "."]))
    signed = _text.str.replace(r"^\((.*)\)$|^([^-]*[0-9]) ?-$", "-$1$2")
    readings = numbers.readings(distinct.select(pl.when(_kind == "text").then(signed)).to_series())
    shown = numbers.marks_shown([readings])
    mark = next(iter(shown)) if len(shown) == 1 else "comma" if sheet.separator == ";" else "point"
    is_count = pl.col("unit").str.contains(_PIECES).fill_null(True)
    distinct = distinct.hstack(readings).with_columns(
        units=pl.when(_kind == "number").then(_text.cast(pl.Float64, strict=False)).when(is_count).then(mark)
    )
    is_twofold = pl.col("point") != pl.col("comma")
    if not shown and sheet.separator not in (",", ";"):
        distinct = _with_thousands(distinct)
    cells = cells.join(distinct, on=["text", "kind"], maintain_order="left")

    def report(where: pl.Expr, cause: Callable[[dict[str, Any]], str], is_fault: bool = True) -> None:
        found = cells.filter(where).sort("row", "position")
        for cell in found.head(MOST_OF_A_KIND if is_fault else 1).to_dicts():
            place = f"{sheet.place}, row {cell['row']}, column {quoted(columns[cell['position']])}"
            (findings.faults if is_fault else findings.warnings).append(
                f"{place}: {quoted(cell['text'])} {cause(cell)}"
            )
        findings.unlisted += max(0, len(found) - MOST_OF_A_KIND) * is_fault

    causes = {
        "formula": "is a formula with no stored value. Recalculate and save it in a spreadsheet.",
        "date": "is a date or a time of day. Format the cell as a number.",
    }
    report(_units.is_null(), lambda cell: causes.get(cell["kind"], "is not a number of units. Write one such as 12."))
    report(_units.abs() > MOST_UNITS, lambda _: f"is too large. The most is {MOST_UNITS:,}.")
    if len(shown) != 1:
        mend = "If that is wrong, write the numbers without a thousands mark or decimals."
        report(is_twofold, lambda cell: f"is read as {cell['units']:.12g}. {mend}", is_fault=False)
    return cells.filter(_units.abs() <= MOST_UNITS).select("row", "position", "units")


def _with_thousands(distinct: pl.DataFrame) -> pl.DataFrame:
    """Among whole numbers such as 7, 1,200 is over a thousand. Where every cell has three decimals, it is not."""
    has_plain = (_text.str.contains(r"^-?[1-9][0-9]*$") & (_kind == "text")).any()
    point, comma = pl.col("point"), pl.col("comma")
    is_larger = point.abs() > comma.abs()
    chosen = pl.when(is_larger == has_plain).then(point).otherwise(comma)
    return distinct.with_columns(
        units=pl.when(_units.is_not_null() & _text.str.contains(",")).then(chosen).otherwise(_units)
    )
