"""What the cells of a parts list say of its layout, once every table has been read by its headers.

Each rule reads what is sure and says so, and otherwise warns or asks, with a setting that settles it.
"""

import polars as pl

from sparefront.model.settings import Settings
from sparefront.tables.findings import listed
from sparefront.tables.layouts.captions import warn_of_captions
from sparefront.tables.layouts.hierarchy import read_hierarchy
from sparefront.tables.layouts.ids import settle_ids
from sparefront.tables.layouts.listing import Listing
from sparefront.tables.layouts.parents import fill_blank_parents
from sparefront.tables.layouts.positions import add_positions
from sparefront.tables.layouts.prices import read_price_basis, warn_of_currencies
from sparefront.tables.layouts.quantities import find_quantities, make_per_parent
from sparefront.tables.layouts.rates import hourly_rates_to_mtbf, quantities_matter
from sparefront.tables.layouts.stock_levels import read_stock_levels
from sparefront.tables.reading.parsing import LAID_OUT, TOTAL, finish_table
from sparefront.tables.table import Table


def read_layouts(tables: dict[str, Table], settings: Settings) -> None:
    """Leaves the parts with their own ids, parents, quantities for one parent and prices for one unit."""
    parts, structure = tables["parts"], tables["structure"]
    equipment = set(tables["fleet"]["equipment"])
    _refuse_totals(parts)
    _skip_headings(parts)
    settle_ids(tables)
    read_price_basis(parts)
    warn_of_currencies(parts)
    hourly_rates_to_mtbf(parts)
    for name in ("parts", "repairs", "lanes"):
        warn_of_captions(tables[name])

    parent_rows = read_hierarchy(tables)
    table, child = (structure, "child") if structure else (parts, "part")
    if parent_rows is None:
        fill_blank_parents(table, child, parts, equipment, settings)
    listing = Listing.of(table, child, parent_rows)
    matter = quantities_matter(parts)
    find_quantities(listing, matter)
    machines = dict(tables["fleet"].frame.group_by("equipment").agg(pl.col("count").sum()).iter_rows())
    make_per_parent(listing, machines, settings, matter)
    add_positions(listing, settings, matter)

    read_stock_levels(tables, settings.columns.get("current", {}))
    for name in LAID_OUT:
        if tables[name].findings is parts.findings:
            finish_table(tables[name])


def _skip_headings(parts: Table) -> None:
    """A row with a name and no other cell heads a section of the list."""
    if "name" not in parts.headers or not parts["part"].null_count():
        return
    filled = parts.grid.body.select(pl.sum_horizontal(pl.exclude("row").is_not_null())).to_series()
    is_heading = (filled == 1) & parts["name"].is_not_null()
    if is_heading.any() and not is_heading.all():
        names = listed(parts["name"].filter(is_heading), 3)
        parts.findings.assume(f"{parts.place}: rows with only a name are read as headings, and left out: {names}.")
        parts.keep(pl.lit(~is_heading))


def _refuse_totals(parts: Table) -> None:
    is_total = pl.col("part").str.contains(TOTAL)
    parts.refuse(is_total, "part", "is a row of totals, which would count as one more part. Delete the row.")
    if "part" in parts.refused:
        parts.keep(~parts.is_refused("part"))
