"""One family's search on one network: the unit of work, of caching and of reruns."""

from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from sparefront.metric.vari_metric import Metric
from sparefront.model.plans import Plans
from sparefront.model.study import Study
from sparefront.model.units import Ints, Reals
from sparefront.search.families.designs import Design, designs_of
from sparefront.search.families.effort import effort_of
from sparefront.search.families.placements import lowest_levels
from sparefront.search.families.prices import family_prices
from sparefront.search.families.spacing import spaced


@dataclass(frozen=True, eq=False)
class FamilyTask:
    key: str  # a hash of all that the result depends on
    study: Study  # of the family alone
    parts: Ints  # the numbers of its parts in the whole study, which the search does not read
    supplier: Ints
    band: tuple[float, float]  # of prices of downtime

    @property
    def family(self) -> str:
        return self.study.parts[self.study.spares[0]]

    @property
    def weight(self) -> float:
        """Relative work."""
        return 1 + len(self.study.spares)


def family_tasks(study: Study, designs: pl.DataFrame) -> list[FamilyTask]:
    return list({task.key: task for tasks in tasks_by_design(study, designs_of(designs)) for task in tasks}.values())


def tasks_by_design(study: Study, designs: list[Design]) -> list[list[FamilyTask]]:
    """[design, family]. Designs that look the same to a family share its task."""
    lowest = [lowest_levels(study, design.placement) for design in designs]
    by_design: list[list[FamilyTask]] = [[] for _ in designs]
    for spares in study.families:
        family, parts = study.subset(spares)
        alike: dict[bytes, list[int]] = {}
        for number, design in enumerate(designs):
            alike.setdefault(design.supplier.tobytes() + lowest[number][parts].tobytes(), []).append(number)
        for numbers in alike.values():
            limited, supplier = replace(family, lowest_level=lowest[numbers[0]][parts]), designs[numbers[0]].supplier
            band = min(designs[n].band[0] for n in numbers), max(designs[n].band[1] for n in numbers)
            key = limited.digest(supplier, band, study.settings.families.effort)
            for number in numbers:
                by_design[number].append(FamilyTask(key, limited, parts, supplier, band))
    return by_design


def search_family(task: FamilyTask) -> pl.DataFrame:
    """The family's front: estimated cost and downtime, and each plan's levels, targets and batches as flat lists."""
    from sparefront.search.families.refinement import Refinement  # loads jax, which listing the tasks does without

    prices = family_prices(task.study, effort_of(task.study).prices_a_decade, task.band)
    found = Refinement(Metric(task.study, task.supplier), prices).front()
    found = found.pick(found.front())
    if len(task.study.sites) > 1:
        corners = found.values(prices).argmin(axis=1)
        found = found.pick(np.union1d(corners, spaced(found.figures, near=0.02, far=0.25)))
    plans = found.plans
    lists = {"level": plans.level, "target": plans.target, "batch": plans.target - plans.reorder}
    columns = {name: values.reshape(len(plans), -1).astype(np.int32) for name, values in lists.items()}
    return pl.DataFrame({"cost": found.figures[:, 0], "downtime": found.figures[:, 1], **columns})


def figures_of(result: pl.DataFrame) -> Reals:
    return result.select("cost", "downtime").to_numpy(writable=True)


def enter_family(plans: Plans, task: FamilyTask, result: pl.DataFrame, choice: Ints) -> None:
    """Writes the chosen rows of a family's result, one for each plan, into plans of the whole study."""
    shape = len(choice), len(task.parts), -1
    level, target, batch = (result[name].to_numpy()[choice].reshape(shape) for name in ("level", "target", "batch"))
    plans.level[:, task.parts], plans.target[:, task.parts] = level[..., 0], target
    plans.reorder[:, task.parts] = target - batch
