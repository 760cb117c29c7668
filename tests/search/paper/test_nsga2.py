"""Whole runs of the paper's method."""

from dataclasses import replace

import numpy as np
import pytest
from helpers.brute_force import assert_in_search_space
from helpers.generated import random_study
from helpers.places import STUDIES
from helpers.plain_simulator import plain_figures
from helpers.searching import flat_study

from sparefront.demand.sampling import draw_failures
from sparefront.model.plans import Plans
from sparefront.model.settings import PaperSettings
from sparefront.search import objectives
from sparefront.search.dominance import front_of
from sparefront.search.exhaustive import exhaustive_front
from sparefront.search.paper import PaperSearch, memory
from sparefront.search.space import space_size
from sparefront.simulation.evaluator import Evaluator
from sparefront.tables.loading import load_study

TINY = STUDIES / "tiny"
SHORT = {"population": 12, "generations": 8, "mutation_rate": 0.5, "gene_mutation_rate": 0.1}


def changed(study, **settings):
    return replace(study, settings=study.settings.model_copy(update=settings))


def search_of(study, run=1):
    return PaperSearch(study, draw_failures(study, "search"), run)


def finish(search, state=None):
    state = state or search.start()
    while not search.done(state):
        state = search.step(state)
    return state


def outcome(study, run=1):
    search = search_of(study, run)
    return search.save(finish(search))


@pytest.fixture(scope="module")
def study():
    return random_study(3, spares=7, echelons=3, bases=3, resources=2, capital_charge=0.2, paper=SHORT)


@pytest.mark.parametrize("seed", range(16))
def test_the_last_generation_is_valid_distinct_and_has_the_plain_simulators_figures(seed):
    study = random_study(seed, failure_scale=0.3, paper=SHORT, lots=seed % 4 > 1, money=seed % 2 > 0)
    search = search_of(study)
    plans, cost, downtime = search.last_generation(finish(search))
    assert_in_search_space(study, plans)
    assert len(plans.distinct()[0]) == len(plans) <= 12
    expected = plain_figures(study, plans, draw_failures(study, "search"))
    np.testing.assert_allclose([cost, downtime], [expected["cost"], expected["downtime"]], atol=1e-9)


def test_bounds_in_the_hundreds_of_thousands_fit_the_genes():
    part = {"failures_per_year": 4, "lead_days": 30, "unit_price": 1, "units_per_failure": 20_000, "min_order": 40_000}
    study = flat_study([part] * 2, {"paper": SHORT, "scenarios": 3})
    search = search_of(study)
    plans = search.last_generation(finish(search))[0]
    assert_in_search_space(study, plans)
    assert plans.target.max() > 2**16


def test_a_space_smaller_than_the_population_is_found_whole():
    study = random_study(1, spares=1, echelons=1, min_stock=2, failure_scale=1e-6, paper=SHORT)
    search = search_of(study)
    assert len(search.last_generation(finish(search))[0]) == round(10 ** space_size(study)) < 12


def test_a_run_depends_on_the_seed_and_its_number_alone(study):
    assert outcome(study, 2) == outcome(changed(study, paper=PaperSettings(**SHORT, runs=2)), 2)
    failures = draw_failures(study, "search")
    searches = [PaperSearch(s, failures, run) for s, run in [(study, 1), (study, 2), (changed(study, seed=4), 1)]]
    assert len({search.start().genes.tobytes() for search in searches}) == 3


def test_a_restored_state_carries_on_exactly(study):
    before, after = search_of(study), search_of(study)
    saved = before.save(before.step(before.step(before.start())))
    assert after.save(finish(after, after.restore(saved))) == outcome(study)


def test_results_do_not_depend_on_what_is_remembered_or_on_batches(study, monkeypatch):
    study = changed(study, paper=PaperSettings(**SHORT | {"population": 70}))
    expected = outcome(study)
    monkeypatch.setattr(memory, "MOST_BYTES", 0)
    monkeypatch.setattr(objectives, "_CELLS_AT_ONCE", 1)
    assert outcome(study) == expected


def test_no_family_is_simulated_twice(study, monkeypatch):
    search = search_of(study)
    first = finish(search)
    monkeypatch.setattr(Evaluator, "tallies", lambda *_: pytest.fail("simulated again"))
    assert search.save(finish(search)) == search.save(first)


def test_the_history_ends_on_the_last_front_and_never_loses_its_ends():
    search = search_of(load_study(TINY, {"paper.generations": 103, "paper.population": 8}))
    state = finish(search)
    history = search.history(state)
    ends = history.group_by("generation").min().sort("generation")
    assert ends["generation"].to_list() == [*range(0, 103, 2), 103]
    assert (np.diff(ends.select("cost", "downtime").to_numpy(), axis=0) <= 1e-9).all()
    plans, cost, downtime = search.last_generation(state)
    front = front_of(cost, downtime, plans.units)
    assert history.filter(generation=103)["cost"].to_list() == cost[front].tolist()


@pytest.mark.slow
@pytest.mark.parametrize("seed", [0, 1])
def test_it_finds_exactly_the_true_front_of_the_tiny_study(seed):
    study = load_study(TINY, {"seed": seed})
    failures = draw_failures(study, "search")
    true = Evaluator(study, failures).figures(exhaustive_front(study, failures))
    assert space_size(study) >= 6 and len(true["cost"]) >= 4
    assert max(map(len, study.network.suppliers)) > 1

    searches = [PaperSearch(study, failures, run + 1) for run in range(study.settings.paper.runs)]
    plans, cost, downtime = zip(*(search.last_generation(finish(search)) for search in searches), strict=True)
    found = np.array([np.concatenate(cost), np.concatenate(downtime)])
    found = found[:, front_of(*found, Plans.concatenate(plans).units)]
    np.testing.assert_allclose(found, [true["cost"], true["downtime"]], rtol=1e-12)
