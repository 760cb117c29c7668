"""Sites and lanes: one top, and a way to it from everywhere."""

import polars as pl

from sparefront.model.limits import MOST_HUBS
from sparefront.tables.findings import listed, quoted
from sparefront.tables.table import Table

_ONLY_SITE = "BASE"
_part, _site, _echelon = pl.col("part"), pl.col("site"), pl.col("echelon")


def imply_site(tables: dict[str, Table]) -> None:
    """Without a sites table there is one base. It has the name that the other tables give it."""
    sites = tables["sites"]
    if sites.headers and len(sites.typed):
        return
    named = pl.concat([tables[name]["site"] for name in ("fleet", "shares", "current", "lanes")]).drop_nulls()
    names = pl.concat([named, tables["lanes"]["supplier"]]).unique(maintain_order=True).to_list() or [_ONLY_SITE]
    if len(names) > 1:
        mend = "Add a sites table with their echelons, and lanes between them."
        if (current := tables["current"])["site"].n_unique() > 1:
            header, off = quoted(current.headers["site"]), current.known.setting("site", "")
            mend += f" If {header} in {current.place} holds the bins of one store, use {off}."
        sites.findings.faults.append(f"The tables name the sites {listed(names)}. {mend}")
        sites.findings.stop_at_faults()
    sites.frame = pl.concat(
        [sites.frame, pl.DataFrame({"site": names, "echelon": 1}).cast({"echelon": pl.Int64})], how="diagonal"
    )
    sites.findings.notes.append(f"No sites table: there is one base, {quoted(names[0])}.")


def check_network(sites: Table, lanes: Table) -> tuple[list[str], int | None]:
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
    sites.refuse(_site.is_in(tops[1:]), "echelon", cause)
    if not bases:
        sites.findings.faults.append(
            f"{sites.place}: no site has echelon 1. Give that to the bases, where equipment works."
        )
    if (hubs := sum(1 < own < top for own in echelon.values())) > MOST_HUBS:
        sites.findings.faults.append(
            f"{sites.place} has {hubs:,} depots between the bases and the top, and the limit is {MOST_HUBS:,}."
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
    lanes.refuse(~_part.is_null().any().over("site", "supplier"), "part", cause)
    cause = f"has no way to the top, {quoted(tops[0])}. Add a row to the lanes table that gives it a supplier."
    sites.refuse((_echelon < top) & ~_site.is_in(lanes["site"].implode()), "site", cause)
    return bases or list(echelon), top if len(tops) == 1 else None
