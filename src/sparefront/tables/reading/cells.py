"""From the cells under a header to ids and numbers, a column at a time."""

from dataclasses import replace

import polars as pl

from sparefront.model.columns import Column
from sparefront.tables.findings import quoted
from sparefront.tables.formats.number_formats import shown_id, shown_unit
from sparefront.tables.reading import measures, numbers
from sparefront.tables.reading.grid import Grid
from sparefront.tables.reading.headers import Heading
from sparefront.tables.reading.numbers import Mark
from sparefront.tables.reading.rate_units import RateUnit, rate_unit
from sparefront.tables.table import Table

PLACEHOLDERS = ["-", "--", "–", "—", "n/a", "n.a.", "na", "null", "none", "nan"]
_ERRORS = r"^(#(N/A|NV|(REF|DIV/0|VALUE|NUM|NULL|SPILL|CALC|WERT|BEZUG|ZAHL)!|NAME\?)|Err:5[0-9][0-9]|####+)$"
_TRUE, _FALSE = "true yes y t 1 1.0 x ja j oui si wahr vrai", "false no n f 0 0.0 nein non falsch faux -"
_FLAGS = dict.fromkeys(_TRUE.split(), True) | dict.fromkeys(_FALSE.split(), False)
_text, _kind, _value = pl.col("text"), pl.col("kind"), pl.col("value")


def usable_cells(table: Table, column: Column, grid: Grid, position: int) -> pl.DataFrame:
    """row, text and kind; for numbers also value, if it is stored as one, and the `readings` of the text.

    A list has one line for each of its items. A unit beside a cell, or in its format, counts as if it were typed in it.
    """
    cells = _stored_cells(table, column, grid.beside(grid.sheet.kinds, position))
    formats = None if column.separated else grid.beside(grid.sheet.formats, position)
    if not column.is_number:
        if formats is None or formats.is_null().all() or column.kind not in ("id", "text"):
            return cells
        shown = [
            shown_id(text, style) if text and style else text
            for text, style in zip(cells["text"], formats, strict=True)
        ]
        if changed := next((new for old, new in zip(cells["text"], shown, strict=True) if old != new), None):
            header = quoted(table.headers[column.name])
            table.findings.note_form(f"{table.place}: {header} is read as its format shows it: {quoted(changed)}.")
        return cells.with_columns(text=pl.Series(shown, dtype=pl.String))
    cells = with_readings(cells)
    units = [grid.column(grid.unit_columns[position])] if position in grid.unit_columns else []
    if formats is not None and formats.is_not_null().any():
        units.append(_format_units(table, column, formats))
    if not units:
        return cells
    is_filled = _value.is_not_null() | pl.col("point").is_not_null() | pl.col("comma").is_not_null()
    return cells.with_columns(unit=pl.when(is_filled).then(pl.coalesce("unit", *units)))


def _format_units(table: Table, column: Column, formats: pl.Series) -> pl.Series:
    """Of what formats add, that which bears on the value. A currency does not, and is often left from a template."""
    shown = {style: shown_unit(style) or "" for style in formats.drop_nulls().unique(maintain_order=True)}
    said = {style: measures.words(unit) for style, unit in shown.items()}
    monies = list(filter(None, map(measures.currency, said.values())))
    if column.kind.startswith("money") and (odd := [m for m in monies if not measures.could_be_same(m, monies[0])]):
        table.findings.warnings.append(
            f"{table.place}, column {quoted(table.headers[column.name])}: its cells are formatted in {monies[0]} and "
            f"in {odd[0]}. Currencies are not converted: give all money in one."
        )

    def bears(unit: list[str]) -> bool:
        if column.kind in ("money", "count", "fraction"):
            return measures.factor(column.kind, unit) not in (None, 1)
        return bool(unit) and measures.factor("money", unit) != 1

    kept = {style: shown[style] if bears(unit) else None for style, unit in said.items()}
    return formats.replace_strict(kept, default=None, return_dtype=pl.String)


def _stored_cells(table: Table, column: Column, kinds: pl.Series | None) -> pl.DataFrame:
    cells = table.typed.select("row", text=column.name).with_columns(kind=pl.lit(kinds, pl.String))
    if isinstance(cells["text"].dtype, pl.List | pl.Array):
        if column.separated and column.is_number:
            cells = cells.explode("text", empty_as_null=True)
        elif column.separated:
            return cells
    dtype = cells["text"].dtype
    if (column.kind == "flag" and dtype == pl.Boolean) or (column.kind == "date" and dtype.is_temporal()):
        return cells.with_columns(_text.cast(pl.String))
    if dtype.is_numeric():
        # By way of its shortest digits, a 32-bit 0.1 becomes the 64-bit 0.1.
        value = (_text if dtype.is_integer() or dtype == pl.Float64 else _text.cast(pl.String)).cast(pl.Float64)
        digits = _text.cast(pl.String).str.replace(r"\.0+$", "").replace("NaN", None)
        return cells.with_columns(
            value=value.fill_nan(None), text=pl.lit(None, pl.String) if column.is_number else digits
        )
    if dtype != pl.String:
        cause = f"is stored as {dtype.base_type()}. Store the column as text or as numbers."
        table.refuse(_text.is_not_null(), column.name, cause, cells)
        cells = cells.with_columns(text=pl.lit(None, pl.String))
    if column.kind == "date":
        cells = cells.with_columns(_kind.replace("date", None))

    distinct = cells["text"].unique()
    if distinct.str.contains_any(["#", "Err:", '="']).any() or cells["kind"].is_in(["formula", "date"]).any():
        for where, cause in (
            (_text.str.contains(_ERRORS), "is a spreadsheet's error. Mend the formula, or type the value."),
            (_kind == "formula", "is a formula with no stored value. Recalculate and save it in a spreadsheet."),
            (_kind == "date", "is a date or a time of day. Format the cell as text or a number, and type it again."),
        ):
            table.refuse(where, column.name, cause, cells)
        unwrapped = _text.str.replace(r'^=" *([^"]*[^" ]) *"$', "$1")  # how exports keep leading zeros
        cells = cells.with_columns(pl.when(~table.is_refused(column.name)).then(unwrapped))
    if not column.is_number:
        return cells
    if column.separated:
        cells = cells.with_columns(_text.str.split(">")).explode("text")
        cells = cells.with_columns(_text.str.strip_chars())
    stored = _kind.is_not_null()
    return cells.with_columns(
        value=pl.when(stored).then(_text.cast(pl.Float64, strict=False)), text=pl.when(~stored).then(_text)
    )


def read_ids(table: Table, column: Column, cells: pl.DataFrame) -> pl.Series:
    if isinstance(cells["text"].dtype, pl.List | pl.Array):
        try:
            return cells["text"].cast(pl.List(pl.String))
        except pl.exceptions.PolarsError:
            table.refuse(_text.is_not_null(), column.name, "is not a list of ids.", cells)
            return pl.repeat(None, len(cells), dtype=pl.String, eager=True)
    if column.kind == "id":
        if cells["text"].unique().str.contains(r"\p{Cc}").any():
            cause = "has a line break or a control character in it. Take that out."
            table.refuse(_text.str.contains(r"\p{Cc}"), column.name, cause, cells)
        if cells["kind"].is_not_null().any():
            cause = "is stored as a number too long to keep its digits. Format the column as text, and type it again."
            table.refuse(_kind.is_not_null() & _text.str.contains(r"e\+|[0-9]{16}\.0"), column.name, cause, cells)
    # macOS may store an accent apart from its letter. Ids stay as typed, since other files must match them.
    return cells["text"].str.normalize("NFC") if column.kind == "text" else cells["text"]


def read_flags(table: Table, column: Column, cells: pl.DataFrame) -> pl.Series:
    flag = _text.str.normalize("NFKC").str.to_lowercase().replace_strict(_FLAGS, default=None, return_dtype=pl.Boolean)
    table.refuse(_text.is_not_null() & flag.is_null(), column.name, "is neither true nor false. Give one.", cells)
    return cells.select(flag).to_series()


def with_readings(cells: pl.DataFrame) -> pl.DataFrame:
    if cells["text"].is_null().all():
        return cells.with_columns(point=pl.lit(None, pl.Float64), comma=pl.lit(None, pl.Float64), unit=_text)
    return cells.hstack(numbers.readings(cells["text"]))


def read_numbers(
    table: Table, heading: Heading, cells: pl.DataFrame, file_marks: set[Mark], separator: str | None
) -> pl.Series:
    """`cells` come with their readings. `file_marks` are the decimal marks that the file's columns show."""
    column = heading.column
    if cells["text"].is_not_null().any():
        # Where a blank stands for 1, a dash more likely means "none" than that.
        is_blank = _text.str.to_lowercase().is_in([] if column.default or column.separated else PLACEHOLDERS)
        cause = "is not a number. Write one such as 1234.5" + ("." if column.required else ", or leave the cell blank.")
        unread = _text.is_not_null() & pl.col("point").is_null() & pl.col("comma").is_null()
        table.refuse(unread & ~is_blank, column.name, cause, cells)
        mark = _decimal_mark(table, column.name, cells, file_marks, separator)
        cells = cells.with_columns(value=pl.coalesce("value", mark))
    cells = cells.with_columns(value=_converted(table, heading, cells) + 0.0)
    _refuse_out_of_range(table, column, cells)
    value = pl.when(~table.is_refused(column.name)).then(_value)
    if column.separated:
        lists = cells.group_by("row", maintain_order=True).agg(value.alias("value"))
        return lists.select(pl.when(_value.list.drop_nulls().list.len() > 0).then(_value)).to_series()
    return cells.select(value.cast(pl.Int64 if column.whole else pl.Float64, strict=False)).to_series()


def _decimal_mark(table: Table, name: str, cells: pl.DataFrame, file_marks: set[Mark], separator: str | None) -> Mark:
    shown = numbers.marks_shown([cells])
    if len(shown) == 2:
        counts = {mark: cells.filter(numbers.needs(mark)) for mark in shown}
        usual, odd = sorted(shown, key=lambda mark: (-len(counts[mark]), counts[mark]["row"][0]))
        row = counts[usual]["row"][0]
        cause = f"has a decimal {odd}, but {table.cell(row, name)} in row {row} has a decimal {usual}. Use one of them."
        table.refuse(numbers.needs(odd), name, cause, cells)
        return usual
    if len(shown or file_marks) == 1:
        return next(iter(shown or file_marks))

    twofold = pl.col("point") != pl.col("comma")
    has_comma = cells.select((twofold & _text.str.contains(",")).any()).item()
    has_point = cells.select((twofold & _text.str.contains(r"\.")).any()).item()
    # A file is separated by semicolons because its commas are decimal, and by commas because they are not.
    mark: Mark = "comma" if separator == ";" else "point"
    against = has_point if separator == ";" else has_comma and separator != ","
    if not has_point and cells["unit"].is_in(["£", "$"]).any():  # nobody writes £1,200 for a pound and a fifth
        mark, against = "point", False
    if file_marks or against:
        table.refuse(
            twofold,
            name,
            lambda row: (
                f"could be {row['point']:.12g} or {row['comma']:.12g}, and the file does not show which. "
                "Write it without a thousands mark, or with one more decimal."
            ),
            cells,
        )
    elif has_comma or separator != ",":
        table.warn(twofold, name, lambda row: f"is read as {row[mark]:.12g}, with a decimal {mark}.", cells)
    return mark


def _converted(table: Table, heading: Heading, cells: pl.DataFrame) -> pl.Series:
    """The values in the model's unit, from the header's unit or the cells' own."""
    column, base = heading.column, heading.factor or 1
    units = {unit: measures.words(unit) for unit in cells["unit"].drop_nulls().unique(maintain_order=True)}
    if column.kind.startswith("money"):
        _refuse_currencies(table, heading, cells, units)
    if column.kind != "fraction":
        table.refuse(_kind == "percent", column.name, f"is formatted as a percentage. {column.meaning}", cells)
    table.rate = heading.rate
    if not units and base == 1 and not heading.needs_unit:
        return cells["value"]

    if column.kind == "a year":
        own = _rate_factors(table, heading, cells, units)
    else:
        own = {unit: measures.factor(column.kind, said) for unit, said in units.items()}
    if column.kind == "money" and (basis := measures.price_basis(heading.unit)) > 1:  # £35 under "per 100"
        own |= {unit: size / basis for unit, size in own.items() if size and measures.price_basis(units[unit]) == 1}
    if column.kind == "money a day":  # £5 under "per year" repeats the currency and leaves the period
        own |= {unit: base for unit, said in units.items() if measures.factor("money", said) == 1}
    stated, factor = pl.col("unit").is_not_null(), pl.col("factor")
    by_unit = pl.col("unit").replace_strict(own, default=None, return_dtype=pl.Float64) if own else pl.lit(None)
    cells = cells.with_columns(factor=pl.when(stated).then(by_unit).when(_kind == "percent").then(1.0).otherwise(base))
    cause = f"is not a number in a unit of {column.name}. The units are: {measures.EXAMPLES[column.kind]}."
    table.refuse(factor.is_null(), column.name, cause, cells)
    bare = ~stated & _value.is_not_null() & _kind.ne_missing("percent")
    if column.kind == "fraction":
        if base != 1 and cells.select(_value.filter(bare).max() <= 1).item():
            cause = (
                "could be a fraction or a percentage: no value exceeds 1. Add % to each, or take it from the header."
            )
            table.refuse(bare & (_value > 0), column.name, cause, cells)
    elif heading.unit and not heading.needs_unit:
        table.refuse(factor != base, column.name, "is in another unit than its header. Use one unit.", cells)
    elif heading.needs_unit or any(value not in (1, None) for value in own.values()):
        table.refuse(bare, column.name, "has no unit, while others in the column have one. Give it one.", cells)
    return numbers.scaled(cells["value"], cells["factor"].fill_null(1))


def _rate_factors(
    table: Table, heading: Heading, cells: pl.DataFrame, units: dict[str, list[str]]
) -> dict[str, float | None]:
    """For each unit in the cells of a failure rate. Their times may differ, but not what they are the rate of."""
    own = heading.rate
    holder = ["per", own.holder] if own and own.holder != "fleet" and not own.by_hour else []
    rates = {unit: (holder and rate_unit(holder + said)) or rate_unit(said) for unit, said in units.items()}

    def completed(rate: RateUnit) -> RateUnit | None:
        if rate.is_stated:
            return rate
        return own and (own if rate.holder == "fleet" or rate.odd_holder else replace(own, holder=rate.holder))

    known = {unit: completed(rate) for unit, rate in rates.items() if rate and not rate.other_words}
    if stated := [rate for rate in known.values() if rate and rate.is_stated]:
        table.rate = first = stated[0]
        others = [unit for unit, rate in known.items() if rate and rate.basis != first.basis]
        cause = f"is not in {first.basis}, as other cells are. Use one kind of rate in the column."
        table.refuse(pl.col("unit").is_in(others), heading.column.name, cause, cells)
    return {unit: rate.factor if (rate := known.get(unit)) else None for unit in units}


def _refuse_currencies(table: Table, heading: Heading, cells: pl.DataFrame, units: dict[str, list[str]]) -> None:
    named = {unit: money for unit, said in units.items() if (money := measures.currency(said))}
    if first := measures.currency(heading.unit) or next(iter(named.values()), None):
        table.findings.currencies.setdefault(first, f"{table.place}, column {quoted(heading.text)}")
        others = [unit for unit, money in named.items() if not measures.could_be_same(money, first)]
        cause = f"is not in {first}, as the rest of the column is. Convert it: a study has one currency."
        table.refuse(pl.col("unit").is_in(others), heading.column.name, cause, cells)


def _refuse_out_of_range(table: Table, column: Column, cells: pl.DataFrame) -> None:
    low = "is negative. Give 0 or more." if column.least == 0 else f"is too small. The least is {column.least:g}."
    high = f"is too large. The most is {column.most:,.12g}"
    high += {"days": " days (100 years).", "fraction": ". For a percentage, add %."}.get(column.kind, ".")
    if column.kind == "fraction" and column.most < 1:
        high = f"is too large: it must be below 1, and at most {column.most:g}. For a percentage, add %."
    if not cells["value"].is_between(column.least, column.most).all():
        table.refuse(_value < column.least, column.name, low, cells)
        table.refuse(~_value.is_between(column.least, column.most), column.name, high, cells)
    if column.whole:
        table.refuse(_value.floor() != _value, column.name, "is not a whole number. Give one.", cells)
