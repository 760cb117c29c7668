"""Quantities under an unknown header, and quantities that are for a whole machine instead of one parent."""

import math
import statistics
from collections import Counter, defaultdict

from sparefront.model.settings import Settings
from sparefront.tables.findings import listed, quoted, setting
from sparefront.tables.layouts.listing import Listing
from sparefront.tables.reading import measures, vocabulary
from sparefront.tables.reading.headers import Claim
from sparefront.tables.reading.shapes import is_line_numbers, is_price_basis
from sparefront.tables.reading.trials import read_as

_USUAL_QUANTITY = 20  # a column whose median is above this is something else, unless its header says otherwise
_UNLIKELY = 0.02  # the chance of a coincidence below which even a column named "quantity" is doubted


def find_quantities(listing: Listing, matter: bool) -> None:
    """`matter` is whether the failure rates rest on the quantities."""
    table = listing.table
    if "quantity" in table.headers or "quantity" in table.known.named or not (matter or any(listing.parents)):
        return
    sure, doubtful = [], []
    for position, header in table.unused.items():
        is_other = vocabulary.STORES.fits(header) or vocabulary.OTHER_SUBJECT.fits(header)
        is_timed = any(word in measures.HOURS and len(word) > 2 for word in measures.words(header))
        if vocabulary.QUANTITY.fits(header) and not vocabulary.STORES.fits(header) and not is_timed:
            trial = read_as(table, position, "quantity")
            values = trial.values.drop_nulls().to_list()
            if values and not trial.own.findings.faults and min(values) > 0 and not is_other:
                sure.append(position)
            elif set(values) - {0, 1} and not is_other:
                doubtful.append(position)
        elif matter and not is_other and not is_timed and _could_be_quantities(listing, position):
            doubtful.append(position)
    sure.sort(key=lambda position: vocabulary.FOR_A_MACHINE.fits(table.unused[position]))
    rivals = [position for position in sure if not vocabulary.FOR_A_MACHINE.fits(table.unused[position])]
    if sure and len({tuple(table.grid.texts(position)) for position in rivals}) < 2:
        read_as(table, sure[0], "quantity").adopt()
        return
    for position in (sure or doubtful)[:3]:
        header = table.unused[position]
        table.findings.warnings.append(
            f"{table.grid.place}: {quoted(header)} looks like a quantity ({listed(table.grid.distinct(position, 3))}), "
            f"but is ignored, so each part is fitted once. If it is the number fitted, use "
            f"{table.known.setting('quantity', header)}; if not, {table.known.setting('quantity', '')}."
        )


def _could_be_quantities(listing: Listing, position: int) -> bool:
    grid = listing.table.grid
    values = [value for value in grid.numbers(position) or () if value is not None]
    if 2 * len(values) < len(listing.children) or not all(value >= 1 and value.is_integer() for value in values):
        return False
    header = grid.header[position]
    is_placed = vocabulary.POSITION.fits(header) or vocabulary.DEPTH.fits(header) or vocabulary.PARENT.fits(header)
    is_else = is_placed or is_line_numbers(grid.texts(position)) or is_price_basis(grid.distinct(position))
    return not is_else and statistics.median(values) <= _USUAL_QUANTITY


def make_per_parent(listing: Listing, equipment: set[str], settings: Settings, matter: bool) -> None:
    """An extended quantity is the product down the tree: 3 brakes in each of 2 winches stand as 6."""
    table = listing.table
    if "quantity" not in table.headers or settings.quantity_per == "parent":
        return
    quantities = listing.quantities
    holders = _parents_quantities(listing, equipment)
    inner = [row for row, holder in enumerate(holders) if holder not in (0, 1)]
    if not inner:
        return
    header, first = table.headers["quantity"], inner[0]
    is_multiple = all((quantities[row] / holders[row]).is_integer() for row in inner)
    example = (
        f"{quoted(listing.children[first])} is then {quantities[first] / holders[first]:g} in each "
        f"{quoted(listing.parents[first])}, not {quantities[first]:g}"
    )
    if settings.quantity_per == "machine" or (is_multiple and vocabulary.FOR_A_MACHINE.fits(header)):
        listing.set_quantities([own / (holder or 1) for own, holder in zip(quantities, holders, strict=True)])
        said = f"{table.place}: {quoted(header)} is read as the quantity in a whole machine: {example}."
        if settings.quantity_per == "machine":
            table.findings.notes.append(said)
        else:
            table.findings.assume(f"{said} If it is for one parent, use {setting('quantity_per', 'parent')}.")
        return
    chance = math.prod(1 / holders[row] for row in inner)
    is_plain = header == "quantity" and table.headings["quantity"].claim == Claim.OWN and chance > _UNLIKELY
    is_explicit = bool({"assembly", "assy", "parent", "nha", "qpa"} & set(measures.words(header)))
    has_both = any(
        vocabulary.FOR_A_MACHINE.fits(text) and vocabulary.QUANTITY.fits(text) for text in table.unused.values()
    )
    if is_multiple and matter and not (is_plain or has_both or (is_explicit and chance > _UNLIKELY)):
        table.findings.warnings.append(
            f"{table.grid.place}: {quoted(header)} is read as the quantity in one parent, but each is a multiple of "
            f"its parent's, as if extended for a whole machine. If it is ({example}), use "
            f"{setting('quantity_per', 'machine')}; if not, {setting('quantity_per', 'parent')}."
        )


def _parents_quantities(listing: Listing, equipment: set[str]) -> list[float]:
    """For each row, its parent's quantity. Contents that are listed once stand for all of the parent's rows."""
    quantities = listing.quantities
    totals: dict[str | None, float] = defaultdict(float)
    for child, quantity in zip(listing.children, quantities, strict=True):
        totals[child] += quantity
    pairs = Counter(zip(listing.parents, listing.children, strict=True))
    return [
        1
        if row is None or parent in equipment
        else quantities[row]
        if listing.is_indented or pairs[parent, child] > 1
        else totals[parent]
        for parent, child, row in zip(listing.parents, listing.children, listing.parent_rows, strict=True)
    ]
