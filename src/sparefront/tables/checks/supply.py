"""Every unit that fails must come back, by repair or by purchase, at a level that its part may have."""

from typing import Any

import polars as pl

from sparefront.tables.findings import listed, quoted
from sparefront.tables.reading.choosing import likely_column
from sparefront.tables.table import Table

INDENTURE_HINT = ' If the column is the depth in the structure, name it "indenture".'
_part, _echelon = pl.col("part"), pl.col("echelon")


def check_supply(tables: dict[str, Table], equipment: set[str], top: int) -> None:
    """`top` is the top's echelon."""
    parts, repairs = tables["parts"], tables["repairs"]
    wanted = repairs.frame.join(tables["needs"].frame.select("part", "resource"), on="part").sort("resource")
    lacking = wanted.join(tables["resources"].frame, on=["resource", "echelon"], how="anti", maintain_order="left")
    missing = {(part, echelon): name for part, echelon, name in lacking.select("part", "echelon", "resource").rows()}
    repairs.warn(
        pl.col("row").is_first_distinct(),
        "echelon",
        lambda row: (
            f"has no row for the resource {quoted(row['resource'])}, so {quoted(row['part'])} is not repaired there."
        ),
        lacking,
    )
    usable = repairs.frame.filter(~pl.col("row").is_in(lacking["row"].implode()))
    # A row that was refused may be the one that the part needs.
    doubtful = (
        set(repairs.typed.join(repairs.frame, on="row", how="anti")["part"].cast(pl.String))
        if repairs.headers
        else set()
    )

    def repaired(where: pl.Expr) -> pl.Expr:
        return _part.is_in([*usable.filter(where)["part"], *doubtful - {None}])

    def row_needed(row: dict[str, Any], echelon: int, detail: str = "") -> str:
        if resource := missing.get((row["part"], echelon)):
            return f"a row for the resource {quoted(resource)} at echelon {echelon}"
        return f"a repairs row at echelon {echelon}{detail}"

    is_spare, level = ~_part.is_in(list(equipment)), pl.col("level")
    unbought = pl.col("lead_days").is_null() & ~parts.is_refused("lead_days")
    is_lost = is_spare & unbought & ~repaired((_echelon == top) & (pl.col("success").fill_null(1) == 1))
    if "lead_days" not in parts.headers and len(lost := parts.frame.filter(is_lost)["part"]):
        mend = likely_column(parts.grid, parts.unused, "lead_days", parts.known)
        mend = mend or f"Add the column, or give each {row_needed({'part': lost[0]}, top, ' with success 1')}."
        parts.findings.faults.append(
            f'{parts.grid.place}: there is no column "lead_days", so {listed(lost, 3)} cannot be bought, and not every '
            f"unit can be repaired. {mend}"
        )
        return
    parts.refuse(
        is_lost,
        "lead_days",
        lambda row: (
            f"means that {quoted(row['part'])} cannot be bought, and not every unit of it can be repaired. "
            f"Give it lead_days, or {row_needed(row, top, ' with success 1')}."
        ),
    )
    parts.refuse(
        ~is_spare & ((pl.col("failures_per_year") > 0) | pl.col("mtbf_hours").is_not_null()) & ~repaired(_echelon == 1),
        "part",
        lambda row: f"is equipment with failures of its own. Give it {row_needed(row, 1)}, or blank its rate.",
    )
    parts.refuse((level == "discard") & unbought, "level", "needs lead_days, to buy the replacements.")
    for echelon in (1, 2, 3):
        parts.refuse(
            (level == str(echelon)) & ~repaired(_echelon == echelon),
            "level",
            lambda row: (
                f"pins {quoted(row['part'])} to a level that needs {row_needed(row, int(row['level']))}. "
                f"Add that, or leave the level blank.{INDENTURE_HINT}"
            ),
        )
    above_top = level.is_in([str(echelon) for echelon in (1, 2, 3) if echelon > top])
    parts.refuse(above_top & unbought, "level", f"is above the top's echelon, {top}. Give a level that the sites have.")
    # No part has a lower level than its parent, and one that cannot be bought has none above the top.
    holders = parts.frame.filter(above_top)["part"].implode()
    held = tables["structure"].frame.filter(pl.col("parent").is_in(holders))["child"].implode()
    cause = "has no level as high as the one that its parent is pinned to. Pin this part too, or give it lead_days."
    parts.refuse(_part.is_in(held) & unbought & level.is_null(), "part", cause)
