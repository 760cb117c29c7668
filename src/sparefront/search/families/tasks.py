"""Tasks: the units of work, of caching and of reruns. A task searches one family, or many of one part each."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
import polars as pl

from sparefront.demand.steady import steady
from sparefront.model.study import Study, digest_of
from sparefront.model.units import Ints
from sparefront.search.families.batched import batched_fronts
from sparefront.search.families.designs import Design, designs_of
from sparefront.search.families.effort import effort_of
from sparefront.search.families.family import family_front, needs_simulation
from sparefront.search.families.formulas import purchase_candidates
from sparefront.search.families.fronts import FamilyFront, fronts_in, fronts_table
from sparefront.search.families.one_site import one_site_fronts
from sparefront.search.families.placements import lowest_levels
from sparefront.simulation.groups import group_of

# How a task searches. "family" is one family, with simulation if it needs that, and "simulated" is one with simulation
# in any case. The others are many one-part families, by formulas alone: "batched" on a network; at one site "fine" if
# the fleet is small, and "coarse" if it is large.
Kind = Literal["family", "simulated", "batched", "fine", "coarse"]

MANY_FAMILIES = 200
_SEVERAL_FAMILIES, _MANY_PARTS = 40, 400
_TOO_MANY_TO_SIMULATE = 1000
_FEW_SHELVES = 24  # parts x sites. So few make a short front, on which each plan that the formulas miss leaves a gap
_PARTS_A_TASK = {"batched": 250, "fine": 1000, "coarse": 1000}
_WEIGHT_A_PART = {"family": 1, "simulated": 1, "batched": 0.1, "fine": 0.02, "coarse": 0.01}


@dataclass(frozen=True, eq=False)
class FamilyTask:
    key: str  # a hash of all that the result depends on
    study: Study  # of its families alone
    parts: Ints  # the numbers of its parts in the whole study, which the search does not read
    supplier: Ints
    price_range: tuple[float, float]  # of a day's downtime
    kind: Kind
    by_purchase: bool = False  # downtime is traded against the purchase alone, and the levels are pinned

    @property
    def families(self) -> tuple[str, ...]:
        """Each is named by its first part."""
        return tuple(self.study.parts[spares[0]] for spares in self.study.families)

    @property
    def family(self) -> str:
        return self.study.parts[self.study.spares[0]]

    @property
    def weight(self) -> float:
        """Relative work."""
        return 1 + len(self.study.spares) * _WEIGHT_A_PART[self.kind]

    @property
    def is_one_family(self) -> bool:
        return self.kind not in _PARTS_A_TASK

    @property
    def simulates(self) -> bool:
        is_needed = self.kind == "simulated" or (self.kind == "family" and needs_simulation(self.study))
        return is_needed and not self.by_purchase

    def fronts(self, result: pl.DataFrame) -> list[FamilyFront]:
        """What `search_family` found, with the parts numbered as in the whole study."""
        spares = self.parts[self.study.spares]
        return fronts_in(result, [spares] if self.is_one_family else list(spares[:, None]))


def family_tasks(study: Study, designs: pl.DataFrame) -> list[FamilyTask]:
    return list({task.key: task for tasks in tasks_by_design(study, designs_of(designs)) for task in tasks}.values())


def tasks_by_design(study: Study, designs: list[Design]) -> list[list[FamilyTask]]:
    """[design, task]. Designs that look the same to a task's families share it."""
    lowest = [lowest_levels(study, design.placement) for design in designs]
    by_design: list[list[FamilyTask]] = [[] for _ in designs]
    for spares, kind in divided(study):
        own, parts, *_, digest = group_of(study, spares)
        alike: dict[bytes, list[int]] = {}
        for number, design in enumerate(designs):
            alike.setdefault(design.supplier.tobytes() + lowest[number][parts].tobytes(), []).append(number)
        for numbers in alike.values():
            limits, supplier = lowest[numbers[0]][parts], designs[numbers[0]].supplier
            limited = own if (limits == own.lowest_level).all() else replace(own, lowest_level=limits)
            lows, highs = zip(*(designs[number].price_range for number in numbers), strict=True)
            price_range = min(lows), max(highs)
            key = digest_of(digest, limits, supplier, price_range, study.settings.families.effort, kind)
            for number in numbers:
                by_design[number].append(FamilyTask(key, limited, parts, supplier, price_range, kind))
    return by_design


def divided(study: Study) -> list[tuple[Ints, Kind]]:
    """The spares of each task, and its kind. The division depends on the study alone, not on the cores."""
    alone = np.array([spares[0] for spares in study.families if len(spares) == 1], int)
    kind = _kind_for_one_part(study, len(alone))
    is_small = len(study.sites) > 1 and len(study.spares) * len(study.sites) <= _FEW_SHELVES
    usual: Kind = "simulated" if is_small else "family"
    tasks: list[tuple[Ints, Kind]] = [(own, usual) for own in study.families if len(own) > 1 or kind == "family"]
    if kind != "family":
        size = _PARTS_A_TASK[kind]
        tasks += [(alone[first : first + size], kind) for first in range(0, len(alone), size)]
    return tasks


def _kind_for_one_part(study: Study, count: int) -> Kind:
    """How the study's `count` one-part families are searched."""
    if has_exact_parts(study):
        return "coarse" if len(study.families) > MANY_FAMILIES else "fine"
    # VARI-METRIC assumes a steady state, so simulation has more to correct where the warm-up may be short.
    most = MANY_FAMILIES if study.settings.warmup_days == "auto" else _TOO_MANY_TO_SIMULATE
    return "batched" if count > most and not effort_of(study).always_simulates else "family"


def is_large_fleet(study: Study) -> bool:
    """Whether its families' steps are so small and many that a ladder of prices gives a close enough front."""
    families = len(study.families)
    return families > MANY_FAMILIES or (families >= _SEVERAL_FAMILIES and len(study.spares) >= _MANY_PARTS)


def has_exact_parts(study: Study) -> bool:
    """Whether one-part families go to the exact formulas: at one site, unless the study is small and plain.

    A plain study has single units at known rates, and none of the columns on money and measures.
    """
    if len(study.sites) > 1:
        return False
    amounts = study.rate_cv, study.owned, study.swap_hours, study.no_fault_share, study.yearly_cost, study.installed
    flags = study.orders_in_batches, study.criticality != 1, study.base_downtime_cost[:, 0] != study.downtime_cost
    is_plain = study.lots.are_single and not study.settings.life_years and not any(map(np.any, (*amounts, *flags)))
    return not is_plain or len(study.families) > MANY_FAMILIES


def search_family(task: FamilyTask) -> pl.DataFrame:
    """The Pareto front of each of the task's families, with estimated cost and downtime. See `fronts_table`."""
    study = steady(task.study)
    if task.kind == "batched":
        return fronts_table(batched_fronts(study, task.supplier, task.price_range, task.by_purchase))
    if not task.is_one_family:
        return fronts_table(one_site_fronts(study, task.kind == "fine", task.by_purchase))
    if task.by_purchase:
        found = purchase_candidates(study, task.supplier, study.pinned)
    else:
        found = family_front(task.study, task.supplier, task.price_range, task.simulates)
    return fronts_table([FamilyFront.of(study.spares, found.figures, found.plans)])
