"""Evaluates whole populations of plans on a set of failures, exactly."""

from collections.abc import Sequence

from sparefront.model.failures import Failures
from sparefront.model.figures import Figures, Tallies
from sparefront.model.investment import outlay
from sparefront.model.plans import Plans
from sparefront.model.study import Study
from sparefront.model.units import Ints
from sparefront.simulation.batched.blocks import run_block
from sparefront.simulation.batched.layout import FEW_PLANS, MANY_PLANS, Sizes, gpu_sizes
from sparefront.simulation.batched.tiles import Block, lay_out, split
from sparefront.simulation.breakdowns import Axis, BlockGroups, Breakdown, Piece
from sparefront.simulation.cores import in_threads
from sparefront.simulation.device import hardware

_FEW_FAILURES = 2000  # too little work to pay for compiling a second kernel
_KEPT_FAILURES = 4_000_000  # beyond this, layouts are made again for each call and not kept


class Evaluator:
    """`by` names the axes of a `Breakdown`, and `more` those of further ones from the same simulation.

    The number of plans in a call can show in the last digit of a sum. With `wide` it cannot, since batches
    then always have the width that suits a population.
    """

    def __init__(
        self, study: Study, failures: Failures, by: Sequence[Axis] = (), *more: Sequence[Axis], wide: bool = False
    ) -> None:
        assert study.operations is None, "operations need the simulator of events: see choice.evaluator_for"
        self.study, self.failures = study, failures
        self._asked = 1 + len(more)
        for_drawdown: list[Sequence[Axis]] = [["part"]] if study.owned.any() else []
        self._breakdowns = [Breakdown(study, failures, axes) for axes in (by, *more, *for_drawdown)]
        self._wide = wide
        self._blocks: dict[Sizes, list[Ints]] = {}
        self._kept: dict[tuple[Sizes, int], tuple[Block, list[BlockGroups]]] = {}

    def figures(self, plans: Plans) -> Figures:
        return self.tallies(plans).figures(self.study, outlay(self.study, plans))

    def tallies(self, plans: Plans) -> Tallies:
        """[tally, plan, *by]. Suppliers may be [plan, part, site], if they are the same within each family."""
        return self.breakdowns(plans)[0]

    def breakdowns(self, plans: Plans) -> list[Tallies]:
        sizes = self._sizes(len(plans))
        if sizes not in self._blocks:
            self._blocks[sizes] = list(split(self.study, self.failures, sizes))

        def simulate(number: int) -> list[tuple[int, slice, list[Piece]]]:
            block, groups = self._prepared(sizes, number)
            return [
                (which, batch, breakdown.pieces(groups[which], outputs))
                for batch, outputs in run_block(self.study, block, plans, sizes)
                for which, breakdown in enumerate(self._breakdowns)
            ]

        totals = [own.zeros(len(plans)) for own in self._breakdowns]
        # The blocks are added in their own order, so the number of threads cannot show in the sums.
        for of_block in in_threads(simulate, range(len(self._blocks[sizes]) if len(plans) else 0)):
            for which, batch, pieces in of_block:
                for tally, groups, amounts in pieces:
                    totals[which][tally][groups, batch] += amounts
        has_more = len(totals) > self._asked
        replacement = self._breakdowns[-1].tallies(totals[-1], plans)["replacement"] if has_more else None
        return [self._breakdowns[which].tallies(totals[which], plans, replacement) for which in range(self._asked)]

    def _sizes(self, plans: int) -> Sizes:
        if hardware().is_gpu:
            removals = int(self.study.paths.depth[self.failures.path].sum())
            return gpu_sizes(removals, hardware().memory_bytes)
        # A plan takes about three fifths of the time in the wide batches, if they are full.
        many, few = (-(-plans // sizes.plans) * sizes.plans for sizes in (MANY_PLANS, FEW_PLANS))
        is_few = len(self.failures) < _FEW_FAILURES or 5 * few < 3 * many
        return FEW_PLANS if is_few and not self._wide else MANY_PLANS

    def _prepared(self, sizes: Sizes, number: int) -> tuple[Block, list[BlockGroups]]:
        if (sizes, number) in self._kept:
            return self._kept[sizes, number]
        scenario_groups = max(own.scenario_groups for own in self._breakdowns)
        block = lay_out(self.study, self.failures, self._blocks[sizes][number], sizes, scenario_groups)
        prepared = block, [own.block_groups(block) for own in self._breakdowns]
        if len(self.failures) <= _KEPT_FAILURES:
            self._kept[sizes, number] = prepared
        return prepared
