"""The part graph: from a structure table or the parts list itself, and which of its roots are equipment."""

import graphlib
from collections import defaultdict
from dataclasses import replace

import polars as pl

from sparefront.model.limits import MOST_DEPTH, MOST_PATHS
from sparefront.model.schema import IMPLIED_EQUIPMENT
from sparefront.tables.findings import counted, listed, nearest, printable, quoted
from sparefront.tables.layouts.positions import ADD_OR_ONCE
from sparefront.tables.table import Table

_parent, _child, _quantity = pl.col("parent"), pl.col("child"), pl.col("quantity")


def find_edges(parts: Table, structure: Table) -> Table:
    """Rows of parent, child and quantity. A row without a parent is a place at the top of the parts list."""
    source = "parent" if "parent" in parts.headers and parts.typed["parent"].is_not_null().any() else "indenture"
    renamed = {"part": "child", source: "parent"}
    shown = {name: renamed.get(name, name) for name in parts.headers if name in (*renamed, "quantity", "needed")}
    own = replace(
        parts,
        frame=_places(parts).select("row", "parent", child="part", quantity="quantity", needed="needed"),
        headers={new: parts.headers[old] for old, new in shown.items()},
        typed=parts.typed.select("row", *shown).rename(shown),
    )
    if not structure:
        if own["parent"].is_not_null().any():
            parts.findings.notes.append(f"{parts.place}: the structure is taken from {quoted(parts.headers[source])}.")
        return own

    structure = replace(structure, frame=_places(structure))
    pairs = structure.frame.select("parent", "child", stated=_quantity.fill_null(1)).unique(["parent", "child"])
    both = own.frame.join(pairs, on=["parent", "child"], how="left")
    cause = f"is not its parent in {structure.place}. Give the structure in one place only."
    own.refuse(_parent.is_not_null() & pl.col("stated").is_null(), "parent", cause, both)
    has_parent = _child.is_in(structure["child"].implode())
    cause = f"is ignored: the quantities in {structure.place} count."
    own.warn(has_parent & _quantity.is_not_null() & _quantity.ne_missing(pl.col("stated")), "quantity", cause, both)
    own.warn(has_parent & pl.col("needed").is_not_null(), "needed", f"is ignored: give it in {structure.place}.")
    own.frame = own.frame.filter(~has_parent, _quantity.is_not_null() | pl.col("needed").is_not_null())
    own.refuse_disagreement(["child"], "quantity")
    tops = own.frame.unique("child").with_columns(row=pl.lit(None, pl.Int64))
    return replace(structure, frame=pl.concat([structure.frame, tops], how="diagonal"))


def _places(table: Table) -> pl.DataFrame:
    return table.frame.filter(~pl.col("row").is_in(list(table.same_place))) if table.same_place else table.frame


def hang_parts(parts: Table, edges: Table, fleet: Table) -> set[str]:
    """Returns the equipment. Other parts without a parent get the implied one, which joins the parts table."""
    if machines := sorted(set(edges["parent"]) & set(fleet["equipment"]) - {*parts["part"], IMPLIED_EQUIPMENT, None}):
        parts.frame = pl.concat([parts.frame, pl.DataFrame({"part": machines})], how="diagonal")
        parts.findings.notes.append(f"{listed(machines)}: no row in {parts.place}, but equipment in {fleet.place}.")
    ids = parts["part"].drop_nulls().to_list()
    unknown = set(edges["parent"]) - {*ids, IMPLIED_EQUIPMENT, None}
    if len(unknown) == 1 and edges["parent"].is_in(list(unknown)).sum() > 1:  # often the machine, which has no row
        cause = f"is not in {parts.place}. If it is the machine or an assembly, give it a row of its own there."
        edges.refuse(_parent.is_in(list(unknown)), "parent", f"{cause} {nearest(unknown.pop(), ids)}")
    edges.refuse_unknown("parent", [*ids, IMPLIED_EQUIPMENT], f"in {parts.place}")
    edges.refuse_unknown("child", ids, f"in {parts.place}")
    inner = edges.frame.drop_nulls(["parent", "child"])
    roots, holders = set(ids) - set(inner["child"]), set(inner["parent"])
    if fleet:
        equipment = roots & set(fleet["equipment"])
    else:
        priced = parts.frame.filter((pl.col("unit_price") > 0) | parts.is_refused("unit_price"))["part"]
        equipment = roots & holders - set(priced)
    loose = roots - equipment
    # A part that is listed once without a parent and once with one is fitted in both places.
    twice = _parent.is_null() & ~_child.is_in(list(roots))
    if loose or not equipment:
        loose |= set(edges.frame.filter(twice)["child"].drop_nulls())
    else:
        edges.warn(twice, "child", "has no parent here, but has one elsewhere. Only that place counts.")

    is_implied = bool(loose) or IMPLIED_EQUIPMENT in holders
    if is_implied and IMPLIED_EQUIPMENT not in ids:
        implied = pl.DataFrame({"part": [IMPLIED_EQUIPMENT]})
        parts.frame = pl.concat([parts.frame, implied], how="diagonal")
    elif loose and IMPLIED_EQUIPMENT not in equipment:
        is_spare = pl.col("unit_price").fill_null(0).gt(0) | pl.lit(IMPLIED_EQUIPMENT not in roots)
        cause = "is the name kept for the equipment that holds the parts without a parent. Rename this part."
        parts.refuse((pl.col("part") == IMPLIED_EQUIPMENT) & is_spare, "part", cause)
        loose.discard(IMPLIED_EQUIPMENT)
    if loose:
        parts.findings.notes.append(
            f"{counted(len(loose), 'part')} without a parent, fitted to the implied {IMPLIED_EQUIPMENT}: "
            f"{listed(sorted(loose), 4)}."
        )
    placed = edges.frame.filter(_parent.is_null(), _child.is_in(list(loose)))
    unplaced = pl.DataFrame({"child": sorted(loose - set(placed["child"]))}, schema={"child": pl.String})
    hung = pl.concat([placed, unplaced], how="diagonal").with_columns(parent=pl.lit(IMPLIED_EQUIPMENT))
    edges.frame = pl.concat([inner, hung])
    return equipment | ({IMPLIED_EQUIPMENT} if is_implied else set())


def count_paths(edges: Table, equipment: set[str]) -> int:
    """Checks the graph without unfolding it: cycles, depth, repeated rows and the number of paths."""
    parents: dict[str, dict[str, int | None]] = defaultdict(dict)
    for row, parent, child in edges.frame.select("row", "parent", "child").iter_rows():
        parents[child].setdefault(parent, row)
    try:
        order = list(graphlib.TopologicalSorter(parents).static_order())
    except graphlib.CycleError as error:
        cycle = error.args[1]
        rows = [parents[child][parent] or 0 for parent, child in zip(cycle, cycle[1:], strict=False)]
        shown = printable(" > ".join(cycle if len(cycle) <= 20 else [*cycle[:10], "...", *cycle[-9:]]))
        cause = f"closes a cycle: {shown} (rows {', '.join(map(str, rows[:20]))}). No part can be inside itself."
        edges.refuse(pl.col("row") == max(rows), "child", cause)
        return 0

    paths = dict.fromkeys(equipment, 1)
    depth: dict[str, int] = {}
    for part in order:
        above = parents.get(part, {})
        paths[part] = min(sum(paths[parent] for parent in above), 10**18) or 1
        depth[part] = max((depth[parent] + 1 for parent in above), default=0)
    cause = f"lies more than {MOST_DEPTH} levels below its equipment, which is the limit. Flatten the structure."
    edges.refuse(_child.is_in([part for part in order if depth[part] == MOST_DEPTH + 1]), "child", cause)
    if (total := sum(paths.values())) > MOST_PATHS:
        busiest = max(paths, key=paths.__getitem__)
        edges.findings.faults.append(
            f"{edges.place}: at least {total:,} paths lead from the equipment to a part, and the limit is "
            f"{MOST_PATHS:,}. {quoted(busiest)} has the most. Leave out small common parts, or the lowest levels."
        )

    edges.refuse(_quantity == 0, "quantity", "fits no unit. Give more than 0, or delete the row.")
    for column in ("quantity", "needed"):
        edges.refuse_disagreement(["parent", "child"], column)
    # An exploded list repeats the contents of an assembly wherever that is used. No other repeat has one meaning.
    firsts = edges.frame.with_columns(first=pl.col("row").first().over("parent", "child"))
    edges.refuse(
        (pl.col("row") != pl.col("first"))
        & _parent.is_in([part for part, count in paths.items() if count == 1])
        & ((_parent != IMPLIED_EQUIPMENT) | _quantity.is_not_null())
        & ~edges.is_refused("quantity"),
        "child",
        lambda row: f"is already in {quoted(row['parent'])} in row {row['first']}. {ADD_OR_ONCE}",
        firsts,
    )
    edges.frame = edges.frame.group_by("parent", "child").agg(
        pl.col("row").min(), pl.col("quantity", "needed").drop_nulls().first()
    )
    return total
