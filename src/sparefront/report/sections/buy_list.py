"""The buy list: in the page for every plan, and in the workbook for the marked ones.

Putting a plan's units in order takes a marginal analysis. That is done for a few plans, and the page lends their
order to the others. What a list moves and buys, and its totals, are always the plan's own.
"""

from functools import lru_cache
from typing import Any

import numpy as np
import polars as pl

from sparefront.analysis.buy_list import BUY, buy_list
from sparefront.analysis.buy_order import BuyOrder, buy_order
from sparefront.analysis.costs import owns_anything
from sparefront.analysis.findings import Findings
from sparefront.analysis.marks import BALANCED, CURRENT
from sparefront.analysis.owned_stock import owned_by_site, trip_days
from sparefront.model.plans import Plans
from sparefront.model.study import Study
from sparefront.model.units import HOURS_A_DAY
from sparefront.report.payload import rounded
from sparefront.report.sections import Section
from sparefront.report.sheet import Sheet, sheet_of

_ORDERED_CELLS = 20_000  # plans x parts x sites that get an order of their own, beyond the balanced and the dearest
_MOST_ORDERED = 12
_LINES_IN_WORKBOOK = 20_000  # beyond the balanced plan's


@lru_cache(maxsize=1)  # the page and the workbook both need them
def _orders(found: Findings) -> dict[str, BuyOrder]:
    """By name, for as many plans as the work allows: the marked ones first, then some along each front."""
    study, figures = found.study, found.figures
    first = [found.marked[BALANCED]["plan"], figures["plan"][int(np.argmax(figures["investment"].to_numpy()))]]
    count = min(2 + _ORDERED_CELLS // (len(study.parts) * len(study.sites)), _MOST_ORDERED)
    fronts = [front["plan"] for front in (found.purchase_front, found.front) if len(front)]
    spread = [names[int(share * len(names))] for share in (0.25, 0.5, 0, 0.75, 0.125, 0.375, 0.625) for names in fronts]
    names = list(dict.fromkeys([*first, *found.marks, *spread]))[:count]
    return {name: buy_order(study, found.plans([name])) for name in names}


def _lenders(figures: pl.DataFrame, ordered: list[str]) -> list[str]:
    """For each plan, the one whose order it takes: itself, or the nearest with no less investment."""
    lenders = figures.filter(pl.col("plan").is_in(ordered)).sort("investment", maintain_order=True)
    nearest = lenders["plan"].gather(np.searchsorted(lenders["investment"], figures["investment"]))
    return [name if name in ordered else lender for name, lender in zip(figures["plan"], nearest, strict=True)]


def _data(found: Findings, _: Plans) -> dict[str, Any]:
    study, orders = found.study, _orders(found)
    owned = owned_by_site(study)
    resource, site = np.nonzero(study.installed)
    prices = study.resource_cost[resource, study.network.echelon[site] - 1]

    def gains(order: BuyOrder) -> list[float] | None:
        return None if study.policies else rounded(order.downtime_removed, 4)

    return {
        "has_gains": not study.policies,
        "orders": {name: [*(column.tolist() for column in order[:3]), gains(order)] for name, order in orders.items()},
        "lenders": _lenders(found.figures, list(orders)),
        "owned": {int(part): owned[part].tolist() for part in np.flatnonzero(study.owned)},
        "installed": list(zip(resource.tolist(), site.tolist(), prices.tolist(), strict=True)),
        "trip_days": trip_days(study).tolist() if study.owned.any() else None,
        "lead_days": [None if hours < 0 else hours / HOURS_A_DAY for hours in study.lead_hours.tolist()],
        "min_order": study.min_order.tolist() if (study.min_order > 1).any() else None,
        "notes": buy_list_notes(study),
    }


def buy_list_notes(study: Study) -> list[str]:
    """How to read the list, and what it takes the owned stock to be."""
    sentences = {
        "Moves come first, since they need no new money.": study.owned.any() and len(study.sites) > 1,
        "Resources come before parts, since the plan's repairs need them.": study.resources,
        "Parts are bought in the order of the downtime that they remove for their money, so a list that is cut short "
        "is still a good one, and a part may have several lines.": True,
        "That downtime is an estimate by formula (VARI-METRIC).": not study.policies,
        "That order comes from formulas that leave out the operations, so no line's downtime is shown.": study.policies,
        "Units are not rounded up to a least order: a supplier may ask for more.": (study.min_order > 1).any(),
    }
    return [" ".join(sentence for sentence, applies in sentences.items() if applies), *_where_it_is(study)]


def _where_it_is(study: Study) -> list[str]:
    if not owns_anything(study):
        return [
            "The study names nothing as owned, so all of the plan is bought. An owned column or table changes that."
        ]
    if len(study.tables["owned"]) or len(study.sites) == 1 or not study.owned.any():
        return []
    text = "The owned column does not say where the stock is; an owned table would. "
    if len(study.tables[CURRENT]):
        text += "A part is taken to be where the current plan keeps it, if enough is owned to fill that plan. "
    return [text + "Units with no site to come from are wherever you have them."]


def buy_list_sheet(study: Study, name: str, lines: pl.DataFrame) -> Sheet:
    """A plan's `buy_list`, without the columns that say nothing in this study."""
    idle = {
        "min_order": (study.min_order == 1).all(),
        "value": (lines["action"] == BUY).all(),
        "to_site": len(study.sites) == 1,
        "from_site": len(study.sites) == 1,
    }
    return sheet_of(study, f"Buy list {name}", lines.drop(key for key in idle if idle[key]), buy_list_notes(study))


def _sheets(found: Findings, plans: Plans) -> list[Sheet]:
    study, orders, balanced = found.study, _orders(found), found.marked[BALANCED]["plan"]
    sheets, room = [], _LINES_IN_WORKBOOK
    for number, name in enumerate(found.marks):
        if name == balanced or (name in orders and (room := room - len(orders[name].part)) >= 0):
            sheet = buy_list_sheet(study, name, buy_list(study, plans[[number]], orders[name]))
            sheets += [sheet] * (name == balanced or len(sheet.table) > 0)
    return sorted(sheets, key=lambda sheet: not sheet.name.endswith(balanced))


SECTION = Section(heading="Buy list", link="Buy list", place=15, data=_data, sheets=_sheets)
