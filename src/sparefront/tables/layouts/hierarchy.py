"""Where a parts list keeps its structure: in a column that says so, or in one that only its cells give away."""

import re

import polars as pl

from sparefront.tables.findings import listed, quoted
from sparefront.tables.layouts import trees
from sparefront.tables.layouts.candidates import Candidate, broken_trees, find_candidates, indentation, label_positions
from sparefront.tables.layouts.listing import Listing, ParentRows
from sparefront.tables.layouts.parents import clean_parents, find_parent_column
from sparefront.tables.layouts.trees import Tree
from sparefront.tables.reading.headers import Claim, is_same_header
from sparefront.tables.table import Table


def read_hierarchy(tables: dict[str, Table]) -> ParentRows | None:
    """Fills the parts' parent column. Returns the parents' rows if the layout gives them, and not only their ids."""
    parts = tables["parts"]
    equipment = set(tables["fleet"]["equipment"])
    clean_parents(parts, equipment)
    if tables["structure"] or parts["parent"].is_not_null().any():
        _doubt_level_beside_structure(tables)
        return None
    if parts["indenture"].is_not_null().any():
        return _adopt(parts, _stated_tree(parts), parts.positions["indenture"])
    named = parts.known.named.get("indenture")
    for position in (*label_positions(parts), *parts.unused) if named else ():
        if is_same_header(named or "", parts.grid.header[position] or ""):  # a header that could be the ids' too
            tree, drawn = indentation(parts, position).tree, trees.tree_of(parts.grid.texts(position))
            return _adopt(parts, drawn if drawn.edges and not tree.edges else tree, position)
    if named is not None:
        find_parent_column(parts, equipment)
        return None

    candidates = find_candidates(parts)
    sure = next((candidate for candidate in candidates if candidate.is_sure), None)
    if sure is None and find_parent_column(parts, equipment):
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
    if not candidates:
        parts.findings.warnings += broken_trees(parts)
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
    indented = indentation(parts, parts.positions["indenture"])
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


def _level_as_depth(tables: dict[str, Table]) -> Candidate | None:
    """In a list with no other structure, "Level" is more often the depth than the repair level."""
    parts = tables["parts"]
    if not _is_bare_level(parts):
        return None
    cells, position, header = parts["level"].to_list(), parts.positions["level"], parts.headers["level"]
    tree = trees.tree_of(cells)
    if not tree.is_whole:
        return None
    sight = f"runs like a depth ({listed(filter(None, cells[:4]))})"
    if not all(re.fullmatch(r"[123]([.,]0+)?", cell or "") for cell in cells):
        parts.forget("level")
        return Candidate(position, tree, True, sight)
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
