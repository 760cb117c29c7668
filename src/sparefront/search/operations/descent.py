"""Improves one plan at one price of downtime. Whatever is proposed stays only if the whole fleet is better for it."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from sparefront.model.plans import Plans
from sparefront.model.shop_work import overload, repair_work, shop_loads
from sparefront.model.units import Ints, Reals
from sparefront.search.level_order import LevelOrder
from sparefront.search.operations.archive import Archive
from sparefront.search.operations.formulas import LevelValues, stocked
from sparefront.search.operations.relief import level_changes, relieved
from sparefront.search.operations.screening import Screening, family_kinds
from sparefront.search.operations.shelves import transplanted, with_targets

_LOADS = (0.95, 0.85, 0.75, 0.6)  # to which the shops are relieved in turn
_RUNGS = 3.0 ** np.array([-4, -3, -2, -1, 0, 1, 2])  # times the price: most policies make stock worth less
_JUDGED_CHANGES = 8  # more are judged in so many lots


class Descent:
    """`tried` collects every plan that was judged, since one that is worse here may be the best at another price."""

    def __init__(self, archive: Archive, order: LevelOrder, price: float) -> None:
        self.archive, self.order, self.study, self.price = archive, order, archive.study, price
        self.tried: list[tuple[Plans, Reals]] = []
        self._formulas: dict[bytes, Plans] = {}
        self._changes_tried: set[bytes] = set()
        self.start_again()

    def start_again(self) -> None:
        """From the best plan that is known at this price."""
        best = self.archive.best_at(self.price)
        self.plan, self.value = self.archive.plans[best], self.archive.figures[best] @ (1, self.price)

    def _offer(self, plans: Plans) -> bool:
        figures = self.archive.judge(plans)
        self.tried.append((plans, figures))
        values = np.where(np.isfinite(figures[:, 0]), figures.clip(max=1e300) @ (1, self.price), np.inf)
        is_better = bool(values.min() < self.value * (1 - 1e-12 * np.sign(self.value)))
        if is_better:
            self.plan, self.value = plans[[int(values.argmin())]], values.min()
        return is_better

    @cached_property
    def _level_values(self) -> LevelValues:
        return LevelValues(self.study, self.plan.supplier[0], self.price)

    def _by_formulas(self, level: Ints, supplier: Ints, prices: Reals) -> Plans:
        key = b"".join(own.astype(float).tobytes() for own in (level, supplier, prices))
        if key not in self._formulas:
            self._formulas[key] = stocked(self.study, level, supplier, prices, self.archive.by_purchase)
        return self._formulas[key]

    def _moved(self, level: Ints, supplier: Ints) -> Plans:
        price, plan = np.array([self.price]), self.plan
        before = self._by_formulas(plan.level[0], plan.supplier[0], price)
        return transplanted(self.study, plan, before, self._by_formulas(level, supplier, price))

    def relieve_shops(self) -> None:
        """Tries stock that allows for the queues, and levels that load the shops less and less."""
        level, supplier = self.plan.level[0], self.plan.supplier[0]
        options = [self._by_formulas(level, supplier, np.array([self.price]))]
        for load in _LOADS:
            if shop_loads(self.study, options[-1]).max() > load:
                level = relieved(self.order, self._level_values, level, supplier, load)
                options.append(self._by_formulas(level, supplier, np.array([self.price])))
        plans = Plans.concatenate(options)
        kept = self.plan[np.zeros(len(plans), int)]
        self._offer(with_targets(self.study, replace(kept, level=plans.level), plans.target))

    def change_levels(self, most: int) -> None:
        """Tries one part's level or one site's supplier at a time, the likeliest that it has not tried yet."""
        study, level, supplier = self.study, self.plan.level[0], self.plan.supplier[0]
        busy = repair_work(study, level, supplier).places.sum(axis=1) + 1e-12
        changes = level_changes(self.order, self._level_values, level, busy * (study.depth > 0))
        for own in np.argsort(changes.value, kind="stable"):
            family = study.families[changes.family[own]]
            key = np.append(family, changes.levels[changes.slot[own], family]).tobytes()
            if most and key not in self._changes_tried:
                self._changes_tried.add(key)
                most -= self._try(changes.applied(study, self.plan.level[0], own[None]), supplier)
        for site, choices in enumerate(study.network.suppliers):
            for other in choices[choices != supplier[site]]:
                if most and (key := bytes(f"{site} {other}", "ascii")) not in self._changes_tried:
                    self._changes_tried.add(key)
                    moved = np.where(np.arange(len(supplier)) == site, other, self.plan.supplier[0])
                    most -= self._try(self.plan.level[0], moved)

    def _try(self, level: Ints, supplier: Ints) -> bool:
        """Whether it could be tried at all."""
        bare = replace(self.plan, level=level[None], supplier=supplier[None])
        if overload(self.study, bare)[0] and not self.archive.may_overload:
            return False
        self._offer(self._moved(level, supplier))
        return True

    def _rungs(self) -> Plans:
        return self._by_formulas(self.plan.level[0], self.plan.supplier[0], self.price * _RUNGS)

    def restock_kinds(self) -> None:
        """Tries each rung for all the families of a kind at once.

        Under cannibalisation a unit more of one part may gain nothing unless the other parts get one too.
        """
        kind = np.append(family_kinds(self.study), -1)[self.study.family_of]
        for own in np.unique(kind[kind > 0]):
            target = np.where((kind == own)[:, None], self._rungs().target, self.plan.target)
            self._offer(with_targets(self.study, self.plan, target))

    def change_stock(self, screening: Screening, slots: int, rng: np.random.Generator) -> None:
        changes = screening.best_changes(self.plan, self._rungs(), self.price, slots, rng)
        for lot in np.array_split(np.arange(len(changes)), min(len(changes), _JUDGED_CHANGES)) if changes else ():
            target = self.plan.target.copy()
            for own in lot:
                target[0, changes[own].parts] = changes[own].target
            self._offer(with_targets(self.study, self.plan, target))
