"""Prices for a hundred or a thousand units, and a column of currencies beside them."""

import polars as pl

from sparefront.tables.findings import listed, quoted
from sparefront.tables.reading import measures, numbers, vocabulary
from sparefront.tables.reading.headers import Claim
from sparefront.tables.reading.shapes import is_price_basis, units_priced
from sparefront.tables.reading.trials import read_as
from sparefront.tables.table import Table


def read_price_basis(parts: Table) -> None:
    if "unit_price" not in parts.headers:
        return
    if "price_per" not in parts.headers and "price_per" not in parts.known.named:
        _find_price_basis(parts)
    if "price_per" not in parts.headers:
        return
    counts = {cell: units_priced(cell) for cell in parts["price_per"].drop_nulls().unique()}
    unknown = pl.col("price_per").is_in([cell for cell, count in counts.items() if count is None])
    if parts.headings["price_per"].claim == Claim.NAMED:
        parts.refuse(unknown, "price_per", "is no number of units. Give one, such as 100, or leave the cell blank.")
    else:
        parts.warn(unknown, "price_per", "is no number of units, so the price is taken for one. Give the number.")
    units = parts["price_per"].replace_strict(counts, default=None, return_dtype=pl.Float64).fill_null(1)
    parts.frame = parts.frame.with_columns(unit_price=numbers.scaled(parts["unit_price"], 1 / units))


def _find_price_basis(parts: Table) -> None:
    price = quoted(parts.headers["unit_price"])
    if measures.price_basis(parts.headings["unit_price"].unit) > 1:
        return
    is_per_unit = "per" in parts.headings["unit_price"].unit
    for position, header in list(parts.unused.items()):
        cells = parts.grid.distinct(position)
        counts = set(map(units_priced, cells))
        follows_price = position == parts.positions["unit_price"] + 1
        is_hinted = vocabulary.PRICE_BASIS.fits(header)
        says_per = any("per" in measures.words(cell)[:2] and units_priced(cell) for cell in cells)
        is_number = any(letter.isdigit() for cell in cells for letter in cell)
        if not counts - {1, None}:
            continue
        # A bare "Per" that stands elsewhere, with small numbers, is more likely the quantity per assembly.
        is_sure = says_per or (is_hinted and (follows_price or is_price_basis(cells)))
        if is_sure and None not in counts and not is_per_unit:
            parts.findings.assume(
                f"{parts.place}: {quoted(header)} is read as the number of units that {price} is for "
                f"({listed(cells, 4)}). If each price is for one unit, use {parts.known.setting('price_per', '')}."
            )
            read_as(parts, position, "price_per").adopt(announce=False)
            return
        is_other = (
            vocabulary.STORES.fits(header) or vocabulary.OTHER_SUBJECT.fits(header) or vocabulary.QUANTITY.fits(header)
        )
        is_of_price = vocabulary.MONEY.fits(header) or (
            vocabulary.QUANTITY.fits(header) and not vocabulary.STORES.fits(header)
        )
        is_round = is_price_basis(cells) and is_number and max(count or 0 for count in counts) >= 100
        is_pack = None not in counts and _are_packs(header, cells, is_other)
        if len(counts) > 1:
            is_likely = is_round and (follows_price or is_of_price or not is_other)
        else:  # a plant or a percentage is often 100 or 1000 in every row
            is_likely = is_round and follows_price and "%" not in header and (is_of_price or not is_other)
        if is_sure or (is_hinted and header.lower() != "per") or is_likely or (is_pack and follows_price):
            parts.findings.warnings.append(
                f"{parts.grid.place}: {quoted(header)} looks like the number of units that {price} is for "
                f"({listed(cells, 4)}), but each price is read as one unit's. If it is that number, use "
                f"{parts.known.setting('price_per', header)}; if not, {parts.known.setting('price_per', '')}."
            )


def _are_packs(header: str, cells: list[str], is_other: bool) -> bool:
    """Whether the cells could be sizes such as 1, 25 and 50; or EA and C, for a hundred. M alone is a metre."""
    counts = {units_priced(cell) or 1 for cell in cells}
    if not any(letter.isdigit() for cell in cells for letter in cell):
        return {1, 100} <= counts
    is_usual = 1 in counts and all(count == 1 or (count >= 10 and not (count % 5 and count % 12)) for count in counts)
    return vocabulary.PACK.fits(header) or (is_usual and not is_other)


def warn_of_currencies(parts: Table) -> None:
    for position, header in parts.unused.items() if "unit_price" in parts.headers else ():
        cells = parts.grid.distinct(position, 20)
        said = [measures.words(cell) for cell in cells]
        sizes = {measures.factor("money", unit) for unit in said}
        monies = [measures.currency(unit) or ("EUR" if unit[:1] in (["keur"], ["teur"]) else "") for unit in said]
        if not cells or None in sizes or not all(monies):
            continue
        if sizes != {1} or not all(measures.could_be_same(money, monies[0]) for money in monies):
            parts.findings.warnings.append(
                f"{parts.grid.place}: {quoted(header)} has {listed(cells, 4)}, but prices are read as they stand. "
                f"Convert {quoted(parts.headers['unit_price'])} to one currency, and delete this column."
            )
