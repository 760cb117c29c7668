"""The model, one event at a time: the evaluator's reference. It is written to be read, and shares no logic with it."""

import heapq
import itertools
from collections import defaultdict, deque
from dataclasses import dataclass, field

import numpy as np

from sparefront.model.figures import TALLIES
from sparefront.model.units import DISCARD, NO_SITE

# Within an hour, every removal comes first. Then, shelf by shelf, arrivals come before issues.
REMOVALS, SHELVES = 0, 1
ARRIVAL, ISSUE = 0, 1


@dataclass(frozen=True)
class Failure:
    number: int
    hour: int
    base: int  # a site
    path: list[int]  # parts, from the equipment down
    damage: list[float]  # for each part below the equipment
    units: int = 1  # of the last part
    no_fault: bool = False


@dataclass
class Shelf:
    """One part at one site. Whoever waits is a function, to be called when a unit is issued to them."""

    on_hand: int
    counted_until: int = 0
    on_order: int = 0
    bound_for_repair: int = 0
    requests: deque = field(default_factory=deque)
    owed: deque = field(default_factory=deque)

    @property
    def position(self):
        return self.on_hand + self.on_order + self.bound_for_repair - len(self.requests) - len(self.owed)


class Plan:
    """One plan of a batch, with the study that gives it meaning."""

    def __init__(self, study, plans, number):
        self.study = study
        self.target, self.reorder = plans.target[number].tolist(), plans.reorder[number].tolist()
        self.level, self.supplier = plans.level[number].tolist(), plans.supplier[number].tolist()
        self.echelon = study.network.echelon.tolist()
        self.open_sites = [
            site
            for site, echelon in enumerate(self.echelon)
            if echelon in (1, max(self.echelon)) or site in self.supplier
        ]

    def way_up(self, site):
        """This site, its supplier, and so on to the top."""
        return [] if site == NO_SITE else [site, *self.way_up(self.supplier[site])]

    def lane(self, part, site):
        """Hours and cost between a site and its supplier."""
        lane = self.study.network.lane[site, self.supplier[site]]
        return int(self.study.lane_hours[part, lane]), self.study.lane_cost[part, lane]

    def success(self, part, site):
        """The damage below which this site repairs the part."""
        echelon = self.echelon[site]
        return self.study.success[part, echelon - 1] if echelon >= self.level[part] else 0

    def takes(self, failure, step, site):
        """Whether the part at this step of the path stops here, to be repaired or tested."""
        part = failure.path[step]
        return self.tests(part, site) if failure.no_fault else failure.damage[step - 1] < self.success(part, site)

    def tests(self, part, site):
        return self.echelon[site] >= self.level[part] and self.study.repairable[part, self.echelon[site] - 1]

    def total_target(self, part):
        return sum(self.target[part][site] for site in self.open_sites)

    def possible_repairs(self, parts, site):
        """Every (part, site) that may see a repair once the first of these nested parts is removed at this site."""
        best_so_far = 0
        for here in self.way_up(site) if parts else []:
            if self.success(parts[0], here) > best_so_far:
                best_so_far = self.success(parts[0], here)
                yield parts[0], here
                yield from self.possible_repairs(parts[1:], here)

    def resources(self):
        """The set of (resource, site) that it buys."""
        study, repairs = self.study, set()
        for path, base in np.argwhere(study.rate > 0):
            equipment, *inside = parts_on(study, path)
            site = study.network.bases[base]
            repairs.update(self.possible_repairs(inside, site) if inside else [(equipment, site)])
            if inside and study.no_fault_share[inside[0]] > 0:
                repairs.update([(inside[0], here) for here in self.way_up(site) if self.tests(inside[0], here)][:1])
        return {(resource, site) for part, site in repairs for resource in np.flatnonzero(study.needs[part])}

    def investment(self):
        study = self.study
        stock = sum(study.unit_price[p] * self.target[p][site] for p in study.spares for site in self.open_sites)
        return stock + sum(study.resource_cost[bought, self.echelon[site] - 1] for bought, site in self.resources())

    def purchase(self):
        study = self.study
        stock = sum(study.unit_price[p] * max(0, self.total_target(p) - study.owned[p]) for p in study.spares)
        new = [(bought, site) for bought, site in self.resources() if not study.installed[bought, site]]
        return stock + sum(study.resource_cost[bought, self.echelon[site] - 1] for bought, site in new)

    def upkeep(self):
        yearly = sum(self.study.yearly_cost[kept, self.echelon[site] - 1] for kept, site in self.resources())
        return yearly * self.study.horizon_hours / 8760

    def drawdown(self, part, scrapped):
        """Given the part's mean units scrapped in the window."""
        study, settings = self.study, self.study.settings
        spare, saved = max(0, study.owned[part] - self.total_target(part)), 0
        if settings.life_years is None:
            return study.unit_price[part] * min(spare, scrapped)
        for year in range(1, settings.life_years + 1):
            used = min(spare, scrapped * 8760 / study.horizon_hours)
            spare, saved = spare - used, saved + used / (1 + settings.discount_rate) ** year
        return study.unit_price[part] * saved


class Scenario:
    """One plan meets one scenario. `ledger` ends up with amounts by (figure, part, base, equipment)."""

    def __init__(self, plan, failures, window, drawn_down=None):
        self.plan, self.study, self.window = plan, plan.study, window
        self.shelves = {
            (part, site): Shelf(plan.target[part][site])
            for part in self.study.spares.tolist()
            for site in plan.open_sites
        }
        top = plan.supplier.index(NO_SITE)
        for part in self.study.spares.tolist() if drawn_down is not None else []:
            self.shelves[part, top].on_hand -= int(
                drawn_down[part] * (plan.target[part][top] - plan.reorder[part][top])
            )
        self.ledger, self.scrapped = defaultdict(float), defaultdict(int)
        self.now, self.queue, self.tickets = 0, [], itertools.count()
        for failure in failures:
            self.schedule((failure.hour, REMOVALS, failure.number), self.fail, failure)
        while self.queue:
            when, _, action, arguments = heapq.heappop(self.queue)
            self.now = when[0]
            action(*arguments)
        self.now = max(self.now, window[1])
        for part, site in self.shelves:
            self.count_holding(part, site)

    def schedule(self, when, action, *arguments):
        heapq.heappush(self.queue, (when, next(self.tickets), action, arguments))

    def turn(self, hour, part, site, stage):
        """Children first, and sites from the top down."""
        return hour, SHELVES, -self.study.depth[part], -self.plan.echelon[site], part, site, stage

    # What happens

    def fail(self, failure):
        equipment = failure.path[0]
        if len(failure.path) == 1:
            self.charge("repair", self.study.repair_cost[equipment, 0], equipment, failure)
            self.count_downtime(
                failure, self.days_in_window(self.now, self.now + self.study.repair_hours[equipment, 0])
            )
            return
        first_part, is_counted = failure.path[1], self.window[0] <= self.now < self.window[1]

        def when_issued():
            self.count_downtime(failure, self.days_in_window(failure.hour, self.now))
            self.charge("filled", self.now == failure.hour, first_part, failure)

        self.charge("demands", 1, first_part, failure)
        self.count_downtime(failure, is_counted * self.study.swap_hours[first_part] / 24)
        self.remove(failure, 1, failure.base, when_issued)

    def remove(self, failure, step, site, when_issued):
        """The part at this step of the path comes out here, and what it came out of waits for its last good unit."""
        part, units = failure.path[step], failure.units if step + 1 == len(failure.path) else 1
        self.shelves[part, site].requests.extend([lambda: None] * (units - 1) + [when_issued])
        self.schedule(self.turn(self.now, part, site, ISSUE), self.issue, part, site)
        for _ in range(units):
            if self.plan.level[part] == DISCARD:
                self.scrap(part, failure)
            else:
                self.send_for_repair(failure, step, site)
        for reviewed in self.plan.way_up(site):
            self.review(part, reviewed, failure)

    def scrap(self, part, failure):
        self.charge("replacement", self.study.unit_price[part], part, failure)
        self.scrapped[part] += self.window[0] <= self.now < self.window[1]

    def send_for_repair(self, failure, step, site):
        study, part, arrival = self.study, failure.path[step], self.now
        while not self.plan.takes(failure, step, site):
            if self.plan.supplier[site] == NO_SITE:
                self.scrap(part, failure)
                return
            hours, cost = self.plan.lane(part, site)
            self.charge("shipping", cost, part, failure)
            arrival, site = arrival + hours, self.plan.supplier[site]

        row = part, self.plan.echelon[site] - 1
        self.charge("repair", (study.test_cost if failure.no_fault else study.repair_cost)[row], part, failure)
        self.shelves[part, site].bound_for_repair += 1

        def begin_repair():
            done = self.now + int((study.test_hours if failure.no_fault else study.repair_hours)[row])
            self.schedule(self.turn(done, part, site, ARRIVAL), self.receive_repaired, part, site)

        when = arrival, REMOVALS, failure.number
        if step + 1 < len(failure.path):
            self.schedule(when, self.remove, failure, step + 1, site, begin_repair)
        else:
            self.schedule(when, begin_repair)

    def review(self, part, site, failure):
        shelf, supplier = self.shelves[part, site], self.plan.supplier[site]
        if shelf.position > self.plan.reorder[part][site]:
            return

        def deliver(hours):
            self.schedule(self.turn(self.now + hours, part, site, ARRIVAL), self.receive_ordered, part, site)

        if supplier == NO_SITE:
            self.charge("ordering", self.study.order_cost[part], part, failure)
        for _ in range(self.plan.target[part][site] - shelf.position):
            shelf.on_order += 1
            if supplier == NO_SITE:
                assert self.study.lead_hours[part] >= 0, "a part that cannot be bought was ordered"
                deliver(int(self.study.lead_hours[part]))
            else:
                hours, cost = self.plan.lane(part, site)
                self.charge("shipping", cost, part, failure)
                self.shelves[part, supplier].owed.append(lambda hours=hours: deliver(hours))
                self.schedule(self.turn(self.now, part, supplier, ISSUE), self.issue, part, supplier)

    def receive_repaired(self, part, site):
        self.shelves[part, site].bound_for_repair -= 1
        self.shelve(part, site)

    def receive_ordered(self, part, site):
        self.shelves[part, site].on_order -= 1
        self.shelve(part, site)

    def shelve(self, part, site):
        self.count_holding(part, site)
        self.shelves[part, site].on_hand += 1
        self.schedule(self.turn(self.now, part, site, ISSUE), self.issue, part, site)

    def issue(self, part, site):
        shelf = self.shelves[part, site]
        self.count_holding(part, site)
        while shelf.on_hand and (shelf.requests or shelf.owed):
            shelf.on_hand -= 1
            (shelf.requests or shelf.owed).popleft()()

    # What it costs

    def days_in_window(self, start, end):
        return max(0, min(end, self.window[1]) - max(start, self.window[0])) / 24

    def charge(self, figure, amount, part, failure):
        if self.window[0] <= self.now < self.window[1]:
            self.ledger[figure, part, failure.base, failure.path[0]] += amount

    def count_holding(self, part, site):
        shelf = self.shelves[part, site]
        unit_days = shelf.on_hand * self.days_in_window(shelf.counted_until, self.now)
        rate = self.study.holding_cost[part] * self.study.network.holding_factor[site]
        self.ledger["holding", part, None, None] += unit_days * rate
        shelf.counted_until = self.now

    def count_downtime(self, failure, days):
        equipment, first_part = failure.path[0], failure.path[:2][-1]
        days *= self.study.criticality[first_part]
        weight = self.study.base_downtime_cost[equipment, self.study.network.bases.tolist().index(failure.base)]
        self.ledger["down_days", first_part, failure.base, equipment] += days
        self.ledger["downtime", first_part, failure.base, equipment] += days * weight


def parts_on(study, path):
    return [] if path < 0 else [*parts_on(study, study.paths.parent[path]), int(study.paths.part[path])]


def failure_lists(study, failures):
    """A list of failures for each scenario."""
    lists = [[] for _ in range(failures.scenarios)]
    for n in range(len(failures)):
        base, path = int(study.network.bases[failures.base[n]]), parts_on(study, failures.path[n])
        units = 1 if failures.units is None else int(failures.units[n])
        no_fault = failures.no_fault is not None and bool(failures.no_fault[n])
        failure = Failure(n, int(failures.hour[n]), base, path, failures.damage[n].tolist(), units, no_fault)
        lists[failures.scenario[n]].append(failure)
    return lists


def plain_tallies(study, plans, failures, by=(), window=None):
    """[tally, plan, *by] in the order of TALLIES: means over the scenarios, unless by scenario.

    `by` takes scenario, part, family, base and equipment. Costs go to the part removed and downtime to the first part
    below the equipment. An equipment's own failures go to itself, or to one more family. Holding and drawdown belong
    to no base or equipment, so there they are 0. `window`, in hours, stands in for the study's.
    """
    family = {part: number for number, parts in enumerate(study.families) for part in parts}
    bases, equipments = study.network.bases.tolist(), study.equipment.tolist()
    sizes = {"scenario": failures.scenarios, "part": len(study.parts), "family": len(study.families) + 1}
    sizes |= {"base": len(bases), "equipment": len(equipments)}
    values = np.zeros((len(TALLIES), len(plans), *(sizes[axis] for axis in by)))
    scenarios = failure_lists(study, failures)
    for number in range(len(plans)):
        plan = Plan(study, plans, number)
        shares = [None] * len(scenarios) if failures.drawn_down is None else failures.drawn_down
        hours = window or (study.warmup_hours, study.end_hour)
        played = [Scenario(plan, log, hours, share) for log, share in zip(scenarios, shares, strict=True)]
        saved = {
            ("drawdown", part, None, None): plan.drawdown(part, np.mean([own.scrapped[part] for own in played]))
            for part in np.flatnonzero(study.owned).tolist()
        }
        for scenario, ledger in enumerate(own.ledger | saved for own in played):
            for (figure, part, base, equipment), amount in ledger.items():
                place = {"scenario": scenario, "part": part, "family": family.get(part, -1)}
                if base is not None:
                    place |= {"base": bases.index(base), "equipment": equipments.index(equipment)}
                if all(axis in place for axis in by):
                    values[TALLIES.index(figure), number, *(place[axis] for axis in by)] += amount
    return values if "scenario" in by else values / failures.scenarios


def plain_figures(study, plans, failures):
    """Every figure [plan], by name."""
    figures = dict(zip(TALLIES, plain_tallies(study, plans, failures), strict=True))
    for name in ("investment", "purchase", "upkeep"):
        figures[name] = np.array([getattr(Plan(study, plans, number), name)() for number in range(len(plans))])
    settings, charge = study.settings, study.settings.capital_charge
    if settings.life_years:
        annuity = sum(1 / (1 + settings.discount_rate) ** year for year in range(1, settings.life_years + 1))
        charge = study.horizon_hours / 8760 / annuity
    running = sum(figures[name] for name in ("holding", "shipping", "repair", "replacement", "ordering", "upkeep"))
    figures["cost"] = running + charge * (figures["purchase"] - figures["drawdown"])
    figures["life_cycle_cost"] = figures["cost"] / (charge if settings.life_years else np.nan)
    demands = figures.pop("demands")
    figures["fill_rate"] = figures.pop("filled") / np.where(demands > 0, demands, np.nan)
    machine_days = (study.fleet_size or np.nan) * study.horizon_hours / 24
    figures["availability"] = np.maximum(0, 1 - figures["down_days"] / machine_days)
    return figures
