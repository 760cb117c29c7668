"""An id column that only numbers the lines, while the parts' ids stand in another."""

import re

import polars as pl

from sparefront.tables.findings import listed, quoted
from sparefront.tables.reading import vocabulary
from sparefront.tables.reading.headers import Claim
from sparefront.tables.reading.shapes import is_line_numbers, line_step
from sparefront.tables.reading.trials import read_as
from sparefront.tables.table import Table

_ID = re.compile(r"(?=.*\d)(?=.*[^\W\d_]|\d{5}|\d+-\d+)[\w./#-]{3,40}")
_REFERRING = {"repairs": "part", "structure": "child", "shares": "part", "needs": "part", "current": "part"}


def settle_ids(tables: dict[str, Table]) -> None:
    parts = tables["parts"]
    ids = parts["part"].to_list()
    if "part" not in parts.headings or parts.headings["part"].claim < Claim.OWN or not is_line_numbers(ids):
        return
    heading = parts.headings["part"]
    referred = {part for name, column in _REFERRING.items() for part in tables[name][column]} - {None}
    if referred and referred <= set(ids):
        return
    is_counted = line_step(ids) == 1 and not ids[0].startswith("00")  # many stores do number their parts 1, 2, 3
    is_weak = heading.claim >= Claim.LOOSE
    seen = f"{parts.grid.place}: {quoted(heading.text)} runs like line numbers ({listed(ids[:3])})"
    keep = f"If they are the ids, use {parts.known.setting('part', heading.text)}."

    filled = {position: set(parts.grid.texts(position)) for position in parts.unused}
    filled = {position: cells for position, cells in filled.items() if None not in cells and len(cells) > 1}
    known = {n: own for n in filled if (own := parts.known.heading(parts.unused[n])) and own.column.name == "part"}
    sure = [position for position, cells in filled.items() if referred and referred <= cells]
    if is_weak and not referred:
        ranked = sorted(known, key=lambda position: (known[position].claim, known[position].rank))
        sure = [position for position in ranked if not is_line_numbers(parts.grid.texts(position))]
    if sure:
        parts.findings.assume(f"{seen}, so {quoted(parts.unused[sure[0]])} is read as part. {keep}")
        parts.forget("part")
        read_as(parts, sure[0], "part").adopt(announce=False)
        return

    alike = [n for n, cells in filled.items() if n in known or _look_like_ids(cells, len(ids))]
    likely = [n for n in alike if n in known or not _names_other_ids(parts.unused[n])]
    if likely and (is_weak or not is_counted):
        other = parts.unused[likely[0]]
        doubt = f"{seen}. If the ids are in {quoted(other)}, use {parts.known.setting('part', other)}. {keep}"
        if is_weak and not is_counted:
            parts.findings.faults.append(doubt)
            parts.findings.stop_at_faults()
        parts.findings.warnings.append(doubt)
    elif is_weak and not is_counted and pl.Series(ids).is_unique().all():
        mend = "If they are not ids, add a column part."
        if alike:
            other = parts.unused[alike[0]]
            mend = f"If the ids are in {quoted(other)}, use {parts.known.setting('part', other)}."
        parts.findings.warnings.append(f"{seen}, but is read as part. {mend} {keep}")


def _names_other_ids(header: str) -> bool:
    """Drawings, bins and the numbers of sellers look like ids too."""
    is_of_stores = vocabulary.STORES.fits(header) and not vocabulary.PART_NUMBER.fits(header)
    return is_of_stores or vocabulary.OTHER_SUBJECT.fits(header) or vocabulary.OTHER_PART.fits(header)


def _look_like_ids(cells: set[str | None], rows: int) -> bool:
    return 2 * len(cells) > rows and sum(bool(_ID.fullmatch(cell or "")) for cell in cells) >= 0.8 * len(cells)
