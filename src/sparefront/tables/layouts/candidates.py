"""Columns of a parts list whose cells draw a tree, though no header says so, and how sure each is."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

import polars as pl

from sparefront.tables.findings import listed, quoted
from sparefront.tables.layouts import trees
from sparefront.tables.layouts.trees import Tree
from sparefront.tables.reading import vocabulary
from sparefront.tables.reading.measures import words
from sparefront.tables.reading.shapes import Cells, line_step
from sparefront.tables.table import Table

_SAMPLE = 50  # cells that tell whether a column could draw a tree at all
_DATE = re.compile(r"\d{4}-\d\d-\d\d|\d\d?[-. ]+[^\W\d]{3,4}\.?")  # or 01. Feb


@dataclass(frozen=True)
class Candidate:
    position: int
    tree: Tree
    is_sure: bool  # enough to read it so; otherwise it gets a warning
    sight: str  # what it looks like, as the predicate of a sentence


def find_candidates(parts: Table) -> list[Candidate]:
    found = [_judged(parts, position) for position in parts.unused]
    found += [_numbered_columns(parts), _staggered_labels(parts), _outlined_ids(parts)]
    found += [indentation(parts, position) for position in (*label_positions(parts), *parts.unused)]
    return [candidate for candidate in found if candidate and candidate.sight]


def broken_trees(parts: Table) -> Iterator[str]:
    """Warnings of columns that are headed like a structure, but from which none can be made."""
    for position, header in parts.unused.items():
        if vocabulary.OTHER_SUBJECT.fits(header) or vocabulary.STORES.fits(header):
            continue
        is_depth = vocabulary.DEPTH.fits(header) and vocabulary.PLAIN_DEPTH.is_all_of(header)
        if not (is_depth or vocabulary.POSITION.fits(header) or vocabulary.OUTLINE.fits(header)):
            continue
        cells = parts.grid.distinct(position, _SAMPLE)
        depths, dates = {trees.depth_of(cell) for cell in cells}, list(filter(_DATE.fullmatch, cells))
        if dates and depths - {None}:
            cause = f"has dates among its numbers ({listed(dates, 2)}), as a spreadsheet makes of 1.1 and 1.2"
            mend = "export it again with the column as text"
        elif is_depth and len(depths - {None}) > 1 and not _only_counts(trees.tree_of(parts.grid.texts(position))):
            cause = f"is headed like a depth ({listed(cells, 4)}), but not every row follows one that is one less deep"
            mend = "list each assembly before its parts, or add a column parent"
        else:
            continue
        yield (
            f"{parts.grid.place}: {quoted(header)} {cause}. The list is read as flat. If it has assemblies, {mend}; if "
            f"not, use {parts.known.setting('indenture', '')}."
        )


def label_positions(parts: Table) -> list[int]:
    return [parts.positions[name] for name in ("part", "name") if name in parts.positions]


def _judged(parts: Table, position: int) -> Candidate | None:
    """An unused column, by its cells. The weaker their pattern, the more the header counts."""
    header, sample = parts.unused[position], parts.grid.distinct(position, _SAMPLE)
    if len(sample) < 1 + (parts.grid.column(position).null_count() == 0):
        return None
    cells = parts.grid.texts(position)
    tree = trees.tree_of(cells)
    if not tree.edges or len(tree.unreadable) + len(tree.orphans) > max(1, len(cells) / 5):
        return None
    is_other = vocabulary.OTHER_SUBJECT.fits(header) or vocabulary.STORES.fits(header)
    is_hinted = (vocabulary.DEPTH.fits(header) or vocabulary.OUTLINE.fits(header)) and not is_other
    is_hinted |= vocabulary.OUTLINE.fits(header) and tree.form in ("outline", "code")
    looks = "runs like a depth"
    if tree.form == "marked depth":
        is_counted = all(_marks_agree(cell) for cell in sample)
        is_sure = is_counted or (is_hinted and vocabulary.PLAIN_DEPTH.is_all_of(header))
        is_likely = is_sure or (not is_other and tree.is_whole and _has_tree_shape(tree) and len(sample) > 1)
    elif tree.form == "outline":
        looks, is_numbered = "runs like an outline", tree.is_whole and _counts_up(cells)
        is_plain = is_numbered and trees.outline_numbers(cells[0]) in ((0,), (1,), (10,)) and len(tree.edges) > 1
        is_placed = vocabulary.POSITION.fits(header)
        is_sure = is_hinted or (is_numbered and not is_other and (is_plain or is_placed))
        is_likely = is_sure or is_placed or (is_plain and (len(tree.edges) > 7 or max(tree.depths) > 1))
        is_likely |= not is_other and len(set(cells)) >= 0.9 * len(cells)
    elif tree.form == "code":
        looks, is_sure = "has codes that extend each other", is_hinted or _is_path(parts, cells)
        is_code = all(re.fullmatch(r"[\w./\\>|:=+-]+|(?=.*\d)[A-Z\d =+]+", cell) for cell in sample)
        if all(map(str.isdigit, sample)):  # 100, 110, 111, 120, 200
            is_code = len(set(map(len, sample))) == 1 and not line_step(cells) and _follow_their_parents(tree)
        elif all(re.fullmatch(r"\d{1,3}([-/]\d{1,3})*", cell) for cell in sample):  # 1, 1-1, 1-2
            is_sure |= vocabulary.POSITION.fits(header) and not is_other and _follow_their_parents(tree)
        is_likely = is_sure or (is_code and (not is_other or (len(tree.edges) > 3 and _follow_their_parents(tree))))
    elif is_hinted and vocabulary.PLAIN_DEPTH.is_all_of(header):
        is_likely = is_sure = not _only_counts(tree)
    else:
        is_of_drawing = vocabulary.DEPTH.fits(header) and vocabulary.DRAWING.fits(header)
        is_sure, is_free = False, is_of_drawing or not (is_other or vocabulary.QUANTITY.fits(header))
        is_ranked = all(cell.lower() in trees.RANKS for cell in sample)
        is_likely = tree.is_whole and (is_ranked or (is_free and _is_odd_for_a_class(parts, cells, tree)))
    sight = f"{looks} ({listed(filter(None, cells[:4]))})"
    return Candidate(position, tree, is_sure and tree.is_whole, sight) if is_likely else None


def _marks_agree(cell: str) -> bool:
    """..2 has about as many dots as it is deep, which .5 and a lone star do not."""
    depth = trees.depth_of(".1" if cell in ("0.1", "0,1") else cell)
    return depth is not None and abs(len(re.findall(r"[^\d ]", cell)) - depth) <= 1


def _counts_up(cells: Cells) -> bool:
    """Whether each assembly's parts are numbered from the start without a gap, as prices and weights would not be."""
    numbers = set(filter(None, map(trees.outline_numbers, cells)))
    steps = [
        number[-1] in (1, 10) or any((*number[:-1], number[-1] - step) in numbers for step in (1, 10))
        for number in numbers
        if number[1:]
    ]
    return sum(steps) >= 0.9 * len(steps) and len(numbers) >= 0.9 * len(cells)


def _is_path(parts: Table, cells: Cells) -> bool:
    """Whether each cell ends in its row's id, or each in its name."""
    return any(
        cells != labels and all(cell and own and cell.endswith(own) for cell, own in zip(cells, labels, strict=True))
        for labels in (parts["part"].to_list(), parts["name"].to_list())
    )


def _follow_their_parents(tree: Tree) -> bool:
    """Whether the rows stand as in an indented list, which codes that extend each other by chance do not."""
    return tree.is_whole and trees.by_depth(tree.depths, "depth").parent_rows == tree.parent_rows


def _only_counts(tree: Tree) -> bool:
    """1, 2, 3, 4 would be a chain of parts, each inside the last. It numbers the lines."""
    return len(tree.parent_rows) > 3 and tree.depths == list(range(len(tree.parent_rows)))


def _has_tree_shape(tree: Tree) -> bool:
    """Whether the depths come back up, or have one top. Sorted classes do neither."""
    depths = tree.depths
    return depths != sorted(depths) or (depths.count(0) == 1 and len(set(depths)) < len(depths))


def _is_odd_for_a_class(parts: Table, cells: Cells, tree: Tree) -> bool:
    """Small numbers or letters under an unknown header are a depth only if they start at the top and run like one."""
    first = cells[0] or ""
    if not _has_tree_shape(tree) or trees.depth_of(first) not in (0, 1):
        return False
    if max(tree.depths) > 1 and first != "A":
        return True
    return (first != "B" and trees.depth_of(first) == 1) or _prices_fall(parts, tree) >= 0.75


def _prices_fall(parts: Table, tree: Tree) -> float:
    """The share of the parts that cost no more than their assembly."""
    prices = parts["unit_price"].to_list()
    falls = [not prices[parent] or (prices[row] or 0) <= prices[parent] for parent, row in tree.edges]
    return sum(falls) / len(falls) if falls else 0


def indentation(parts: Table, position: int) -> Candidate:
    """The indentation of a column's cells, or else the worksheet's grouping of rows. No `sight` if there is neither."""
    raw, is_label = parts.grid.beside(parts.grid.sheet.cells, position), position in label_positions(parts)
    is_indented = raw is not None and raw.dtype == pl.String and raw.str.contains(r"^[^\p{L}\d]").any()
    # Any other column must have words in every row: numbers are padded, and notes have dashes and blanks.
    if raw is not None and is_indented and (is_label or raw.fill_null("").str.contains(r"\p{L}").all()):
        cells = raw.to_list()
        is_aligned = len({len(cell or "") for cell in cells}) == 1  # to the right, in a column of fixed width
        for drawn in () if is_aligned and len(cells) > 2 else (False, True):
            widths = trees.indent_widths(cells, drawn)
            if drawn is False and widths != trees.indent_widths(cells, True) and not any(widths[1:2]):
                continue
            tree = trees.by_indentation(widths)
            if tree.edges and len(tree.orphans) <= len(cells) / 10:
                steps = {widths[row] - widths[parent] for parent, row in tree.edges}
                is_clear = min(steps) >= 4 or (min(steps) >= 2 and _prices_fall(parts, tree) >= 0.5)
                is_sure = tree.is_whole and len(steps) == 1 and is_clear and (len(tree.edges) > 1 or min(steps) >= 4)
                if is_label or (is_sure and len(tree.edges) > 1):
                    return Candidate(position, tree, is_sure and is_label, "has indented cells")
    groups = parts.grid.sheet.row_groups if position == parts.positions["part"] else {}
    tree = trees.by_depth([groups.get(row, 0) for row in parts["row"]] if groups else [], "depth")
    if not tree.is_whole:
        return Candidate(position, trees.Tree("depth", [None] * len(parts), [], []), False, "")
    return Candidate(position, tree, False, "stands in rows that are grouped, as if indented")


def _outlined_ids(parts: Table) -> Candidate | None:
    """The ids themselves may be 1, 1.1, 1.2, 2."""
    ids = parts["part"].to_list()
    if not all(map(trees.outline_numbers, ids)) or not parts.known.indents(parts.headers["part"]):
        return None
    tree = trees.tree_of(ids)
    is_outline = tree.form == "outline" and tree.is_whole and _counts_up(ids)
    return Candidate(parts.positions["part"], tree, False, "runs like an outline") if is_outline else None


def _numbered_columns(parts: Table) -> Candidate | None:
    """A column for each depth, "Level 1", "Level 2" ..., and each row with a mark in one of them."""
    numbered = {n: words(text) for n, text in parts.unused.items() if re.search(r"(^|\D)\d$", text)}
    run = [n for n, said in numbered.items() if said[:-1] in ([], ["l"]) or vocabulary.DEPTH.fits(" ".join(said))]
    return _by_last_filled(parts, run)


def _staggered_labels(parts: Table) -> Candidate | None:
    """Columns such as System, Subsystem and Unit, of which the last that is filled repeats the row's id or name."""
    labels = [parts.grid.column(position) for position in label_positions(parts)]
    repeats = {n: [parts.grid.column(n) == label for label in labels] for n in parts.unused}
    repeats = {n: same for n, same in repeats.items() if any(own.any() and own.null_count() for own in same[::-1])}
    run = [n for n in range(max(0, min(repeats, default=0) - 1), max(repeats, default=-1) + 1) if n in parts.unused]
    for start in (0, 1) if repeats else ():
        last = parts.grid.body.select(pl.coalesce(None, *map(parts.grid.column, reversed(run[start:])))).to_series()
        if any(last.eq_missing(label).all() for label in labels) and (found := _by_last_filled(parts, run[start:])):
            return found
    return None


def _by_last_filled(parts: Table, run: list[int]) -> Candidate | None:
    if len(run) < 2:
        return None
    marks = zip(*(parts.grid.texts(position) for position in run), strict=True)
    filled = [[depth for depth, cell in enumerate(row) if cell] for row in marks]
    tree = trees.by_depth([depths[-1] if depths else None for depths in filled], "depth")
    sight = f"to {quoted(parts.unused[run[-1]])} mark each row's depth"
    return Candidate(run[0], tree, True, sight) if tree.is_whole else None
