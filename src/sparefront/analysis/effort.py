"""How far the costly analyses go. Work is counted in removals, not seconds, so results never depend on the machine."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from sparefront.analysis.trials import assemblies
from sparefront.model.plans import Plans
from sparefront.model.study import Study
from sparefront.model.units import Ints

_WORK = 2e7  # removals x plans: a few seconds of the evaluator
_RISK_PASSES = 5  # about what the three other failure rates take
_LEAST_REMOVALS = 3000  # starting on a family takes as long as so many would
_CELLS = 2e7  # stock policies held at once
_MOST_LOTS, _LEAST_SCENARIOS = 3e6, 100
_LEAST_SLOTS = 48  # for all the plans together
_LEAST_SLOTS_A_PLAN = 10
# With operations every simulation is of the whole fleet, and each change of one unit takes one.
_EVENT_WORK, _EVENT_PASSES = 3e7, 50  # removals for all the plans, and about how many simulations each takes
_FEWEST_CHANGES = 12


def examined_plans(
    study: Study, names: Sequence[str], marked: Sequence[str], load: Callable[[list[str]], Plans]
) -> list[str]:
    """The plans that get every analysis: all in a small study, the marked ones in a large one, and some in between."""
    if study.operations is not None:
        each = _EVENT_PASSES * _event_removals(study) * study.settings.validation_scenarios
        return _spread(names, marked, min(int(_EVENT_WORK / each), len(names)))
    count = min(len(names), _plans_that_fit(study)) if sum(_removals(study)) * _RISK_PASSES <= _WORK else 0
    while count > len(set(marked)):
        chosen = _spread(names, marked, count)
        if _work(study, load(chosen)) <= _WORK:
            return chosen
        count //= 2
    return _spread(names, marked, 0)


def on_fewer_scenarios(study: Study) -> Study:
    """The study as the costly analyses simulate it. Lots are slower to evaluate, so a large study of them gets fewer
    validation scenarios there. Its thousands of parts average out what each scenario leaves to chance.
    So does a large study with operations."""
    removals = study.expected_removals[study.spares].sum()
    scenarios = max(int(_MOST_LOTS / max(removals, 1)), _LEAST_SCENARIOS)
    if study.operations is not None:
        scenarios = max(int(_EVENT_WORK / _EVENT_PASSES / 3 / _event_removals(study)), _LEAST_SCENARIOS)
    if (study.lots.are_single and study.operations is None) or scenarios >= study.settings.validation_scenarios:
        return study
    return replace(study, settings=study.settings.model_copy(update={"validation_scenarios": scenarios}))


def slots_a_plan(study: Study, plans: Plans) -> int:
    """How many variants of each plan may be evaluated in the search for the best changes of one unit."""
    if study.operations is not None:
        return max(whole_fleet_changes(study, plans) // 2, _LEAST_SLOTS_A_PLAN)
    is_small = sum(_removals(study)) * _RISK_PASSES <= _WORK and len(plans) <= _plans_that_fit(study)
    if is_small and _work(study, plans) <= _WORK:
        return 2 * len(study.spares) * len(study.sites) + 1
    slots = max(min(_WORK / sum(_removals(study)), _CELLS / plans.target[0].size), _LEAST_SLOTS)
    return max(int(slots) // len(plans), _LEAST_SLOTS_A_PLAN)


def whole_fleet_changes(study: Study, plans: Plans) -> int:
    """How many changes of one unit to each plan may get a simulation of the whole fleet to themselves."""
    each = len(plans) * _event_removals(study) * study.settings.validation_scenarios
    return int(np.clip(_EVENT_WORK / each, _FEWEST_CHANGES, 4 * _EVENT_PASSES))


def _event_removals(study: Study) -> float:
    """In one scenario, which takes a moment even without any."""
    return float(study.expected_removals.sum()) + 5


def _spread(names: Sequence[str], marked: Sequence[str], count: int) -> list[str]:
    chosen = set(marked)
    others = [name for name in names if name not in chosen]
    room = max(count - len(chosen), 0)
    chosen.update(others[(2 * step + 1) * len(others) // (2 * room)] for step in range(room))
    return [name for name in names if name in chosen]


def _slots_needed(study: Study) -> Ints:
    """[part] about the slots that it takes to try every change to it and to the parts inside it."""
    return 1 + 2 * len(np.unique(study.network.echelon)) * assemblies(study).sum(axis=0)


def _plans_that_fit(study: Study) -> int:
    policies = _slots_needed(study).max() * len(study.parts) * len(study.sites)
    return int(_CELLS / policies)


def _work(study: Study, plans: Plans) -> float:
    """Along a front a family has few distinct plans, and each is evaluated once."""
    slots = _slots_needed(study)
    return sum(
        len(plans.of_parts(family).distinct()[0]) * (slots[family].max() + _RISK_PASSES) * removals
        for family, removals in zip(study.families, _removals(study), strict=True)
    )


def _removals(study: Study) -> list[float]:
    """Each family's, in all the validation scenarios."""
    removals = study.expected_removals * study.settings.validation_scenarios
    return [max(removals[family].sum(), _LEAST_REMOVALS) for family in study.families]
