"""How long each job will take, roughly. The progress bar corrects that by the pace of the run itself.

The numbers are seconds of a run on the two cores of docs/performance.md. A job that has one of them counts half.
"""

from sparefront.model.study import Study

_OTHER_JOBS = 1.0


def seconds_by_rule(study: Study, rules: list[str]) -> dict[str, float]:
    settings, is_network = study.settings, len(study.sites) > 1
    shelves = len(study.spares) * len(study.sites) / 1e3
    removals = float(study.expected_removals[study.spares].sum()) / 1e6 * (1 if is_network else 0.4)
    validated = removals * settings.validation_scenarios
    examined = validated if study.lots.are_single else min(validated, 3)

    is_rough = is_network and (not study.lots.are_single or study.rate_cv.any() or study.tempo is not None)
    search = 0.5 + min(2 * shelves, 6) * is_network + shelves * (3 if is_rough or not is_network else 1)
    validation = 0.4 + 0.12 * shelves + 1.6 * validated
    if study.owned.any():
        search, validation = 1.6 * search, 1.5 * validation + search
    if study.policies:
        from sparefront.search.operations.budget import budget_of

        budget, with_starts = budget_of(study), removals + 5e-6
        search += 0.4 * budget.scenarios * budget.simulations * with_starts
        validation += 0.2 * budget.plans * with_starts * settings.validation_scenarios
        examined = 15

    generations = settings.paper.generations * settings.paper.population / 50_000
    seconds = {
        "tables": 0.8,
        "scenarios": 0.1 + 0.2 * removals * settings.scenarios,
        "families": search,
        "paper_run": 0.1 + generations * (0.5 + 1.5 * shelves + 150 * removals * settings.scenarios),
        "exhaustive": 15,
        "validate_front": validation,
        "backtest": 0.5 + 0.5 * shelves,
        "assess_plans": 0.3 + 0.06 * shelves + examined,
        "unit_changes": 0.4 + 0.8 * examined,
        "figures": 1,
        "documents": 0.6 + 0.04 * shelves,
    }
    return {rule: seconds.get(rule, _OTHER_JOBS) for rule in rules}
