"""Each method's front without the workflow, and the comparison of two fronts on scenarios that neither has seen."""

import numpy as np
from scipy.stats import poisson

from helpers.generated import study_of
from sparefront.analysis.validation import figures_frame
from sparefront.demand.sampling import draw_failures
from sparefront.model.investment import outlay
from sparefront.search.dominance import front_of
from sparefront.search.exhaustive import exhaustive_front
from sparefront.search.families import choose_designs, combine_families, family_tasks, search_family
from sparefront.search.paper import PaperSearch
from sparefront.simulation.by_family import family_tallies
from sparefront.steps.families import search_families
from sparefront.steps.job import Job
from sparefront.steps.merging import merge_fronts, validate_front
from sparefront.tables.plans import read_plans
from sparefront.tables.store import write_study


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


def results_of(study, out):
    """A job on a results folder with the fronts and their plans, made by the workflow's own steps."""
    write_study(study, out)
    job = Job(out, tell=lambda news: None)
    for step in (search_families, merge_fronts, validate_front):
        step(job)
    return job


def plans_of(job, front):
    """The plans that the rows of a front name, in their order, read back from plans.parquet."""
    names, plans = read_plans(job.study(), job.results / "plans.parquet")
    return plans[[names.index(name) for name in front["plan"]]]


def flat_study(parts, settings=None, **rows):
    """Parts that are all fitted to one equipment, Z, and are numbered in their order."""
    parts = [{"part": f"P{number:04}"} | row for number, row in enumerate(parts)]
    structure = [{"parent": "Z", "child": row["part"]} for row in parts]
    return study_of(settings, parts=[*parts, {"part": "Z"}], structure=structure, **rows)


def poisson_backorders(mean, stock):
    count = np.arange(int(2 * mean) + 100)
    return np.maximum(count - stock[:, None], 0) @ poisson.pmf(count, mean)


def least_by_budget(prices, downtimes, budgets):
    """[budget] the knapsack's optimum, from each part's options: their whole-number prices and their downtimes."""
    least = np.zeros(budgets)
    for price, downtime in zip(prices, downtimes, strict=True):
        options = [
            np.append(np.full(money, np.inf), least)[:budgets] + days
            for money, days in zip(price, downtime, strict=True)
        ]
        least = np.min(options, axis=0)
    return least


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
