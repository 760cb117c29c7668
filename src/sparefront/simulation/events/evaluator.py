"""Evaluates plans with the simulator of events, behind the interface of `simulation.evaluator.Evaluator`."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from sparefront.errors import InputError
from sparefront.model.failures import Failures
from sparefront.model.figures import TALLIES, Figures, Tallies
from sparefront.model.investment import outlay
from sparefront.model.plans import Plans
from sparefront.model.study import Study
from sparefront.model.units import Reals
from sparefront.simulation.breakdowns import Axis
from sparefront.simulation.cores import in_threads
from sparefront.simulation.events.compiled import kernel_for
from sparefront.simulation.events.inputs import fixed_inputs, plain, records, starting_state
from sparefront.simulation.events.lists import OutOfEntries
from sparefront.simulation.events.state import COUNTED, ENTRY, SHOP_SUMS, State
from sparefront.simulation.events.sums import Sums

# A task is a block of scenarios and a few plans. These keep the cost of starting one small beside its work.
_FAILURES_A_BLOCK, _FAILURES_A_SHELF, _FAILURES_A_TASK = 50_000, 8, 200_000
_SUMS_A_TASK = 4_000_000
_MOST_ENTRIES = 1 << 23  # 80 bytes each


class Outcome(NamedTuple):
    """Means over the scenarios, of what happens within the window."""

    tallies: list[Tallies]  # for each breakdown
    sole_downtime: list[Reals]  # likewise [plan, *by]: the downtime of machines that wait for that part and no other
    shops: dict[str, Reals]  # [plan, shop] by the names in SHOP_SUMS; most_busy is the greatest at any time
    loans: Reals  # [plan, loan] units lent


class EventEvaluator:
    """`by` names the axes of a breakdown, and `more` those of further ones from the same simulation.

    In a finite fleet, a machine's time down goes to the part that it is swapping, or else has lacked longest.
    A plan's figures depend neither on the number of threads nor on the other plans in the call.
    """

    def __init__(self, study: Study, failures: Failures, by: Sequence[Axis] = (), *more: Sequence[Axis]) -> None:
        assert study.operations is not None
        self.study, self.failures = study, failures
        self._sums = Sums(study, failures.scenarios, [by, *more])
        self._fixed = fixed_inputs(study, study.operations, failures) | self._sums.inputs()
        first = self._fixed["first_failure"]
        self._start = starting_state(study, study.operations, self._fixed["failures"], first)
        self._start["breakdowns"] = self._fixed.pop("breakdowns")
        self._entries = min(1024 + 4 * int(np.diff(first).max()), _MOST_ENTRIES)

        size = max(_FAILURES_A_BLOCK, _FAILURES_A_SHELF * len(self._start["shelves"]))
        blocks = min(max(len(failures) // size, 1), failures.scenarios)
        self._blocks = list(pairwise((np.arange(blocks + 1) * failures.scenarios // blocks).tolist()))
        work = len(failures) / blocks + len(self._start["shelves"])
        self._plans_a_task = max(int(min(_FAILURES_A_TASK / work, _SUMS_A_TASK / self._sums.groups / len(COUNTED))), 1)

    def figures(self, plans: Plans) -> Figures:
        return self.tallies(plans).figures(self.study, outlay(self.study, plans))

    def tallies(self, plans: Plans) -> Tallies:
        """[tally, plan, *by]"""
        return self.breakdowns(plans)[0]

    def breakdowns(self, plans: Plans) -> list[Tallies]:
        return self.outcome(plans).tallies

    def outcome(self, plans: Plans) -> Outcome:
        batches = [slice(first, first + self._plans_a_task) for first in range(0, len(plans), self._plans_a_task)]
        tasks = [(batch, block) for batch in batches for block in self._blocks]
        sums, shops, loans = self._zeros(len(plans)).values()
        # The blocks are added in their own order, so the number of threads cannot show in the sums.
        done = in_threads(lambda task: self._simulate(plans[task[0]], *task[1]), tasks)
        for (batch, _), (own_sums, own_shops, own_loans) in zip(tasks, done, strict=True):
            sums[batch] += own_sums
            shops[batch, :, :-1] += own_shops[..., :-1] / self.failures.scenarios
            shops[batch, :, -1] = np.maximum(shops[batch, :, -1], own_shops[..., -1])
            loans[batch] += own_loans / self.failures.scenarios
        means = self._sums.means(sums, plans)
        return Outcome(
            [Tallies(values[: len(TALLIES)]) for values in means],
            [values[-1] for values in means],
            dict(zip(SHOP_SUMS, np.moveaxis(shops, -1, 0), strict=True)),
            loans,
        )

    def _zeros(self, plans: int) -> dict[str, Reals]:
        return {
            "sums": np.zeros((plans, self._sums.groups, len(COUNTED))),
            "shop_sums": np.zeros((plans, len(self._start["shops"]), len(SHOP_SUMS))),
            "loan_sums": np.zeros((plans, len(self._fixed["loans"]))),
        }

    def _simulate(self, plans: Plans, first_scenario: int, last_scenario: int) -> tuple[Reals, Reals, Reals]:
        while True:
            entries = self._entries
            state = self._state(plans, entries)
            try:
                kernel_for(state)(state, first_scenario, last_scenario)
                return state.sums, state.shop_sums, state.loan_sums
            except OutOfEntries:
                if entries == _MOST_ENTRIES:
                    raise InputError(
                        f"A scenario has more than {_MOST_ENTRIES:,} units under way one by one, which is more than "
                        "the simulator of events can follow. Take days_cv off the parts with the largest lots or "
                        "orders, or count such a part in packs."
                    ) from None
                self._entries = min(8 * entries, _MOST_ENTRIES)

    def _state(self, plans: Plans, entries: int) -> State:
        supplier = plans.supplier if plans.supplier.ndim == 3 else plans.supplier[:, None]
        is_open = self.study.network.open_sites(supplier)
        # Records are copied as bytes, which is many times faster than field by field.
        own: dict[str, Any] = {
            name: array.view(np.uint8).copy().view(array.dtype).view(type(array)) for name, array in self._start.items()
        }
        own["run"] = own["run"][0]
        return State(
            **self._fixed,
            **own,
            **self._zeros(len(plans)),
            target=plain(plans.target * is_open, np.int32),
            reorder=plain(np.where(is_open, plans.reorder, -1), np.int32),
            level=plain(plans.level, np.int32),
            supplier=plain(supplier, np.int32),
            entries=records(ENTRY, entries),
            agenda=np.zeros(entries + 2 * len(own["shelves"]) + len(own["rows"]), np.int64),
        )
