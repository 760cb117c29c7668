"""The checked tables: the one form that every input takes once it has been read.

Defaults are filled in, units are days and hours, and rows are sorted by their ids. A part with no parent in
`structure` is equipment, so an implied equipment has its rows in `parts` and `structure`. An absent table is empty.
"""

import polars as pl

from sparefront.model.columns import COLUMNS, Column

Tables = dict[str, pl.DataFrame]

IMPLIED_EQUIPMENT = "EQUIPMENT"

_TEXT, _REAL, _WHOLE, _DAY = pl.String(), pl.Float64(), pl.Int64(), pl.Date()


def dtype_of(column: Column) -> pl.DataType:
    if not column.is_number:
        return {"date": _DAY, "flag": pl.Boolean()}.get(column.kind, _TEXT)
    return pl.List(_REAL) if column.separated else _WHOLE if column.whole else _REAL


def _stored(table: str) -> pl.Schema:
    return pl.Schema({column.name: dtype_of(column) for column in COLUMNS[table] if column.affects != "reading"})


PLANS = _stored("plans")
FAILURES = pl.Schema(_stored("failures") | {"scenario": _WHOLE, "path": pl.List(_TEXT)})

# The tables that a user may give.
INPUT_TABLES = tuple(name for name in COLUMNS if name not in ("plans", "failures"))

SCHEMAS: dict[str, pl.Schema] = {name: _stored(name) for name in INPUT_TABLES} | {
    # A row is one dated movement, with no `until`, or a period's total from `date` to `until`, both days included.
    # Units are above 0 for a demand and below 0 for a return; rows of 0 are left out. The site may be null.
    "history": pl.Schema(_stored("history") | {"until": _DAY}),
    # The days that the history covers, with or without demand: a row a period, or one row for dated movements.
    "periods": pl.Schema({"date": _DAY, "until": _DAY}),
    # What the history says. A part's rows here take the place of its rate, rate_cv, shares and units_per_failure.
    "estimated_rates": pl.Schema({"part": _TEXT, "failures_per_year": _REAL, "rate_cv": _REAL}),
    "estimated_shares": _stored("shares"),
    # With this chance a lot is one of least ... most units, each as likely as the others.
    "estimated_lots": pl.Schema({"part": _TEXT, "least": _WHOLE, "most": _WHOLE, "chance": _REAL}),
}


def completed(tables: Tables) -> Tables:
    """With every table and column. Those that are missing, as in an earlier release's results, get their defaults."""
    whole = {}
    for name, schema in SCHEMAS.items():
        table = tables.get(name, schema.to_frame())
        defaults = {column.name: column.default for column in COLUMNS.get(name, ())}
        missing = {key: pl.lit(defaults.get(key), dtype) for key, dtype in schema.items() if key not in table.columns}
        whole[name] = table.with_columns(**missing).select(schema.names()) if missing else table
    return whole
