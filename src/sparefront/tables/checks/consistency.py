"""What must hold within and between the tables, before a study can be built from them."""

import polars as pl

from sparefront.model import limits
from sparefront.model.columns import COLUMNS
from sparefront.model.schema import IMPLIED_EQUIPMENT
from sparefront.tables.checks.network import check_network, imply_site
from sparefront.tables.checks.structure import count_paths, find_edges, hang_parts
from sparefront.tables.checks.supply import INDENTURE_HINT, check_supply
from sparefront.tables.findings import listed, quoted
from sparefront.tables.layouts.rates import rates_to_fleet
from sparefront.tables.layouts.stock_levels import place_stock
from sparefront.tables.plans import check_plan_cells, read_levels
from sparefront.tables.reading.choosing import likely_column
from sparefront.tables.table import Table

KEYS = {
    "parts": ["part"],
    "structure": ["parent", "child"],
    "sites": ["site"],
    "lanes": ["site", "supplier", "part"],
    "fleet": ["equipment", "site"],
    "repairs": ["part", "echelon"],
    "shares": ["part", "site"],
    "resources": ["resource", "echelon"],
    "needs": ["part", "resource"],
}
_part, _site = pl.col("part"), pl.col("site")


def check_tables(tables: dict[str, Table]) -> None:
    """Reports the faults, and leaves each table with one row a key, and with what its absence implies."""
    parts, findings = tables["parts"], tables["parts"].findings
    for name, most in (("parts", limits.MOST_PARTS), ("sites", limits.MOST_SITES)):
        if (count := tables[name][KEYS[name][0]].n_unique()) > most:
            findings.faults.append(f"{tables[name].place} has {count:,} {name}, and the limit is {most:,}.")
            return
    read_levels(parts, INDENTURE_HINT)
    edges = tables["structure"] = find_edges(parts, tables["structure"])
    for name in KEYS:
        if name != "structure":
            _merge_repeats(name, tables[name])
    equipment = hang_parts(parts, edges, tables["fleet"])
    paths = count_paths(edges, equipment)
    imply_site(tables)
    bases, top = check_network(tables["sites"], tables["lanes"])

    ids, sites = parts["part"].to_list(), tables["sites"]["site"].to_list()
    for name in ("lanes", "repairs", "shares", "needs"):
        tables[name].refuse_unknown("part", ids, f"in {parts.place}")
    for name in ("fleet", "shares"):
        cause = f"is a depot. Equipment works at sites of echelon 1: {listed(bases)}."
        tables[name].refuse_unknown("site", sites, "in the sites table")
        tables[name].refuse(~_site.is_in(bases), "site", cause)
    tables["needs"].refuse_unknown("resource", tables["resources"]["resource"].to_list(), "in the resources table")
    place_stock(tables["current"], sites)
    check_plan_cells(tables["current"], ids, sites)
    _check_fleet(tables["fleet"], parts, edges, equipment)
    _check_parts(parts, equipment)
    _check_shares(tables["shares"], parts)
    if top:
        check_supply(tables, equipment, top)
    if not findings.faults:
        rates_to_fleet(parts, edges, tables["fleet"])

    for count, what in (
        (paths * len(bases), "paths times bases"),
        (len(ids) * len(sites), "parts times sites"),
        (len(ids) * tables["lanes"]["part"].null_count(), "parts times lanes"),
        (len(ids) * tables["resources"]["resource"].n_unique(), "parts times resources"),
    ):
        if count > limits.MOST_PAIRS and paths <= limits.MOST_PATHS:
            findings.faults.append(
                f"The {what} come to {count:,}, and the limit is {limits.MOST_PAIRS:,}. Split the study."
            )


def _merge_repeats(name: str, table: Table) -> None:
    key = KEYS[name]
    table.frame = table.frame.drop_nulls(
        [column.name for column in COLUMNS[name] if column.required and column.name in key]
    )
    if not table.frame.select(key).is_duplicated().any():
        return
    of_place = ("parent", "indenture", "quantity", "needed")
    values = [column for column in COLUMNS[name] if column.name not in (*key, *of_place)]
    for column in values:
        # A common part's details may stand on one of its rows only. Elsewhere a blank is the default.
        filled = pl.col(column.name).fill_null(column.default) if column.default is not None else pl.col(column.name)
        rows = table.frame if name == "parts" else table.frame.with_columns(filled)
        if column.kind != "text" and column.name in table.headers:
            table.refuse_disagreement(key, column.name, rows)
    rows = table.frame.with_columns(first=pl.col("row").first().over(key))
    repeated = (pl.col("row") != pl.col("first")) & ~pl.any_horizontal(
        pl.col("row").is_in(list(table.same_place)), *(table.is_refused(c.name) for c in values)
    )
    if name == "fleet":
        table.refuse(repeated, key[0], lambda row: f"repeats row {row['first']}. Keep one, with the whole count.", rows)
    elif name != "parts" or not {"parent", "indenture"} & set(table.headers):
        table.warn(repeated, key[0], lambda row: f"repeats row {row['first']}, and counts once.", rows)
    merged = table.frame.group_by(key, maintain_order=True).agg(pl.all().drop_nulls().first())
    table.frame = merged.select(table.frame.columns)


def _check_fleet(fleet: Table, parts: Table, edges: Table, equipment: set[str]) -> None:
    holder = dict(zip(edges["child"], edges["parent"], strict=True))
    if IMPLIED_EQUIPMENT not in equipment:
        cause = f"holds nothing: every part has a parent. Name an equipment of {parts.place}, or delete the row."
        fleet.refuse(pl.col("equipment").is_in(list({IMPLIED_EQUIPMENT} - set(holder))), "equipment", cause)
    fleet.refuse_unknown("equipment", parts["part"].to_list(), f"in {parts.place}")
    fleet.refuse(
        pl.col("equipment").is_in(list(holder)),
        "equipment",
        lambda row: f"is a part of {quoted(holder[row['equipment']])}. Only what has no parent can be equipment.",
    )
    has_mtbf = pl.col("mtbf_hours").is_not_null()
    if not fleet or "hours_per_year" not in fleet.headers:
        cause = "needs operating hours. Give a fleet table with hours_per_year, or give failures_per_year instead."
        if likely := likely_column(fleet.grid, fleet.unused, "hours_per_year", fleet.known):
            cause = f"needs operating hours, and {fleet.place} has no column hours_per_year. {likely}"
        parts.refuse(has_mtbf & has_mtbf.is_first_distinct(), "mtbf_hours", cause)
    elif parts["mtbf_hours"].is_not_null().any() or fleet["hours_per_year"].is_not_null().any():
        cause = "needs the operating hours a year of one machine, since MTBFs or other rows rest on them."
        fleet.refuse(pl.col("hours_per_year").is_null(), "hours_per_year", cause)

    fitted = set(fleet.frame.filter(pl.col("count").ne_missing(0), pl.col("hours_per_year").ne_missing(0))["equipment"])
    if fleet and set(fleet["equipment"]) <= equipment:
        children = dict(edges.frame.group_by("parent").agg("child").iter_rows())
        pending = list(fitted)
        while pending:
            found = set(children.get(pending.pop(), ())) - fitted
            fitted |= found
            pending += found
        parts.refuse(
            ((pl.col("failures_per_year") > 0) | has_mtbf) & ~_part.is_in(list(fitted)),
            "part",
            f"fails, but is fitted to nothing in use in {fleet.place}. Give it a parent, or add its equipment there "
            f"({IMPLIED_EQUIPMENT} for parts without a parent).",
        )


def _check_parts(parts: Table, equipment: set[str]) -> None:
    is_spare = ~_part.is_in(list(equipment))
    spares = parts.frame.filter(is_spare)
    if spares.is_empty():
        parts.findings.faults.append(f"{parts.place} has only equipment, so there is nothing to stock. Add its parts.")
    if spares["unit_price"].is_not_null().any():
        parts.refuse(
            is_spare & pl.col("unit_price").is_null(),
            "unit_price",
            lambda row: f"would make {quoted(row['part'])} free, while other parts have a price. Give its price, or 0.",
        )
    mtbf = pl.col("mtbf_hours")
    parts.refuse(mtbf == 0, "mtbf_hours", "would mean endless failures. If the part never fails, leave it blank.")
    cause = "stands beside a failures_per_year. Give a part one of the two."
    parts.refuse(mtbf.is_not_null() & pl.col("failures_per_year").is_not_null(), "mtbf_hours", cause)
    cause = f"is ignored: equipment is always repaired at its base.{INDENTURE_HINT}"
    parts.warn(~is_spare & pl.col("level").is_not_null(), "level", cause)
    parts.frame = parts.frame.with_columns(pl.when(is_spare).then("level"))


def _check_shares(shares: Table, parts: Table) -> None:
    by_mtbf = parts.frame.filter(~parts.is_refused("mtbf_hours")).drop_nulls("mtbf_hours")["part"].implode()
    cause = "has an MTBF, so its failures follow its use. Delete its shares, or give it failures_per_year instead."
    shares.refuse(_part.is_in(by_mtbf), "part", cause)
    cause = "leaves the part's failures nowhere: all its shares are 0. Give a base more, or delete the rows."
    shares.refuse(pl.col("share").eq_missing(0).all().over("part"), "share", cause)
