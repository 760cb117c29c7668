"""A part that is listed again in the same parent, because it is fitted in another position."""

from collections import Counter, defaultdict

import polars as pl

from sparefront.model.settings import Settings
from sparefront.tables.findings import counted, quoted, setting
from sparefront.tables.layouts.listing import Listing
from sparefront.tables.reading import vocabulary
from sparefront.tables.reading.shapes import is_line_numbers

ADD_OR_ONCE = (
    f"If each row is another position, use {setting('repeated_rows', 'add')}; "
    f"if they say the same thing twice, {setting('repeated_rows', 'once')}."
)


def add_positions(listing: Listing, settings: Settings, matter: bool) -> None:
    """Gives the first row of each group the group's whole quantity, and marks the others as counted there."""
    table, rows = listing.table, listing.table["row"].to_list()
    if not table.frame.select("parent", listing.child_column).is_duplicated().any():
        return
    groups = _repeats(listing)
    stated = table["quantity"].to_list()
    marker, is_position = _marker(listing, groups) if groups else (None, False)
    if settings.repeated_rows == "auto" and not (is_position and matter):
        # A plain list with no quantities may well have a row for each store or seller.
        groups = [group for group in groups if listing.parents[group[0]] or any(stated[row] for row in group)]
    if groups:
        first = min(groups, key=lambda group: group[1])[0]
        inside = f" in {quoted(listing.parents[first])}" if listing.parents[first] else ""
        if settings.repeated_rows == "auto" and marker is None:
            repeated = pl.col("row").is_in([rows[row] for group in groups for row in group[1:]])
            table.refuse(repeated, listing.child_column, f"is already{inside} in row {rows[first]}. {ADD_OR_ONCE}")
        elif settings.repeated_rows == "once":
            repeats = table.frame[[row for group in groups for row in group]]
            table.refuse_disagreement(["parent", listing.child_column], "quantity", repeats)
        else:
            for group in groups:
                stated[group[0]] = sum(stated[row] or 1 for row in group)
            listing.set_quantities(stated)
            said = (
                f"the quantities of {counted(len(groups), 'part')} are added up over their rows: "
                f"{quoted(listing.children[first])} has {stated[first]:g}{inside} from row {rows[first]} on."
            )
            if settings.repeated_rows == "add":
                table.findings.notes.append(f"{table.place}: {said}")
            else:
                said = f"{table.place}: rows that differ in {quoted(marker)} are read as positions, and {said}"
                said += f" If they say the same thing twice, use {setting('repeated_rows', 'once')}."
                (table.findings.assume if is_position else table.findings.warnings.append)(said)
            _add_rates(listing, groups)
        table.same_place |= {rows[row] for group in groups for row in group[1:]}
    _skip_repeated_contents(listing, stated)


def _repeats(listing: Listing) -> list[list[int]]:
    """The groups of rows that have one part under one row of its parent."""
    places = defaultdict(list)
    for row, key in enumerate(zip(listing.parent_rows, listing.parents, listing.children, strict=True)):
        places[key].append(row)
    listings = Counter(listing.children)
    # An exploded list that was then sorted has an assembly's contents once for each place of the assembly.
    return [
        group
        for (_, parent, child), group in places.items()
        if child
        and len(group) > 1
        and (listing.is_indented or not parent or listings[parent] < 2 or len(group) % listings[parent])
    ]


def _marker(listing: Listing, groups: list[list[int]]) -> tuple[str | None, bool]:
    """The header of a column that tells each group's rows apart, and whether it plainly names positions."""
    table, found = listing.table, []
    columns = dict(table.unused)
    if "indenture" in table.positions:
        columns[table.positions["indenture"]] = table.headers["indenture"]
    for position, header in columns.items():
        cells = table.grid.texts(position)
        if all(len({cells[row] for row in group} - {None}) == len(group) for group in groups):
            is_outline = position == table.positions.get("indenture")
            is_other = vocabulary.STORES.fits(header) or vocabulary.OTHER_SUBJECT.fits(header)
            is_position = is_outline or (vocabulary.POSITION.fits(header) and not is_other)
            if is_position and is_line_numbers(cells) and "quantity" not in table.headers and not any(listing.parents):
                continue  # any list may have its lines numbered
            if is_position or not is_other:
                found.append((header, is_position))
    return max(found, key=lambda marker: marker[1], default=(None, False))


def _add_rates(listing: Listing, groups: list[list[int]]) -> None:
    """A rate for the fleet is a part's total. One that differs from position to position must be each position's."""
    table = listing.table
    if "failures_per_year" not in table.headers or (table.rate and table.rate.holder == "unit"):
        return
    rate, has_positions = pl.col("failures_per_year"), pl.col("part").is_in([listing.children[g[0]] for g in groups])
    rated = table.frame.filter(has_positions, rate.is_not_null()).filter(pl.len().over("part") > 1)
    if rated.select((rate.n_unique().over("part") > 1).any()).item():
        summed = pl.when(has_positions & rate.is_not_null()).then(rate.sum().over("part")).otherwise(rate)
        table.frame = table.frame.with_columns(summed)
        header = quoted(table.headers["failures_per_year"])
        table.findings.assume(f"{table.place}: {header} differs between a part's positions, and is added up too.")
    else:
        cause = "is read as the total of all the part's rows. If it is for this position, give the total on each row."
        table.warn(pl.col("part").is_first_distinct(), "failures_per_year", cause, rated)


def _skip_repeated_contents(listing: Listing, quantities: list[float | None]) -> None:
    """An assembly that stands in several rows may have its contents under each. They count once, if they agree."""
    table, listings = listing.table, Counter(listing.children)
    firsts: dict[tuple[str | None, str | None], float] = {}
    for row, parent, child, quantity in zip(table["row"], listing.parents, listing.children, quantities, strict=True):
        if parent and listings[parent] > 1 and row not in table.same_place:
            if firsts.get((parent, child)) == (quantity or 1):
                table.same_place.add(row)
            firsts.setdefault((parent, child), quantity or 1)
