"""A column of parents: under an unknown header, by line number or name, or left blank for "as above"."""

import re
from collections import Counter

import polars as pl

from sparefront.model.schema import IMPLIED_EQUIPMENT
from sparefront.model.settings import Settings
from sparefront.tables.findings import counted, listed, quoted, setting
from sparefront.tables.reading import vocabulary
from sparefront.tables.reading.cells import PLACEHOLDERS
from sparefront.tables.reading.shapes import Cells
from sparefront.tables.reading.trials import read_as
from sparefront.tables.table import Table

_DITTOS = ['"', "''", "”", "〃", "ditto", "do.", "dito", "dto.", "idem", "same", "as above"]
_TOPS = [*PLACEHOLDERS, "0", "top", "root"]
_parent = pl.col("parent")


def clean_parents(parts: Table, equipment: set[str]) -> None:
    """Blanks the dashes, and makes ids of parents that are given by their line number or their name."""
    if "parent" not in parts.headers:
        return
    ids = set(parts["part"])
    is_id, lower = _parent.is_in(list(ids - {None})), _parent.str.to_lowercase()
    # The rows above a ditto mark may be blank, so a blank is kept as "" while the marks are filled.
    filled = pl.when(is_id | ~lower.is_in(_DITTOS) | _parent.is_null()).then(_parent.fill_null("")).forward_fill()
    parts.frame = parts.frame.with_columns(parent=filled.replace("", None))
    parts.frame = parts.frame.with_columns(parent=pl.when(is_id | ~lower.is_in(_TOPS)).then(_parent))
    stated = set(parts["parent"]) - {None, IMPLIED_EQUIPMENT}
    if stated and not stated & ids and (key := _key_column(parts, stated, parts.positions["parent"])) is not None:
        keys = dict(zip(parts.grid.texts(key), parts["part"], strict=True))
        parts.frame = parts.frame.with_columns(_parent.replace({own: keys[own] for own in stated}))
        parts.findings.assume(
            f"{parts.place}: {quoted(parts.headers['parent'])} names each row's parent by its "
            f"{quoted(parts.grid.header[key])}."
        )
    elif longer := {cell: own for cell in stated - ids if (own := _id_within(cell, ids))}:
        parts.frame = parts.frame.with_columns(_parent.replace(longer))
        cell, own = min(longer.items())
        parts.findings.assume(f"{parts.place}: a parent such as {quoted(cell)} is read as {quoted(own)}.")
    if not parts["parent"].null_count():
        _find_the_top(parts, ids | equipment | {IMPLIED_EQUIPMENT})


def _id_within(cell: str, ids: set[str | None]) -> str | None:
    """The id in "KA-10 Winch", or at the end of the path "KA-10/KA-11"."""
    steps, (first, *name) = re.split(r" *[/\\>|] *", cell), cell.split()
    if len(steps) > 1 and ids.issuperset(steps):
        return steps[-1]
    return first if first in ids and re.search(r"[^\W\d]{3}", "".join(name)) else None


def _find_the_top(parts: Table, known: set[str | None]) -> None:
    """Where every row has a parent, those at the top name themselves, or a machine that has no row."""
    header, unknown = quoted(parts.headers["parent"]), set(parts["parent"]) - known
    is_top = _parent == pl.col("part")
    if not unknown and parts.frame.select(is_top.any() & ~is_top.all()).item():
        said = f"a row that names itself in {header} is read as having no parent"
    elif len(unknown) == 1 and not set(parts["parent"]) & (known - set(parts["part"])):
        is_top = _parent.is_in(list(unknown))
        said = f"{quoted(unknown.pop())} in {header} has no row and holds everything, so it is read as the machine"
    else:
        return
    parts.frame = parts.frame.with_columns(parent=pl.when(~is_top).then(_parent))
    parts.findings.assume(f"{parts.place}: {said}.")


def _key_column(parts: Table, values: set[str | None], skipped: int, is_any: bool = True) -> int | None:
    """The column, other than the ids, in which each of the values marks one row. Unless `is_any`, only names do."""
    names = [parts.positions["name"]] if "name" in parts.positions else []
    for position in [*parts.unused, *names] if is_any else names:
        counts = Counter(parts.grid.texts(position))
        if position != skipped and all(counts[value] == 1 for value in values):
            return position
    return None


def find_parent_column(parts: Table, equipment: set[str]) -> bool:
    """Reads or questions an unused column that names other rows. Returns whether it was read."""
    ids = parts["part"].to_list()
    known, no_parent = {*ids, *equipment, IMPLIED_EQUIPMENT}, {*_TOPS, *_DITTOS}
    for position, header in list(parts.unused.items()) if "parent" not in parts.known.named else ():
        if vocabulary.OTHER_PART.fits(header):
            continue
        cells = [
            cell if cell in known or str(cell).lower() not in no_parent else None for cell in parts.grid.texts(position)
        ]
        is_hinted, is_other, keys = vocabulary.PARENT.fits(header), vocabulary.OTHER_SUBJECT.fits(header), ids
        if known.isdisjoint(cells) and any(cells) and None in cells:  # some row must be at the top
            key = _key_column(parts, set(cells) - {None}, position, is_hinted and not is_other)
            keys = ids if key is None else parts.grid.texts(key)
        rows = known if keys is ids else set(keys)
        stated = [cell for cell, own in zip(cells, keys, strict=True) if cell and cell != own]
        others = [cell for cell in stated if cell in rows or (is_hinted and _id_within(cell, rows))]
        outside = set(stated) - set(others)
        is_whole = not outside or (len(outside) == 1 and None not in cells)  # the machine may have no row
        if is_hinted and others and is_whole:
            parts.findings.assume(
                f"{parts.place}: {quoted(header)} names other rows, and is read as parent. "
                f"If the list is flat, use {parts.known.setting('parent', '')}."
            )
            read_as(parts, position, "parent").adopt(announce=False)
            clean_parents(parts, equipment)
            return True
        is_small = all(cell.isdigit() and len(cell) < 5 for cell in others)  # any count would match such ids
        is_plain = is_whole and len(others) > 1 and not is_small
        is_other = (is_small and None not in cells) or (is_other and not is_plain)
        is_likely = (is_plain or 2 * len(others) >= len(stated)) and not is_other and not _has_cycle(cells, keys)
        if keys is not ids:  # a kind of part may well be called like one of the parts
            is_likely &= is_plain and len(stated) == sum(map(bool, cells))
        seen = f"{parts.grid.place}: {quoted(header)} names other rows"
        flat = parts.known.setting("parent", "")
        if others and (is_hinted or is_likely):
            parts.findings.warnings.append(
                f"{seen} ({listed(dict.fromkeys(others), 3)}), but the list is read as flat. If each is the parent "
                f"that holds its row's part, use {parts.known.setting('parent', header)}; if not, {flat}."
            )
        elif (
            stated
            and not is_other
            and all(known.issuperset(re.split(" *[,;] *", cell)) for cell in outside)
            and outside
        ):
            parts.findings.warnings.append(
                f"{seen} ({listed(stated, 2)}), but the list is read as flat. If they are the parts inside each, give "
                f"them a column parent, or a structure table; if not, use {flat}."
            )
    return False


def _has_cycle(parents: Cells, ids: Cells) -> bool:
    """Parts that name each other are alternatives."""
    pairs = set(zip(parents, ids, strict=True))
    return any((child, parent) in pairs for parent, child in pairs if parent != child)


def fill_blank_parents(table: Table, child: str, parts: Table, equipment: set[str], settings: Settings) -> None:
    """A report often names an assembly on the first of its rows only."""
    if settings.blank_parent == "top" or not 0 < table["parent"].null_count() < len(table):
        return
    parents, children = table["parent"].to_list(), table[child].to_list()
    is_blank = table.grid.column(table.positions["parent"]).is_null().to_list()
    priced = set(parts.frame.filter(pl.col("unit_price") > 0)["part"])
    stated = [(index, parent) for index, parent in enumerate(parents) if parent]
    # Where each assembly's own row heads its parts, that row starts again at the top, unless a machine holds them all.
    is_headed = table is parts and all(index and children[index - 1] == parent for index, parent in stated)
    is_in_machine = stated[0][1] in equipment or (bool(priced) and stated[0][1] not in priced)
    heads = {index - 1 for index, _ in stated if is_headed and not (is_in_machine and children[index - 1] in priced)}
    filled, above = list(parents), None
    for index, parent in enumerate(parents):
        if parent or not is_blank[index] or index in heads or children[index] in equipment:
            above = parent
        else:
            filled[index] = above
    changed = [index for index, parent in enumerate(parents) if parent != filled[index]]
    if not changed:
        return
    header, first = quoted(table.headers["parent"]), changed[0]
    example = f"{quoted(children[first])} in row {table['row'][first]}"
    if settings.blank_parent == "above":
        table.frame = table.frame.with_columns(parent=pl.Series(filled, dtype=pl.String))
        table.findings.notes.append(
            f"{table.place}: {header} is as above in {counted(len(changed), 'blank cell')}: {example} is in "
            f"{quoted(filled[first])}."
        )
    elif len({parent for _, parent in stated}) == len(stated):
        seen = f"{table.grid.place}: {header} names each assembly once, with blanks below it."
        mend = f'If a blank means "as above", so that {example} is in {quoted(filled[first])}, use '
        mend += setting("blank_parent", "above")
        if table is parts:
            table.findings.warnings.append(
                f"{seen} They are read as having no parent. {mend}; if not, {setting('blank_parent', 'top')}."
            )
        else:
            table.findings.faults.append(f"{seen} {mend}; if not, give each row its parent.")
            table.findings.stop_at_faults()
