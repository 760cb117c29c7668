"""Numbers as people write them. The column and the file say whether 1.234 is about one or about a thousand."""

from collections.abc import Iterable
from typing import Literal

import polars as pl

Mark = Literal["point", "comma"]  # the decimal mark

_PIECES = (
    r"^(?<sign>[+-]?) ?(?<before>[A-Za-z]{0,2}[£$€¥₹]|[A-Z]{3} ?|kr\.? |x)? ?(?<inner_sign>-?)"
    r"(?<digits>[.,]?[0-9](?:[0-9., ]*[0-9.,])?(?:[eE][+-]?[0-9]+)?) ?"
    r"(?<after>[\p{L}%£$€¥₹/][^0-9]*|"
    r"([\p{L}%£$€¥₹][^0-9]*(/|per ) ?|per |/ ?)10[0-9,^]* ?\p{L}[^0-9]*|[^0-9]*per 10+)?$"
)
# Full-width digits and signs, as East Asian keyboards type them. NFKC would also make 102 of 10².
_NARROW = {chr(code + 0xFEE0): chr(code) for code in range(0x21, 0x7F)} | {"−": "-", "￥": "¥", "￡": "£", "×": "x"}
_GROUPED = r"^([0-9]*|[1-9][0-9]{0,2}((G[0-9]{3})+|( [0-9]{3})+)|[1-9][0-9]?(G[0-9]{2})+G[0-9]{3})(D[0-9]*)?([eE].*)?$"


def readings(text: pl.Series) -> pl.DataFrame:
    """Each cell's value with a decimal `point` and with a decimal `comma`, null if it has none, and its `unit`."""
    if text.str.contains(r"^[0-9]{1,15}$").all():  # most columns, and many times faster
        whole = text.cast(pl.Float64)
        return pl.DataFrame({"point": whole, "comma": whole, "unit": text.clear(len(text))})
    plain = text.str.replace_all(r"[\s'’]+", " ").str.replace_many(_NARROW)
    pieces = plain.str.extract_groups(_PIECES).struct.unnest()

    def value(decimal: str, group: str) -> pl.Expr:
        digits = pl.col("digits")
        valid = digits.str.contains(_GROUPED.replace("G", f"[{group}]").replace("D", f"[{decimal}]"))
        bare = digits.str.replace_all(f"[ {group}]", "").str.replace(decimal, ".", literal=True)
        return pl.when(valid).then((pl.col("sign") + pl.col("inner_sign") + bare).cast(pl.Float64, strict=False))

    unit = pl.concat_str("before", "after", separator=" ", ignore_nulls=True)
    return pieces.select(point=value(".", ","), comma=value(",", "."), unit=pl.when(unit != "").then(unit))


def needs(mark: Mark) -> pl.Expr:
    """The cells that make sense only with this decimal mark."""
    return pl.col(mark).is_not_null() & pl.col("comma" if mark == "point" else "point").is_null()


def marks_shown(columns: Iterable[pl.DataFrame]) -> set[Mark]:
    marks: tuple[Mark, Mark] = ("point", "comma")
    return {mark for column in columns for mark in marks if column.select(needs(mark).any()).item()}


def scaled(values: pl.Series, factors: pl.Series) -> pl.Series:
    """Products rounded to 14 digits, so that 85.3% is the very float that 0.853 is."""
    products = values * factors
    distinct = products.filter(factors != 1).drop_nulls().unique()
    rounded = products.replace(distinct, [float(f"{value:.14g}") for value in distinct]) if len(distinct) else products
    return rounded.zip_with(factors != 1, values)
