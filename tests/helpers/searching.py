"""Each method's front without the workflow, and the comparison of two fronts on scenarios that neither has seen."""

import numpy as np

from sparefront.analysis.validation import figures_frame
from sparefront.demand.sampling import draw_failures
from sparefront.model.investment import outlay
from sparefront.search.dominance import front_of
from sparefront.search.exhaustive import exhaustive_front
from sparefront.search.families import choose_designs, combine_families, family_tasks, search_family
from sparefront.search.paper import PaperSearch
from sparefront.simulation.by_family import family_tallies


def method_front(study, method="families"):
    if method == "families":
        designs = choose_designs(study)
        results = {task.key: search_family(task) for task in family_tasks(study, designs)}
        return combine_families(study, designs, results)
    failures = draw_failures(study, "search")
    if method == "exhaustive":
        return exhaustive_front(study, failures)
    search = PaperSearch(study, failures, run=1)
    state = search.start()
    while not search.done(state):
        state = search.step(state)
    plans, cost, downtime = search.last_generation(state)
    return plans[front_of(cost, downtime, plans.units)]


def validated(study, plans):
    """The plans that stay on the front on the validation scenarios, cheapest first."""
    figures = figures_frame(study, [str(number) for number in range(len(plans))], plans, "validation")
    return plans[front_of(figures["cost"].to_numpy(), figures["downtime"].to_numpy(), plans.units)]


def task_keys(study):
    """The keys of each family's tasks, by its first part."""
    keys = {}
    for task in family_tasks(study, choose_designs(study)):
        keys.setdefault(task.family, set()).add(task.key)
    return keys


def assert_no_worse(study, ours, theirs):
    """Each of their plans has one of ours whose 95% intervals start no higher than its own end, in both objectives."""
    (our_low, _), (_, their_high) = (_intervals(study, plans) for plans in (ours, theirs))
    matched = (our_low[:, None] <= their_high * (1 + 1e-9)).all(axis=-1).any(axis=0)
    assert matched.all(), f"no match for (cost, downtime) up to {their_high[~matched]}"


def _intervals(study, plans):
    figures = family_tallies(study, plans, "validation", by=("scenario",)).figures(study, outlay(study, plans))
    samples = np.stack([figures["cost"], figures["downtime"]], axis=1)
    margin = 1.96 * samples.std(axis=-1, ddof=1) / np.sqrt(samples.shape[-1])
    return samples.mean(axis=-1) - margin, samples.mean(axis=-1) + margin
