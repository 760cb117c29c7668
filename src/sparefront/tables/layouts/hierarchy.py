"""Where a parts list keeps its structure: in a column that says so, or in one that only its cells give away."""

import re
from dataclasses import dataclass

import polars as pl

from sparefront.tables.findings import listed, quoted
from sparefront.tables.layouts import trees
from sparefront.tables.layouts.listing import Listing, ParentRows
from sparefront.tables.layouts.parents import clean_parents, find_parent_column
from sparefront.tables.layouts.trees import Tree
from sparefront.tables.reading import vocabulary
from sparefront.tables.reading.headers import Claim, is_same_header
from sparefront.tables.reading.measures import words
from sparefront.tables.reading.shapes import Cells
from sparefront.tables.table import Table

_SAMPLE = 50  # cells that tell whether a column could draw a tree at all


@dataclass(frozen=True)
class _Candidate:
    position: int
    tree: Tree
    is_sure: bool
    sight: str  # what it looks like, as the predicate of a sentence


def read_hierarchy(tables: dict[str, Table]) -> ParentRows | None:
    """Fills the parts' parent column. Returns the parents' rows if the layout gives them, and not only their ids."""
    parts = tables["parts"]
    clean_parents(parts)
    if tables["structure"] or parts["parent"].is_not_null().any():
        _doubt_level_beside_structure(tables)
        return None
    if parts["indenture"].is_not_null().any():
        return _adopt(parts, _stated_tree(parts), parts.positions["indenture"])
    named = parts.known.named.get("indenture")
    for position in _labels(parts) if named else ():
        if is_same_header(named or "", parts.grid.header[position] or ""):
            return _adopt(parts, _indentation(parts, position).tree, position)
    if named is not None:
        find_parent_column(parts)
        return None

    candidates = [found for position in parts.unused if (found := _judged(parts, position))]
    candidates += _staggered(parts)
    candidates += [found for position in _labels(parts) if (found := _indentation(parts, position)).sight]
    sure = next((candidate for candidate in candidates if candidate.is_sure), None)
    if sure is None and find_parent_column(parts):
        _doubt_level_beside_structure(tables)
        return None
    sure = sure or _level_as_depth(tables)
    if sure:
        parts.findings.assume(
            f"{parts.place}: {quoted(parts.grid.header[sure.position])} {sure.sight}, and is read as the indenture. "
            f"If the list is flat, use {parts.known.setting('indenture', '')}."
        )
        parent_rows = _adopt(parts, sure.tree, sure.position)
        _doubt_level_beside_structure(tables)
        return parent_rows
    for candidate in candidates[:2]:
        header = parts.grid.header[candidate.position] or ""
        parts.findings.warnings.append(
            f"{parts.grid.place}: {quoted(header)} {candidate.sight}, but the list is read as flat. If that shows "
            f"which part is inside which, use {parts.known.setting('indenture', header)}; if not, "
            f"{parts.known.setting('indenture', '')}."
        )
    return None


def _stated_tree(parts: Table) -> Tree:
    tree = trees.tree_of(parts["indenture"].to_list())
    if tree.is_whole:
        return tree
    # Line numbers that are named as the indenture may be the parts' ids as well, or only indented.
    indented = _indentation(parts, parts.positions["indenture"])
    return indented.tree if indented.is_sure else tree


def _adopt(parts: Table, tree: Tree, position: int) -> ParentRows:
    parts.unused.pop(position, None)
    parts.show("indenture", position)
    if tree.form == "indentation":
        for name in (name for name in ("part", "name") if parts.positions.get(name) == position):
            parts.frame = parts.frame.with_columns(pl.Series(name, map(trees.without_indent, parts[name]), pl.String))
    index = pl.int_range(pl.len())
    cause = "is no indenture. Give each row its depth in the list: 1, 2, 3 and so on."
    parts.refuse(index.is_in(tree.unreadable), "indenture", cause)
    cause = "has no row above it that is one less deep. List each assembly before its parts."
    if tree.form == "outline":
        cause = "lies under a number that no row has. Add the assembly's row, or renumber this one."
    parts.refuse(index.is_in(tree.orphans), "indenture", cause)
    parts.frame = parts.frame.with_columns(parent=parts["part"].gather(pl.Series(tree.parent_rows, dtype=pl.Int64)))
    return tree.parent_rows


def _labels(parts: Table) -> list[int]:
    return [parts.positions[name] for name in ("part", "name") if name in parts.positions]


def _judged(parts: Table, position: int) -> _Candidate | None:
    """An unused column, by its cells. Its header decides only how sure that is."""
    header, sample = parts.unused[position], parts.grid.distinct(position, _SAMPLE)
    if len(sample) < 1 + (parts.grid.column(position).null_count() == 0):
        return None
    cells = parts.grid.texts(position)
    tree = trees.tree_of(cells)
    is_other = vocabulary.OTHER_SUBJECT.fits(header) or vocabulary.STORES.fits(header)
    is_hinted = (vocabulary.DEPTH.fits(header) or vocabulary.OUTLINE.fits(header)) and not is_other
    is_hinted |= vocabulary.OUTLINE.fits(header) and tree.form in ("outline", "code")
    is_nearly_whole = bool(tree.edges) and len(tree.unreadable) + len(tree.orphans) <= max(1, len(cells) / 5)
    sight = f"({listed(filter(None, cells[:4]))})"
    if tree.form == "marked depth":
        is_counted = all(_marks_agree(cell) for cell in sample)
        if is_nearly_whole and (is_hinted or is_counted):
            return _Candidate(position, tree, tree.is_whole, f"runs like a depth {sight}")
    elif tree.form == "outline":
        is_numbered = tree.is_whole and _counts_up(cells)
        is_likely = is_hinted or vocabulary.POSITION.fits(header)
        if is_nearly_whole and (is_likely or (not is_other and len(set(cells)) >= 0.9 * len(cells))):
            is_sure = tree.is_whole and (is_hinted or (is_numbered and (not is_other or len(tree.edges) > 3)))
            return _Candidate(position, tree, is_sure, f"runs like an outline {sight}")
    elif tree.form == "code":
        ids = parts["part"].to_list()
        is_path = all(cell and part and cell.endswith(part) for cell, part in zip(cells, ids, strict=True))
        is_code = all(re.fullmatch(r"[\w./\\>|:-]+", cell) for cell in sample) and not all(map(str.isdigit, sample))
        if is_nearly_whole and (is_hinted or (is_path and cells != ids) or (is_code and not is_other)):
            is_sure = tree.is_whole and (is_hinted or (is_path and cells != ids))
            return _Candidate(position, tree, is_sure, f"has codes that extend each other {sight}")
    elif is_hinted and is_nearly_whole and not _only_counts(tree):
        return _Candidate(position, tree, tree.is_whole, f"runs like a depth {sight}")
    elif (
        tree.is_whole
        and not is_other
        and not vocabulary.QUANTITY.fits(header)
        and _is_odd_for_a_class(parts, cells, tree)
    ):
        return _Candidate(position, tree, False, f"runs like a depth {sight}")
    return None


def _marks_agree(cell: str) -> bool:
    """..2 has about as many dots as it is deep, which .5 and a lone star do not."""
    depth = trees.depth_of(".1" if cell in ("0.1", "0,1") else cell)
    return depth is not None and abs(len(re.findall(r"[^\d ]", cell)) - depth) <= 1


def _counts_up(cells: Cells) -> bool:
    """Whether each assembly's parts are numbered from 1 without a gap, as prices and weights would not be."""
    numbers = set(filter(None, map(trees.outline_numbers, cells)))
    steps = [(*number[:-1], number[-1] - 1) in numbers or number[-1] in (1, 10) for number in numbers if number[1:]]
    return sum(steps) >= 0.9 * len(steps) and len(numbers) >= 0.9 * len(cells)


def _only_counts(tree: Tree) -> bool:
    """1, 2, 3, 4 would be a chain of parts, each inside the last. It numbers the lines."""
    return len(tree.parent_rows) > 3 and tree.depths == list(range(len(tree.parent_rows)))


def _is_odd_for_a_class(parts: Table, cells: Cells, tree: Tree) -> bool:
    """Small numbers under an unknown header are a depth only if they start at the top and come back, as trees do."""
    depths = tree.depths
    has_shape = depths != sorted(depths) or (depths.count(0) == 1 and len(set(depths)) < len(depths))
    if not has_shape or cells[0] not in ("0", "1", "A", "00", "01"):
        return False
    if max(depths) > 1 and cells[0] != "A":
        return True
    return cells[0] in ("1", "01") or _prices_fall(parts, tree) >= 0.75


def _prices_fall(parts: Table, tree: Tree) -> float:
    """The share of the parts that cost no more than their assembly."""
    prices = parts["unit_price"].to_list()
    falls = [not prices[parent] or (prices[row] or 0) <= prices[parent] for parent, row in tree.edges]
    return sum(falls) / len(falls) if falls else 0


def _indentation(parts: Table, position: int) -> _Candidate:
    """The indentation of ids or names, or else the worksheet's grouping of rows. No `sight` if there is neither."""
    raw = parts.grid.beside(parts.grid.sheet.cells, position)
    is_indented = raw is not None and raw.dtype == pl.String and raw.str.contains(r"^[^\p{L}\d]").any()
    if raw is not None and is_indented:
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
                return _Candidate(position, tree, is_sure, "has indented cells")
    groups = parts.grid.sheet.row_groups
    tree = trees.by_depth([groups.get(row, 0) for row in parts["row"]] if groups else [0] * len(parts), "depth")
    is_grouped = tree.is_whole and position == parts.positions["part"]
    return _Candidate(position, tree, False, "stands in rows that are grouped, as if indented" if is_grouped else "")


def _staggered(parts: Table) -> list[_Candidate]:
    """A column for each depth, "Level 1", "Level 2" ..., and each row with a mark in one of them."""
    numbered = {n: words(text) for n, text in parts.unused.items() if re.search(r"(^|\D)\d$", text)}
    run = [n for n, said in numbered.items() if said[:-1] in ([], ["l"]) or vocabulary.DEPTH.fits(" ".join(said))]
    if len(run) < 2:
        return []
    marks = zip(*(parts.grid.texts(position) for position in run), strict=True)
    filled = [[depth for depth, cell in enumerate(row) if cell] for row in marks]
    tree = trees.by_depth([depths[-1] if depths else None for depths in filled], "depth")
    if not tree.is_whole:
        return []
    return [_Candidate(run[0], tree, True, f"to {quoted(parts.unused[run[-1]])} mark each row's depth")]


def _level_as_depth(tables: dict[str, Table]) -> _Candidate | None:
    """In a list with no other structure, "Level" is more often the depth than the repair level."""
    parts = tables["parts"]
    if not _is_bare_level(parts):
        return None
    cells, position, header = parts["level"].to_list(), parts.positions["level"], parts.headers["level"]
    tree = trees.tree_of(cells)
    if not tree.is_whole:
        return None
    sight = f"runs like a depth ({listed(cells[:4])})"
    if not all(re.fullmatch(r"[123]([.,]0+)?", cell) for cell in cells):
        parts.forget("level")
        return _Candidate(position, tree, True, sight)
    mend = (
        f"If it is the depth in the structure, use {parts.known.setting('indenture', header)}. If it pins each part's "
        f"repair level, use {parts.known.setting('level', header)}."
    )
    follows_id = position > parts.positions["part"]
    if _can_be_pins(tables) and follows_id and (header == "level" or "quantity" not in parts.headers):
        parts.findings.warnings.append(f"{parts.grid.place}: {quoted(header)} {sight}, but pins repair levels. {mend}")
    else:
        parts.findings.faults.append(f"{parts.grid.place}: {quoted(header)} {sight}. {mend}")
        parts.findings.stop_at_faults()
    return None


def _doubt_level_beside_structure(tables: dict[str, Table]) -> None:
    """An export may have the parent and the depth too."""
    parts = tables["parts"]
    if not _is_bare_level(parts) or parts["level"].null_count():
        return
    header, cells = parts.headers["level"], parts["level"].to_list()
    if structure := tables["structure"]:
        holder = dict(zip(structure["child"], structure["parent"], strict=True))
        index = {part: row for row, part in enumerate(parts["part"])}
        depths = trees.depths_of([index.get(holder.get(part)) for part in parts["part"]])
    else:
        depths = trees.depths_of(Listing.of(parts, "part", None).parent_rows)
    stated = trees.tree_of(cells)
    own = stated.depths if stated.form in ("outline", "marked depth") else list(map(trees.depth_of, cells))
    if None in own or len(set(depths)) < 2 or len({(a or 0) - b for a, b in zip(own, depths, strict=True)}) > 1:
        return
    pin = f"If it pins each part's repair level, use {parts.known.setting('level', header)}."
    if not _can_be_pins(tables):
        parts.forget("level")
        parts.findings.assume(f"{parts.place}: {quoted(header)} is each row's depth, and is not read. {pin}")
    elif header != "level" or parts.positions["level"] < parts.positions["part"]:
        parts.findings.warnings.append(
            f"{parts.grid.place}: {quoted(header)} pins repair levels, but equals each row's depth. If it is only the "
            f"depth, use {parts.known.setting('level', '')}. {pin}"
        )


def _is_bare_level(parts: Table) -> bool:
    return "level" in parts.headings and parts.headings["level"].claim == Claim.OWN


def _can_be_pins(tables: dict[str, Table]) -> bool:
    """Whether every level is one at which the part has a repair."""
    repairs = set(tables["repairs"].frame.select("part", pl.col("echelon").cast(pl.String)).rows())
    holders = {*tables["fleet"]["equipment"], *tables["parts"].frame.filter(pl.col("unit_price").is_null())["part"]}
    has_prices = tables["parts"]["unit_price"].is_not_null().any()
    equipment = holders if has_prices else set(tables["fleet"]["equipment"])
    levels = tables["parts"].frame.select("part", pl.col("level").str.replace(r"[.,]0+$", "")).rows()
    return all(pair in repairs or (pair[0] in equipment and pair[1] in ("1", "2", "3")) for pair in levels)
