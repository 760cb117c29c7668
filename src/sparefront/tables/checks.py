"""What must hold within and between the tables, before a study can be built from them."""

from typing import Any

import polars as pl

from sparefront.model.schema import IMPLIED_EQUIPMENT
from sparefront.tables import limits
from sparefront.tables.columns import COLUMNS
from sparefront.tables.findings import listed, quoted
from sparefront.tables.plans import check_plan_cells, read_levels
from sparefront.tables.structure import count_paths, find_edges, hang_parts
from sparefront.tables.table import Table

ONLY_SITE = "BASE"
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
_INDENTURE_HINT = ' If the column is the depth in the structure, name it "indenture".'
_PART, _SITE, _ECHELON = pl.col("part"), pl.col("site"), pl.col("echelon")


def check_tables(tables: dict[str, Table]) -> None:
    """Reports the faults, and leaves each table with one row a key, and with what its absence implies."""
    parts, findings = tables["parts"], tables["parts"].findings
    for name, most in (("parts", limits.MOST_PARTS), ("sites", limits.MOST_SITES)):
        if (count := tables[name][KEYS[name][0]].n_unique()) > most:
            findings.faults.append(f"{tables[name].place} has {count:,} {name}, and the limit is {most:,}.")
            return
    read_levels(parts, _INDENTURE_HINT)
    edges = tables["structure"] = find_edges(parts, tables["structure"])
    for name in KEYS:
        if name != "structure":
            _merge_repeats(name, tables[name])
    equipment = hang_parts(parts, edges, tables["fleet"])
    paths = count_paths(edges, equipment)
    _imply_site(tables)
    bases, top = _check_network(tables["sites"], tables["lanes"])

    ids, sites = parts["part"].to_list(), tables["sites"]["site"].to_list()
    for name in ("lanes", "repairs", "shares", "needs"):
        tables[name].refuse_unknown("part", ids, f"in {parts.place}")
    for name in ("fleet", "shares"):
        cause = f"is a depot. Equipment works at sites of echelon 1: {listed(bases)}."
        tables[name].refuse_unknown("site", sites, "in the sites table")
        tables[name].refuse(~_SITE.is_in(bases), "site", cause)
    tables["needs"].refuse_unknown("resource", tables["resources"]["resource"].to_list(), "in the resources table")
    check_plan_cells(tables["current"], ids, sites)
    _check_fleet(tables["fleet"], parts, edges, equipment)
    _check_parts(parts, equipment)
    _check_shares(tables["shares"], parts)
    if top:
        _check_supply(tables, equipment, top)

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
    of_place = ("parent", "indenture", "quantity")
    values = [column for column in COLUMNS[name] if column.name not in (*key, *of_place)]
    for column in values:
        # A common part's details may stand on one of its rows only. Elsewhere a blank is the default.
        filled = pl.col(column.name).fill_null(column.default) if column.default is not None else pl.col(column.name)
        rows = table.frame if name == "parts" else table.frame.with_columns(filled)
        if column.kind != "text":
            table.refuse_disagreement(key, column.name, rows)
    rows = table.frame.with_columns(first=pl.col("row").first().over(key))
    repeated = (pl.col("row") != pl.col("first")) & ~pl.any_horizontal(
        False, *(table.is_refused(c.name) for c in values)
    )
    if name == "fleet":
        table.refuse(repeated, key[0], lambda row: f"repeats row {row['first']}. Keep one, with the whole count.", rows)
    elif name != "parts" or not {"parent", "indenture"} & set(table.headers):
        table.warn(repeated, key[0], lambda row: f"repeats row {row['first']}, and counts once.", rows)
    merged = table.frame.group_by(key, maintain_order=True).agg(pl.all().drop_nulls().first())
    table.frame = merged.select(table.frame.columns)


def _imply_site(tables: dict[str, Table]) -> None:
    """Without a sites table there is one base. It has the name that the other tables give it."""
    sites = tables["sites"]
    if sites.headers and len(sites.typed):
        return
    named = pl.concat([tables[name]["site"] for name in ("fleet", "shares", "current", "lanes")]).drop_nulls()
    names = pl.concat([named, tables["lanes"]["supplier"]]).unique(maintain_order=True).to_list() or [ONLY_SITE]
    if len(names) > 1:
        sites.findings.faults.append(
            f"The tables name the sites {listed(names)}. Add a sites table with their echelons."
        )
        sites.findings.stop_at_faults()
    sites.frame = pl.concat(
        [sites.frame, pl.DataFrame({"site": names, "echelon": 1}).cast({"echelon": pl.Int64})], how="diagonal"
    )
    sites.findings.notes.append(f"No sites table: there is one base, {quoted(names[0])}.")


def _check_network(sites: Table, lanes: Table) -> tuple[list[str], int | None]:
    """Returns the bases, and the top's echelon if it is beyond doubt."""
    echelon = dict(zip(sites["site"], sites["echelon"], strict=True))
    for column in ("site", "supplier"):
        lanes.refuse_unknown(column, list(echelon), "in the sites table")
    if not echelon or None in echelon.values():
        return list(echelon), None
    top = max(echelon.values())
    tops = [site for site in echelon if echelon[site] == top]
    bases = [site for site in echelon if echelon[site] == 1 or len(echelon) == 1]
    cause = (
        f"is the highest echelon, which {quoted(tops[0])} has too. One site alone must be the top: add or raise one."
    )
    sites.refuse(_SITE.is_in(tops[1:]), "echelon", cause)
    if not bases:
        sites.findings.faults.append(
            f"{sites.place}: no site has echelon 1. Give that to the bases, where equipment works."
        )

    def of(column: str) -> pl.Expr:
        return pl.col(column).replace_strict(echelon, default=None, return_dtype=pl.Int64)

    lanes.refuse(
        of("supplier") <= of("site"),
        "supplier",
        lambda row: (
            f"has echelon {echelon[row['supplier']]}, so it cannot supply {quoted(row['site'])} of echelon "
            f"{echelon[row['site']]}. A supplier needs a higher echelon; a lane serves both directions."
        ),
    )
    cause = "has a lane of its own, but these two sites have no general one. Add a row for them without a part."
    lanes.refuse(~_PART.is_null().any().over("site", "supplier"), "part", cause)
    cause = f"has no way to the top, {quoted(tops[0])}. Add a row to the lanes table that gives it a supplier."
    sites.refuse((_ECHELON < top) & ~_SITE.is_in(lanes["site"].implode()), "site", cause)
    return bases or list(echelon), top if len(tops) == 1 else None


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
            ((pl.col("failures_per_year") > 0) | has_mtbf) & ~_PART.is_in(list(fitted)),
            "part",
            f"fails, but is fitted to nothing in use in {fleet.place}. Give it a parent, or add its equipment there "
            f"({IMPLIED_EQUIPMENT} for parts without a parent).",
        )


def _check_parts(parts: Table, equipment: set[str]) -> None:
    is_spare = ~_PART.is_in(list(equipment))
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
    cause = f"is ignored: equipment is always repaired at its base.{_INDENTURE_HINT}"
    parts.warn(~is_spare & pl.col("level").is_not_null(), "level", cause)
    parts.frame = parts.frame.with_columns(pl.when(is_spare).then("level"))


def _check_shares(shares: Table, parts: Table) -> None:
    by_mtbf = parts.frame.drop_nulls("mtbf_hours")["part"].implode()
    cause = "has an MTBF, so its failures follow its use. Delete its shares, or give it failures_per_year instead."
    shares.refuse(_PART.is_in(by_mtbf), "part", cause)
    cause = "leaves the part's failures nowhere: all its shares are 0. Give a base more, or delete the rows."
    shares.refuse(pl.col("share").eq_missing(0).all().over("part"), "share", cause)


def _check_supply(tables: dict[str, Table], equipment: set[str], top: int) -> None:
    """Every unit that fails must come back, by repair or by purchase."""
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
        return _PART.is_in([*usable.filter(where)["part"], *doubtful - {None}])

    def row_needed(row: dict[str, Any], echelon: int, detail: str = "") -> str:
        if resource := missing.get((row["part"], echelon)):
            return f"a row for the resource {quoted(resource)} at echelon {echelon}"
        return f"a repairs row at echelon {echelon}{detail}"

    is_spare, level = ~_PART.is_in(list(equipment)), pl.col("level")
    unbought = pl.col("lead_days").is_null() & ~parts.is_refused("lead_days")
    parts.refuse(
        is_spare & unbought & ~repaired((_ECHELON == top) & (pl.col("success").fill_null(1) == 1)),
        "lead_days",
        lambda row: (
            f"means that {quoted(row['part'])} cannot be bought, and not every unit of it can be repaired. "
            f"Give it lead_days, or {row_needed(row, top, ' with success 1')}."
        ),
    )
    parts.refuse(
        ~is_spare & ((pl.col("failures_per_year") > 0) | pl.col("mtbf_hours").is_not_null()) & ~repaired(_ECHELON == 1),
        "part",
        lambda row: f"is equipment with failures of its own. Give it {row_needed(row, 1)}, or blank its rate.",
    )
    parts.refuse((level == "discard") & unbought, "level", "needs lead_days, to buy the replacements.")
    for echelon in (1, 2, 3):
        parts.refuse(
            (level == str(echelon)) & ~repaired(_ECHELON == echelon),
            "level",
            lambda row: (
                f"pins {quoted(row['part'])} to a level that needs {row_needed(row, int(row['level']))}. "
                f"Add that, or leave the level blank.{_INDENTURE_HINT}"
            ),
        )
        if echelon > top:
            cause = f"is above the top, which has echelon {top}. Give a level that the sites have."
            parts.refuse(level == str(echelon), "level", cause)
