"""A checked study, as arrays."""

import hashlib
import json
import math
from dataclasses import dataclass, field, fields, is_dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from sparefront.model.lots import Lots
from sparefront.model.network import Network
from sparefront.model.operations import Operations, Policy
from sparefront.model.paths import Paths
from sparefront.model.schema import Tables
from sparefront.model.settings import Settings
from sparefront.model.tempo import Tempo
from sparefront.model.units import DISCARD, ECHELONS, HOURS_A_DAY, HOURS_A_YEAR, Flags, Ints, Reals


def _by_part() -> Any:
    """Marks a field whose first axis is the part, so that `subset` cuts it down."""
    return field(metadata={"by part": True})


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Study:
    """Parts, equipment among them, are numbered in the order of their ids. So are sites and resources."""

    settings: Settings
    tables: Tables  # what it was built from; empty in a subset
    warmup_hours: int
    horizon_hours: int
    fleet_size: float | None  # machines in all; None without a fleet table

    parts: tuple[str, ...]
    unit_price: Reals = _by_part()  # [part]
    holding_cost: Reals = _by_part()  # [part] a unit a day
    lead_hours: Ints = _by_part()  # [part] -1 if it cannot be bought
    downtime_cost: Reals = _by_part()  # [part] read for equipment only
    pinned: Ints = _by_part()  # [part] its level, or 0
    lowest_level: Ints = _by_part()  # [part] that a search may give it; above 1 only where it limits the resources

    repairable: Flags = _by_part()  # [part, echelon - 1] it has a repairs row, and so has each resource that it needs
    repair_hours: Ints = _by_part()  # [part, echelon - 1]
    repair_cost: Reals = _by_part()  # [part, echelon - 1]
    success: Reals = _by_part()  # [part, echelon - 1] 0 where it is not repairable

    paths: Paths
    rate: Reals  # [path, base] own failures a year of the part at the path's end, after failure_scale

    network: Network
    lane_hours: Ints = _by_part()  # [part, lane + 1] the last column is 0, so that lane -1 takes no time and no money
    lane_cost: Reals = _by_part()  # [part, lane + 1]

    resources: tuple[str, ...]
    resource_cost: Reals  # [resource, echelon - 1] 0 where it has no row
    needs: Flags = _by_part()  # [part, resource]
    yearly_cost: Reals  # [resource, echelon - 1] its upkeep
    installed: Flags  # [resource, site]

    rate_cv: Reals = _by_part()  # [part] the coefficient of variation of its own rate, from one scenario to the next
    lots: Lots = _by_part()  # [part] always one unit for equipment

    owned: Ints = _by_part()  # [part] units, wherever they are; the owned table says where
    order_cost: Reals = _by_part()  # [part] of each order that the top places
    min_order: Ints = _by_part()  # [part] 1 or more
    swap_hours: Reals = _by_part()  # [part] unrounded; 0 for equipment
    criticality: Reals = _by_part()  # [part] 1 for equipment
    base_downtime_cost: Reals = _by_part()  # [part, base] read for equipment only: the fleet row's, or else its own
    no_fault_share: Reals = _by_part()  # [part] read where it is fitted directly to equipment
    test_hours: Ints = _by_part()  # [part, echelon - 1] of a sound unit
    test_cost: Reals = _by_part()  # [part, echelon - 1]

    tempo: Tempo | None  # None if the rates never change
    operations: Operations | None  # None unless the simulator of events is needed or asked for
    bounds: Ints | None = None  # [part, 2] on its stock, below the top and at it; None to work them out from the rates
    period_edges: Ints | None = None  # hours of the window, for a breakdown by period; None for its tenths

    def __repr__(self) -> str:
        return f"Study({len(self.spares)} parts, {len(self.sites)} sites)"

    @property
    def sites(self) -> tuple[str, ...]:
        return self.network.sites

    @property
    def end_hour(self) -> int:
        return self.warmup_hours + self.horizon_hours

    @property
    def horizon_days(self) -> float:
        return self.horizon_hours / HOURS_A_DAY

    @cached_property
    def discount_factors(self) -> Reals:
        """[year] (1 + r)^-y for y = 1 ... life_years; empty without a life."""
        return (1 + self.settings.discount_rate) ** -np.arange(1.0, (self.settings.life_years or 0) + 1)

    @cached_property
    def capital_charge(self) -> float:
        """The share of a purchase that is a cost of the horizon. With a life: horizon years / sum of (1 + r)^-y."""
        if self.settings.life_years is None:
            return self.settings.capital_charge
        return self.horizon_hours / HOURS_A_YEAR / math.fsum(self.discount_factors)

    @cached_property
    def depth(self) -> Ints:
        """[part] the length of its longest path, so that a part lies deeper than each of its parents."""
        depth = np.zeros(len(self.parts), int)
        np.maximum.at(depth, self.paths.part, self.paths.depth)
        return depth

    @cached_property
    def equipment(self) -> Ints:
        return np.flatnonzero(self.depth == 0)

    @cached_property
    def spares(self) -> Ints:
        """The parts that are stocked: all but the equipment."""
        return np.flatnonzero(self.depth > 0)

    @cached_property
    def edges(self) -> tuple[Ints, Ints]:
        """(parent, child) among the spares, sorted."""
        inner = self.paths.depth > 1
        pairs = np.unique(self.paths.part[self.paths.parent[inner]] * len(self.parts) + self.paths.part[inner])
        return pairs // len(self.parts), pairs % len(self.parts)

    @cached_property
    def families(self) -> list[Ints]:
        """The sets of spares that the part graph connects once the equipment is left out, by their first part."""
        (parent, child), label = self.edges, np.arange(len(self.parts))
        while (label[parent] != label[child]).any():  # each label takes the lowest that it meets across an edge
            np.minimum.at(label, np.maximum(label[parent], label[child]), np.minimum(label[parent], label[child]))
            while (label != label[label]).any():
                label = label[label]
        label = label[self.spares]
        order = np.argsort(label, kind="stable")
        groups = np.split(self.spares[order], np.flatnonzero(np.diff(label[order])) + 1)
        return sorted((group for group in groups if len(group)), key=lambda group: group[0])

    @cached_property
    def family_of(self) -> Ints:
        """[part] its place among the families; for equipment, the place after the last."""
        family = np.full(len(self.parts), len(self.families))
        for number, members in enumerate(self.families):
            family[members] = number
        return family

    @cached_property
    def allowed(self) -> Flags:
        """[part, level - 1] the levels that a plan may give it. Equipment has level 1."""
        buyable = self.lead_hours >= 0
        # A level above the top scraps every unit.
        within_network = np.arange(1, ECHELONS + 1) <= self.network.echelon.max()
        allowed = np.column_stack([self.repairable & (within_network | buyable[:, None]), buyable])
        allowed[self.equipment] = np.arange(DISCARD) == 0
        return allowed

    @cached_property
    def level_choices(self) -> Flags:
        """[part, level - 1] the levels that a search may give it: the pinned one, or any that is allowed."""
        pinned, levels = self.pinned[:, None], np.arange(1, DISCARD + 1)
        return np.where(pinned > 0, pinned == levels, self.allowed & (levels >= self.lowest_level[:, None]))

    @cached_property
    def through_rate(self) -> Reals:
        """[path, base] failures a year of the part at its end and of all the parts inside that one."""
        return self.paths.with_descendants(self.rate)

    @cached_property
    def no_fault_rate(self) -> Reals:
        """[path, base] sound removals a year: s / (1 - s) times the failures that take the part off the equipment."""
        share = self.no_fault_share[self.paths.part] * (self.paths.depth == 1)
        return self.through_rate * (share / (1 - share))[:, None]

    @property
    def policies(self) -> tuple[Policy, ...]:
        """The policies of operations that are on. The formulas (VARI-METRIC) know of none of them."""
        return () if self.operations is None else self.operations.policies

    @property
    def families_meet(self) -> bool:
        """Whether they share machines or shops, so that their figures do not add up."""
        return "finite fleet" in self.policies or "shops" in self.policies

    @cached_property
    def mean_tempo(self) -> Reals | float:
        """[path, base] the factor of its rate, on average over warm-up and horizon."""
        if self.tempo is None:
            return 1.0
        mean = self.tempo.mean(-self.warmup_hours, self.horizon_hours)
        return mean[np.searchsorted(self.equipment, self.paths.equipment)]

    @cached_property
    def expected_removals(self) -> Reals:
        """[part] in one scenario, if every assembly is opened. A lot counts once, and so does a sound unit."""
        rate = (self.through_rate + self.no_fault_rate) * self.mean_tempo
        yearly = np.bincount(self.paths.part, rate.sum(axis=1), len(self.parts))
        return yearly * self.end_hour / HOURS_A_YEAR

    @cached_property
    def orders_in_batches(self) -> Flags:
        """[part] it has an order cost or a least order, so the top may order many units at once."""
        return (self.order_cost > 0) | (self.min_order > 1)

    def subset(self, spares: Ints, equipment_failures: bool = False) -> tuple["Study", Ints]:
        """The study of these spares alone, without resources or operations, and its parts' numbers here.

        It holds nothing of any other spare, so what is worked out from it cannot depend on one. It keeps the
        equipment above the spares, or with `equipment_failures` all the equipment and its own failures.
        """
        below = self.paths.among(spares)
        roots = np.arange(len(self.equipment)) if equipment_failures else np.unique(self.paths.steps[below, 0])
        keep = np.append(roots, below)
        parts, part = np.unique(self.paths.part[keep], return_inverse=True)
        parent, depth = self.paths.parent[keep], self.paths.depth[keep]
        paths = Paths(part, np.where(parent < 0, -1, np.searchsorted(keep, parent)), depth)
        rate = self.rate[keep] * ((depth > 0) | equipment_failures)[:, None]
        columns: dict[str, Any] = {own.name: getattr(self, own.name)[parts] for own in fields(self) if own.metadata}
        columns |= {
            name: getattr(self, name)[:0] for name in ("resources", "resource_cost", "yearly_cost", "installed")
        }
        columns["needs"] = columns["needs"][:, :0]
        columns["bounds"] = None if self.bounds is None else self.bounds[parts]
        columns |= {"tempo": self.tempo and self.tempo[roots], "operations": None}
        ids = tuple(self.parts[number] for number in parts)
        return replace(self, tables={}, fleet_size=None, parts=ids, paths=paths, rate=rate, **columns), parts

    def digest(self, *more: object) -> str:
        """A hash of all that cost, downtime and the search space depend on, and of `more` (JSON values or arrays).

        Every field is in it but the raw tables, and every setting that is not declared to affect less.
        """
        skipped = {"settings", "tables", "fleet_size"}
        own = [getattr(self, field.name) for field in fields(self) if field.name not in skipped]
        return digest_of(own, self.settings.of_the_model(), more)


def digest_of(*values: object) -> str:
    """A hash of JSON values, arrays and dataclasses of them. The type of an array's numbers does not show."""
    content = hashlib.sha256()

    def encoded(value: Any) -> object:
        if is_dataclass(value):
            return [getattr(value, field.name) for field in fields(value)]
        array = np.add(value, 0.0, dtype=float, order="C")  # turns -0.0 into 0.0
        content.update(array)
        return {"array": array.shape}

    content.update(json.dumps(values, default=encoded, sort_keys=True).encode())
    return content.hexdigest()[:32]
