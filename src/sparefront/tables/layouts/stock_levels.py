"""An ERP's Min and Max, in the current table or in the parts list, as today's plan."""

from dataclasses import replace

import polars as pl

from sparefront.tables.findings import Findings, counted, listed, quoted
from sparefront.tables.reading import vocabulary
from sparefront.tables.reading.headers import Claim, Headers
from sparefront.tables.reading.parsing import blank_table
from sparefront.tables.reading.trials import Trial
from sparefront.tables.table import Table

_target, _reorder = pl.col("target"), pl.col("reorder")


def read_stock_levels(tables: dict[str, Table], named: dict[str, str]) -> None:
    """A plan that is taken from the parts list has findings of its own: its faults must not stop the study."""
    if not tables["current"].headers and (listed_plan := _from_parts_list(tables, named)):
        tables["current"] = listed_plan
    current = tables["current"]
    if "reorder" not in current.headers or current.headings["reorder"].claim == Claim.OWN:
        return
    is_unstocked = _target.is_null() & (_reorder.fill_null(0) == 0) & ~current.is_refused("target")
    is_equal = _reorder == _target
    equal = current.frame.select((is_equal & (_target > 0)).sum()).item()
    target = pl.when(is_unstocked).then(0).otherwise(_target)
    reorder = pl.when(is_unstocked).then(-1).when(is_equal).then(_target - 1).otherwise(_reorder)
    current.frame = current.frame.with_columns(target=target, reorder=reorder)
    low, high = quoted(current.headers["reorder"]), quoted(current.headers["target"])
    current.findings.assume(
        f"{current.place}: {low} is read as the reorder point: at or below it, an order brings the stock up to {high}."
        + f" Where the two are equal ({counted(equal, 'row')}), each unit used is replaced." * bool(equal)
    )


def _from_parts_list(tables: dict[str, Table], named: dict[str, str]) -> Table | None:
    parts, known = tables["parts"], Headers("current", named)
    headings = {n: heading for n, text in parts.unused.items() if (heading := known.heading(text)) and heading.factor}
    found: dict[str, int] = {}
    for position, heading in sorted(headings.items(), key=lambda item: (item[1].claim, item[1].rank)):
        is_stock_in_hand = heading.claim > Claim.RESTATED and not vocabulary.MAXIMUM.fits(heading.text)
        if parts.grid.distinct(position, 1) and not (heading.column.name == "target" and is_stock_in_hand):
            found.setdefault(heading.column.name, position)
    if not {"target", "reorder"} <= set(found):
        return None
    sites = set(tables["sites"]["site"])
    at_sites = [n for n in parts.unused if sites and set(parts.grid.distinct(n, len(sites) + 1)) & sites]
    current = blank_table(replace(parts.grid, doubts={}), known, Findings())
    for position in (found["target"], found["reorder"]):
        Trial(current, position, headings[position]).read(parts.marks).adopt(announce=False)
        del parts.unused[position]
    current.frame = current.frame.with_columns(parts["part"])
    current.show("part", parts.positions["part"])
    if at_sites:
        position = found["site"] if found.get("site", -1) in at_sites else at_sites[0]
        current.frame = current.frame.with_columns(site=parts.grid.column(position))
        current.show("site", position)
        del parts.unused[position]
    current.keep(_target.is_not_null() | _reorder.is_not_null())
    current.refuse(_target.is_null() & (_reorder > 0), "target", "needs a value, since the row has a reorder point.")
    return current


def place_stock(current: Table, sites: list[str]) -> None:
    """With one site, today's stock need not name it."""
    if len(sites) == 1:
        current.frame = current.frame.with_columns(pl.col("site").fill_null(sites[0]))
    elif current and "site" not in current.headers:
        current.findings.faults.append(
            f'{current.grid.place}: there is no column "site", and the study has the sites {listed(sites)}. Add one '
            f"that says where each row's stock is, or use {current.known.setting('site', 'HEADER')}."
        )
    else:
        current.refuse(pl.col("site").is_null(), "site", "needs a value, since the study has several sites.")
