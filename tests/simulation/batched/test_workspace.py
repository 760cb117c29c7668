"""The kernel writes into the same memory batch after batch. A copy would cost half as much time again."""

from helpers.generated import random_failures, random_plans, random_study

from sparefront.simulation import evaluator
from sparefront.simulation.batched.blocks import run_block
from sparefront.simulation.batched.layout import FEW_PLANS


def test_the_workspace_is_not_copied_between_batches(monkeypatch):
    addresses = []

    def watched(*arguments):
        for batch, outputs in run_block(*arguments):
            addresses.append(tuple(own.unsafe_buffer_pointer() for own in outputs.space.costs))
            yield batch, outputs

    monkeypatch.setattr(evaluator, "run_block", watched)
    study = random_study(0)
    evaluator.Evaluator(study, random_failures(study, 0)).figures(random_plans(study, 0, count=3 * FEW_PLANS.plans))
    assert len(addresses) == 3 and len(set(addresses)) == 1
