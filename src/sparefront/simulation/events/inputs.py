"""From a study and its failures to the records that the kernel reads. None of it depends on a plan."""

from typing import Any

import numpy as np

from sparefront.demand.sampling import stream
from sparefront.model.failures import Failures
from sparefront.model.operations import Operations
from sparefront.model.study import Study
from sparefront.model.units import ECHELONS, HOURS_A_DAY, Ints
from sparefront.simulation.events import state
from sparefront.simulation.events.random_times import mixed
from sparefront.simulation.events.state import NONE


def records(kind: np.dtype[Any], size: int, /, **fields: Any) -> Any:
    """The fields that are not given are 0."""
    array = np.zeros(size, kind).view(np.recarray)
    for name, values in fields.items():
        array[name] = values
    return array


def plain(values: Any, kind: type) -> Any:
    """The one type that the kernel is compiled for: an array of another would have it compiled again."""
    return np.require(values, kind, ["C", "W", "A", "E"])


def fixed_inputs(study: Study, operations: Operations, failures: Failures) -> dict[str, Any]:
    """The fields of `State` that the kernel only reads, and that all threads share."""
    by_lender, sites = np.argsort(operations.loan_lender, kind="stable"), np.arange(len(study.sites) + 1)
    borrowed, lent = (np.searchsorted(own, sites) for own in (operations.loan_site, operations.loan_lender[by_lender]))
    ranges = {"first_loan": borrowed[:-1], "last_loan": borrowed[1:], "first_lent": lent[:-1], "last_lent": lent[1:]}
    loans = {name: getattr(operations, f"loan_{name}") for name in state.LOAN.names or ()}
    drawn_down = np.zeros((0, 0)) if failures.drawn_down is None else failures.drawn_down
    return {
        "failures": _failures(study, failures),
        "damage": plain(failures.damage, np.float64),
        "first_failure": plain(np.searchsorted(failures.scenario, np.arange(failures.scenarios + 1)), np.int64),
        "drawn_down": plain(drawn_down, np.float64),
        "part_at": plain(study.paths.part[study.paths.steps], np.int32),
        "sites": records(state.SITE, len(study.sites), **ranges),
        "loans": records(state.LOAN, len(by_lender), **loans),
        "loans_by_lender": plain(by_lender, np.int32),
        "lane": plain(study.network.lane, np.int32),
        "lane_hours": plain(study.lane_hours, np.int32),
        "lane_cost": plain(study.lane_cost, np.float64),
        "lane_cv": plain(operations.lane_cv, np.float64),
    }


def starting_state(study: Study, operations: Operations, failures: Any, first_failure: Ints) -> dict[str, Any]:
    """The fields of `State` that the kernel changes, of which each task takes a copy. `failures` are its records."""
    bases, paths = len(study.network.bases), study.paths
    fitted = int((paths.depth <= 1).sum())  # paths are numbered by depth
    parts = ("unit_price", "order_cost", "swap_hours", "criticality")

    # A failure gives at most two machines a record: its own, and one that is cannibalised for it.
    most = 2 * int(np.diff(first_failure).max()) * operations.finite_fleet
    count = operations.machines.ravel().astype(np.int64)
    listed = np.minimum(np.minimum(count, most), 2 * np.bincount(failures.row, minlength=len(count)))
    window = {"window_start": study.warmup_hours, "window_end": study.end_hour}
    return {
        "run": records(
            state.RUN, 1, sites=len(study.sites), top=study.network.top, finite_fleet=operations.finite_fleet, **window
        ),
        "parts": records(
            state.PART,
            len(study.parts),
            cannibalise=operations.cannibalise,
            cannibalise_cost=operations.cannibalise_cost,
            **{name: getattr(study, name) for name in parts},
        ),
        "shelves": _shelves(study, operations),
        "touched": np.zeros(len(study.parts) * len(study.sites), np.int32),
        "calendar": np.full(study.end_hour + 1, NONE, np.int32),
        "busy_hours": np.zeros(study.end_hour // 32 + 1, np.int64),
        "shops": records(state.SHOP, len(operations.shops), capacity=operations.capacity, queue=NONE),
        "rows": records(
            state.ROW,
            len(count),
            count=count,
            first=listed.cumsum() - listed,
            downtime_cost=study.base_downtime_cost[study.equipment].ravel(),
            number=np.arange(len(count)),
            at=np.arange(len(count)) % bases,
        ),
        "roster": np.zeros(listed.sum(), np.int32),
        "machines": records(state.MACHINE, most),
        "fittings": records(
            state.FITTING, fitted, quantity=operations.quantity[:fitted], slack=operations.slack[:fitted]
        ),
        "critical_holes": np.zeros((fitted * operations.finite_fleet, bases), np.int32),
    }


def _failures(study: Study, failures: Failures) -> Any:
    paths, bases = study.paths, study.network.bases
    first_row = np.searchsorted(study.equipment, paths.equipment) * len(bases)
    # The hour is in the key so that the search's scenarios and the validation's do not share their numbers.
    number = np.arange(len(failures)) - np.searchsorted(failures.scenario, failures.scenario)
    key = stream(study.settings.seed, "operations").integers(2**64, size=1, dtype=np.uint64)
    for counter in (failures.scenario, failures.hour, number):
        key = mixed(key, counter.astype(np.uint64))
    return records(
        state.FAILURE,
        len(failures),
        key=key,
        hour=failures.hour.clip(max=study.end_hour),
        site=bases[failures.base],
        row=first_row[failures.path] + failures.base,
        path=failures.path,
        units=1 if failures.units is None else failures.units,
        depth=paths.depth[failures.path],
        fitting=paths.steps[np.arange(len(paths)), paths.depth.clip(max=1)][failures.path],
        is_sound=False if failures.no_fault is None else failures.no_fault,
    )


def _shelves(study: Study, operations: Operations) -> Any:
    """With what no plan changes. A lane is that of the top, which buys, until a plan gives a site its supplier."""
    network = study.network
    part, site = np.indices((len(study.parts), len(study.sites))).reshape(2, -1)
    is_spare, echelon = study.depth[part] > 0, network.echelon[site]
    row = part, np.where(is_spare, echelon - 1, 0)  # an equipment is repaired where it stands, by its first row
    return records(
        state.SHELF,
        len(part),
        number=np.arange(len(part)),
        part=part,
        site=site,
        echelon=echelon,
        turn=(study.depth.max() - study.depth[part]) * ECHELONS + ECHELONS - echelon,
        supplier=NONE,
        lane_hours=study.lead_hours.clip(0)[part],
        lane_cv=operations.lead_cv[part],
        repairs=study.repairable[row] | ~is_spare,
        success=np.where(is_spare, study.success[row], 1),
        repair_hours=study.repair_hours[row],
        repair_cost=study.repair_cost[row],
        repair_cv=operations.repair_cv[row],
        test_hours=study.test_hours[row],
        test_cost=study.test_cost[row],
        shop=operations.shop_of.ravel(),
        borrows=np.isin(site, operations.loan_site) & is_spare,
        lends=np.isin(site, operations.loan_lender) & is_spare,
        holding_cost=study.holding_cost[part] * network.holding_factor[site] / HOURS_A_DAY * is_spare,
    )
