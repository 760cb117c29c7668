"""Evaluates whole populations of plans on a set of failures, exactly."""

from collections.abc import Sequence

from sparefront.model.failures import Failures
from sparefront.model.figures import Figures, Tallies
from sparefront.model.investment import outlay
from sparefront.model.plans import Plans
from sparefront.model.study import Study
from sparefront.model.units import Ints, Reals
from sparefront.simulation.batched.blocks import run_block
from sparefront.simulation.batched.layout import FEW_PLANS, MANY_PLANS, ON_GPU, Sizes
from sparefront.simulation.batched.tiles import Block, lay_out, split
from sparefront.simulation.breakdowns import Axis, BlockSums, Breakdown
from sparefront.simulation.cores import in_threads
from sparefront.simulation.device import hardware

_FEW_FAILURES = 2000  # too little work to pay for compiling a second kernel
_KEPT_FAILURES = 4_000_000  # beyond this, layouts are made again for each call and not kept


class Evaluator:
    """`by` names the axes of a `Breakdown`, and `more` those of further ones from the same simulation.

    The number of plans in a call can show in the last digit of a sum. With `few_plans` it cannot.
    """

    def __init__(
        self, study: Study, failures: Failures, by: Sequence[Axis] = (), *more: Sequence[Axis], few_plans: bool = False
    ) -> None:
        self.study, self.failures = study, failures
        self._breakdowns = [Breakdown(study, failures, axes) for axes in (by, *more)]
        self._few_plans = few_plans or len(failures) < _FEW_FAILURES
        self._blocks: dict[Sizes, list[Ints]] = {}
        self._kept: dict[tuple[Sizes, int], tuple[Block, list[BlockSums]]] = {}

    def figures(self, plans: Plans) -> Figures:
        return self.tallies(plans).figures(self.study, outlay(self.study, plans))

    def tallies(self, plans: Plans) -> Tallies:
        """[tally, plan, *by]. Suppliers may be [plan, part, site], if they are the same within each family."""
        return self.breakdowns(plans)[0]

    def breakdowns(self, plans: Plans) -> list[Tallies]:
        sizes = self._sizes(len(plans))
        if sizes not in self._blocks:
            self._blocks[sizes] = list(split(self.study, self.failures, sizes))

        def run(number: int) -> list[tuple[int, slice, BlockSums, Reals, Reals]]:
            block, sums = self._prepared(sizes, number)
            return [
                (breakdown, batch, own, *own.of(by_cell, issued[:, : batch.stop - batch.start]))
                for batch, by_cell, issued in run_block(self.study, block, plans, sizes)
                for breakdown, own in enumerate(sums)
            ]

        totals = [own.zeros(len(plans)) for own in self._breakdowns]
        # The blocks are added in their own order, so the number of threads cannot show in the sums.
        for pieces in in_threads(run, range(len(self._blocks[sizes]) if len(plans) else 0)):
            for breakdown, batch, sums, costs, down in pieces:
                sums.add_to(totals[breakdown][..., batch], costs, down)
        return [own.tallies(total, plans) for own, total in zip(self._breakdowns, totals, strict=True)]

    def _sizes(self, plans: int) -> Sizes:
        if hardware().is_gpu:
            return ON_GPU
        # A plan takes about three fifths of the time in the wide batches, if they are full.
        many, few = (-(-plans // sizes.plans) * sizes.plans for sizes in (MANY_PLANS, FEW_PLANS))
        return FEW_PLANS if self._few_plans or 5 * few < 3 * many else MANY_PLANS

    def _prepared(self, sizes: Sizes, number: int) -> tuple[Block, list[BlockSums]]:
        if (sizes, number) in self._kept:
            return self._kept[sizes, number]
        scenario_groups = max(own.scenario_groups for own in self._breakdowns)
        block = lay_out(self.study, self.failures, self._blocks[sizes][number], sizes, scenario_groups)
        prepared = block, [own.block_sums(block) for own in self._breakdowns]
        if len(self.failures) <= _KEPT_FAILURES:
            self._kept[sizes, number] = prepared
        return prepared
