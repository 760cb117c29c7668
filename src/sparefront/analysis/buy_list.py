"""What it takes to get from the owned stock to a plan: what to move, what to buy, and what is left over.

The page works the same list out for the chosen plan, in report/sections/buy_list.js. A test holds the two equal.
"""

import numpy as np
import polars as pl

from sparefront.analysis.buy_order import BuyOrder, buy_order, units_moved
from sparefront.analysis.contents import labels
from sparefront.analysis.owned_stock import owned_by_site, trip_days
from sparefront.model.investment import resources_bought
from sparefront.model.plans import Plans
from sparefront.model.study import Study
from sparefront.model.units import HOURS_A_DAY, Flags, Ints

MOVE, BUY, LEFT_OVER = "move", "buy", "left over"

_TEXT, _WHOLE, _REAL = pl.String(), pl.Int64(), pl.Float64()
COLUMNS = pl.Schema(
    {
        "line": _WHOLE,  # from 1
        "action": _TEXT,
        "part": _TEXT,
        "resource": _TEXT,  # in place of a part
        "from_site": _TEXT,  # where moved or left-over units are; null if that is not known
        "to_site": _TEXT,
        "units": _WHOLE,
        "unit_price": _REAL,
        "value": _REAL,  # units x unit_price
        "purchase": _REAL,  # the value if it is bought, and otherwise 0
        "running_total": _REAL,  # of the purchase
        "lead_days": _REAL,  # the lead time of a purchase, or the trip of a move
        "min_order": _WHOLE,
        "units_in_all": _WHOLE,  # that the whole list buys of this part
        "downtime_removed": _REAL,
    }
)


def buy_list(study: Study, plan: Plans, order: BuyOrder | None = None) -> pl.DataFrame:
    """The list for one plan: moves, resources to buy, parts to buy, and then what is left over.

    At each site, owned + moved in - moved out + bought = target + left over, and the last running total is the plan's
    `purchase`. Resources come before parts since the plan's repairs cannot start without them. `order` saves working
    out the plan's `buy_order` again.
    """
    plan = plan.without_closed_stock(study)
    order = buy_order(study, plan) if order is None else order
    spare = owned_by_site(study)
    spare[:, :-1] -= np.minimum(spare[:, :-1], plan.target[0])
    moved = units_moved(order, spare.sum(axis=1))
    moves, spare = _moves(study, order.lines(moved > 0), spare)
    needed = resources_bought(study, plan.level, plan.supplier)[0]
    left_part, left_site = np.nonzero(spare)
    pieces = [
        COLUMNS.to_frame(),
        moves,
        _resources(study, BUY, "to_site", needed & ~study.installed),
        _buys(study, order.lines(moved == 0)),
        _units(study, LEFT_OVER, left_part, spare[left_part, left_site], from_site=left_site),
        _resources(study, LEFT_OVER, "from_site", study.installed & ~needed),
    ]
    value = pl.col("units") * pl.col("unit_price")
    purchase = value * (pl.col("action") == BUY)
    totals = {"value": value, "purchase": purchase, "running_total": purchase.cum_sum()}
    if study.policies:  # the formulas that give the order know nothing of operations, so their figure is not shown
        totals["downtime_removed"] = pl.lit(None, _REAL)
    return pl.concat(pieces, how="diagonal_relaxed").with_columns(line=pl.int_range(1, pl.len() + 1), **totals)


def _units(study: Study, action: str, part: Ints, units: Ints, **sites: Ints) -> pl.DataFrame:
    """Lines of parts. A site one beyond the last is a place that is not known."""
    names = pl.Series([*study.sites, None], dtype=pl.String)
    columns = {"part": labels(study.parts, part), "units": units, "unit_price": study.unit_price[part]}
    places = {end: names.gather(site) for end, site in sites.items()}
    return pl.DataFrame(columns | places).with_columns(action=pl.lit(action))


def _buys(study: Study, order: BuyOrder) -> pl.DataFrame:
    lead_days = np.where(study.lead_hours >= 0, study.lead_hours / HOURS_A_DAY, np.nan)
    return _units(study, BUY, order.part, order.units, to_site=order.site).with_columns(
        lead_days=pl.Series(lead_days[order.part], nan_to_null=True),
        min_order=study.min_order[order.part],
        units_in_all=np.bincount(order.part, order.units, len(study.parts)).astype(int)[order.part],
        downtime_removed=order.downtime_removed,
    )


def _moves(study: Study, order: BuyOrder, spare: Ints) -> tuple[pl.DataFrame, Ints]:
    """Each shelf in turn takes the nearest `spare` units [part, site + 1]. Also returns those that nobody took."""
    if not len(order.part):
        return COLUMNS.to_frame(), spare
    days = np.pad(trip_days(study), ((0, 0), (0, 1)), constant_values=np.nan)
    nearest_first, left, found = np.argsort(days, axis=1, kind="stable").tolist(), spare.tolist(), []
    for line, (part, site, wanted) in enumerate(zip(*(column.tolist() for column in order[:3]), strict=True)):
        for source in nearest_first[site]:
            if taken := min(wanted, left[part][source]):
                found.append((line, source, taken))
                wanted -= taken
                left[part][source] -= taken
            if not wanted:
                break
    lines, sources, units = np.array(found).T
    order = order.lines(lines)
    moves = _units(study, MOVE, order.part, units, from_site=sources, to_site=order.site).with_columns(
        lead_days=pl.Series(days[order.site, sources], nan_to_null=True),
        downtime_removed=order.downtime_removed * units / order.units,
    )
    return moves, np.array(left)


def _resources(study: Study, action: str, end: str, where: Flags) -> pl.DataFrame:
    """A line for each resource and site that is set in `where` [resource, site]."""
    resource, site = np.nonzero(where)
    price = study.resource_cost[resource, study.network.echelon[site] - 1]
    columns = {"resource": labels(study.resources, resource), end: labels(study.sites, site), "unit_price": price}
    return pl.DataFrame(columns).with_columns(action=pl.lit(action), units=pl.lit(1, pl.Int64))
