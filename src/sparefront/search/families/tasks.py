"""Tasks: the units of work, of caching and of reruns. A task searches one family, or many of one part each."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
import polars as pl

from sparefront.metric.vari_metric import Metric
from sparefront.model.study import Study
from sparefront.model.units import Ints
from sparefront.search.families.designs import Design, designs_of
from sparefront.search.families.effort import effort_of
from sparefront.search.families.fronts import FamilyFront, fronts_in, fronts_table
from sparefront.search.families.one_site import one_site_fronts
from sparefront.search.families.placements import lowest_levels
from sparefront.search.families.prices import family_prices
from sparefront.search.families.spacing import spaced

# How a task searches: one family, by formulas and simulation; or one-part families at one site, by exact formulas, in
# fine steps if the fleet is small and in coarse ones if it is large.
Kind = Literal["family", "fine", "coarse"]

MANY_FAMILIES = 200
_PARTS_A_TASK = 1000
_WEIGHT_A_PART = {"family": 1, "fine": 0.02, "coarse": 0.005}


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
    def simulates(self) -> bool:
        return self.kind == "family" and not self.by_purchase

    def fronts(self, result: pl.DataFrame) -> list[FamilyFront]:
        """What `search_family` found, with the parts numbered as in the whole study."""
        spares = self.parts[self.study.spares]
        return fronts_in(result, [spares] if self.kind == "family" else list(spares[:, None]))


def family_tasks(study: Study, designs: pl.DataFrame) -> list[FamilyTask]:
    return list({task.key: task for tasks in tasks_by_design(study, designs_of(designs)) for task in tasks}.values())


def tasks_by_design(study: Study, designs: list[Design]) -> list[list[FamilyTask]]:
    """[design, task]. Designs that look the same to a task's families share it."""
    lowest = [lowest_levels(study, design.placement) for design in designs]
    by_design: list[list[FamilyTask]] = [[] for _ in designs]
    for spares, kind in divided(study):
        own, parts = study.subset(spares)
        alike: dict[bytes, list[int]] = {}
        for number, design in enumerate(designs):
            alike.setdefault(design.supplier.tobytes() + lowest[number][parts].tobytes(), []).append(number)
        for numbers in alike.values():
            limited, supplier = replace(own, lowest_level=lowest[numbers[0]][parts]), designs[numbers[0]].supplier
            lows, highs = zip(*(designs[number].price_range for number in numbers), strict=True)
            price_range = min(lows), max(highs)
            key = limited.digest(supplier, price_range, study.settings.families.effort, kind)
            for number in numbers:
                by_design[number].append(FamilyTask(key, limited, parts, supplier, price_range, kind))
    return by_design


def divided(study: Study) -> list[tuple[Ints, Kind]]:
    """The spares of each task, and its kind. The division depends on the study alone, not on the cores."""
    if not has_exact_parts(study):
        return [(spares, "family") for spares in study.families]
    alone = np.array([spares[0] for spares in study.families if len(spares) == 1], int)
    kind: Kind = "coarse" if len(study.families) > MANY_FAMILIES else "fine"
    tasks: list[tuple[Ints, Kind]] = [(spares, "family") for spares in study.families if len(spares) > 1]
    return tasks + [(alone[first : first + _PARTS_A_TASK], kind) for first in range(0, len(alone), _PARTS_A_TASK)]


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
    if task.kind != "family":
        return fronts_table(one_site_fronts(task.study, task.kind == "fine", task.by_purchase))
    if task.by_purchase:
        found = purchase_candidates(task.study, task.supplier, task.study.pinned)
        found = found.pick(found.front())
        return fronts_table([FamilyFront.of(task.study.spares, found.figures, found.plans)])
    from sparefront.search.families.refinement import Refinement  # loads jax, which listing the tasks does without

    prices = family_prices(task.study, effort_of(task.study).prices_a_decade, task.price_range)
    found = Refinement(Metric(task.study, task.supplier), prices).front()
    found = found.pick(found.front())
    if len(task.study.sites) > 1:
        corners = found.values(prices).argmin(axis=1)
        found = found.pick(np.union1d(corners, spaced(found.figures, near=0.02, far=0.25)))
    return fronts_table([FamilyFront.of(task.study.spares, found.figures, found.plans)])
