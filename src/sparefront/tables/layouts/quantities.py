"""Quantities under an unknown header, and quantities that are for a whole machine instead of one parent."""

import math
import statistics
from collections import Counter, defaultdict
from typing import Literal

from sparefront.model.schema import IMPLIED_EQUIPMENT
from sparefront.model.settings import Settings
from sparefront.tables.findings import listed, quoted, setting
from sparefront.tables.layouts.listing import Listing
from sparefront.tables.reading import measures, vocabulary
from sparefront.tables.reading.headers import Claim
from sparefront.tables.reading.shapes import is_line_numbers, is_price_basis
from sparefront.tables.reading.trials import read_as
from sparefront.tables.table import Table

_USUAL_QUANTITY = 20  # a column whose median is above this is something else, unless its header says otherwise
_UNLIKELY = 0.02  # the chance of a coincidence below which even a column named "quantity" is doubted
_BASES = {"fleet": vocabulary.FOR_THE_FLEET, "machine": vocabulary.FOR_A_MACHINE}


def find_quantities(listing: Listing, matter: bool) -> None:
    """`matter` is whether the failure rates rest on the quantities."""
    table = listing.table
    if "quantity" in table.headers or "quantity" in table.known.named or not (matter or any(listing.parents)):
        return
    verdicts = {position: _verdict(listing, position, matter) for position in table.unused}
    sure, doubtful = ([n for n, own in verdicts.items() if own == verdict] for verdict in ("sure", "doubtful"))
    sure.sort(key=lambda position: _is_total(table.unused[position]))
    rivals = [position for position in sure if not _is_total(table.unused[position])]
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


def _is_total(header: str) -> bool:
    return vocabulary.FOR_A_MACHINE.fits(header) or vocabulary.FOR_THE_FLEET.fits(header)


def _verdict(listing: Listing, position: int, matter: bool) -> Literal["sure", "doubtful", "no"]:
    """Whether an unused column holds the quantities."""
    table, header = listing.table, listing.table.unused[position]
    is_hinted, is_fitted = vocabulary.QUANTITY.fits(header), vocabulary.FITTED.fits(header)
    is_other = vocabulary.OTHER_SUBJECT.fits(header)
    if (
        any(word in measures.HOURS and len(word) > 2 for word in measures.words(header))
        or (vocabulary.STORES.fits(header) and not is_fitted)
        or (is_other and not (is_hinted or is_fitted))
        or vocabulary.MONEY.fits(header.lower().replace("amount", ""))
        or not (is_hinted or matter)
        or not table.grid.column(position).str.contains(r"^[x×]? ?\d").any()
        or (not is_hinted and (vocabulary.CODE.fits(header) or table.grid.column(position).str.contains(r"^0\d").any()))
    ):
        return "no"
    trial = read_as(table, position, "quantity")
    values = trial.values.drop_nulls().to_list()
    if is_hinted and not is_other and not vocabulary.STORES.fits(header):
        if values and not trial.own.findings.faults and min(values) > 0 and vocabulary.PLAIN_QUANTITY.is_all_of(header):
            return "sure"
        is_plain = vocabulary.PLAIN_QUANTITY.is_all_of(header)
        return "doubtful" if set(values) - {0, 1} and (is_plain or (matter and min(values) > 0)) else "no"
    if 2 * len(values) < len(listing.children) or not all(value >= 1 and value.is_integer() for value in values):
        return "no"
    is_placed = any(hint.fits(header) for hint in (vocabulary.POSITION, vocabulary.DEPTH, vocabulary.PARENT))
    is_else = is_line_numbers(table.grid.texts(position)) or is_price_basis(table.grid.distinct(position))
    is_usual = statistics.median(values) <= _USUAL_QUANTITY
    return "doubtful" if matter and is_usual and not is_else and (is_fitted or not is_placed) else "no"


def make_per_parent(listing: Listing, machines: dict[str, float], settings: Settings, matter: bool) -> None:
    """An extended quantity is the product down the tree: 3 brakes in each of 2 winches stand as 6.

    One for the fleet is that times the `machines` of its equipment: 60 for ten of them.
    """
    table, stated = listing.table, settings.quantity_per
    if "quantity" not in table.headers or stated == "parent":
        return
    header, quantities = table.headers["quantity"], listing.quantities
    is_fleet = max(machines.values(), default=0) > 1
    for basis in (stated,) if stated != "auto" else _BASES if is_fleet else ("machine",):
        holders = _parents_quantities(listing, machines if basis == "fleet" else dict.fromkeys(machines, 1))
        inner = [row for row, holder in enumerate(holders) if holder not in (0, 1)]
        are_multiples = all((quantities[row] / holders[row]).is_integer() for row in inner)
        whole = "the whole fleet" if basis == "fleet" else "a whole machine"
        if basis != stated and not are_multiples and matter and _BASES[basis].fits(header):
            table.findings.warnings.append(
                f"{table.grid.place}: {quoted(header)} is read as the quantity in one parent. If it is for {whole}, "
                f"use {setting('quantity_per', basis)}; if not, {setting('quantity_per', 'parent')}."
            )
            return
        if not inner or not (basis == stated or are_multiples):
            continue
        first = inner[0]
        example = (
            f"{quoted(listing.children[first])} is then {quantities[first] / holders[first]:g} in each "
            f"{quoted(listing.parents[first] or IMPLIED_EQUIPMENT)}, not {quantities[first]:g}"
        )
        if basis == stated or _BASES[basis].fits(header):
            listing.set_quantities([own / (holder or 1) for own, holder in zip(quantities, holders, strict=True)])
            said = f"{table.place}: {quoted(header)} is read as the quantity in {whole}: {example}."
            if basis == stated:
                table.findings.notes.append(said)
            else:
                table.findings.assume(f"{said} If it is for one parent, use {setting('quantity_per', 'parent')}.")
            return
        chance = math.prod(1 / holders[row] for row in inner)
        if matter and _is_doubtful(table, chance, basis):
            table.findings.warnings.append(
                f"{table.grid.place}: {quoted(header)} is read as the quantity in one parent, but each is a multiple "
                f"of its parent's, as if extended for {whole}. If it is ({example}), use "
                f"{setting('quantity_per', basis)}; if not, {setting('quantity_per', 'parent')}."
            )
            return


def _is_doubtful(table: Table, chance: float, basis: str) -> bool:
    """`chance` is that of quantities for one parent all being such multiples."""
    header = table.headers["quantity"]
    if any(_is_total(text) and vocabulary.QUANTITY.fits(text) for text in table.unused.values()):
        return False  # the totals have a column of their own
    is_plain = header == "quantity" and table.headings["quantity"].claim == Claim.OWN
    is_explicit = bool({"assembly", "assy", "parent", "nha", "qpa"} & set(measures.words(header)))
    return chance <= _UNLIKELY or not (is_plain or is_explicit or basis == "fleet")


def _parents_quantities(listing: Listing, machines: dict[str, float]) -> list[float]:
    """For each row, its parent's quantity. Contents that are listed once stand for all of the parent's rows."""
    quantities = listing.quantities
    totals: dict[str | None, float] = defaultdict(float)
    for child, quantity in zip(listing.children, quantities, strict=True):
        totals[child] += quantity
    pairs = Counter(zip(listing.parents, listing.children, strict=True))

    def holder(parent: str | None, child: str | None, row: int | None) -> float:
        if row is None or parent in machines:
            return 1 if child in machines else machines.get(parent or IMPLIED_EQUIPMENT, 1)
        return quantities[row] if listing.is_indented or pairs[parent, child] > 1 else totals[parent]

    return list(map(holder, listing.parents, listing.children, listing.parent_rows))
