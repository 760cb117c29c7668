"""How long each job will take, roughly. The progress bar corrects that by the pace of the run itself.

The numbers are seconds on two cores of a server, fitted to runs of the examples. Jobs side by side share theirs.
"""

from sparefront.model.study import Study
from sparefront.native.cache import kernel_cache

_OTHER_JOBS = 1.0


def seconds_compiling(study: Study) -> dict[str, float]:
    """By the rule that waits for a kernel. An empty cache is taken to need every kernel, and any other none."""
    cache, methods = kernel_cache(), study.settings.methods
    lacks_loops, lacks_events = (not cache or not any(cache.glob(own)) for own in ("*.kernel", "events-*"))
    if study.operations is not None:
        return {"families" if "families" in methods else "paper_run": 18 * lacks_events}
    if set(methods) != {"families"}:  # even when compiled, the batched kernel takes a second to load
        return {"paper_run" if "paper" in methods else "exhaustive": 1 + 4.5 * lacks_loops}
    return {"validate_front": 1.5 * lacks_loops}


def seconds_by_rule(study: Study, rules: list[str]) -> dict[str, float]:
    settings, is_network = study.settings, len(study.sites) > 1
    shelves = len(study.spares) * len(study.sites) / 1e3
    removals = float(study.expected_removals[study.spares].sum()) / 1e6 * (1 if is_network else 0.55)
    validated = removals * settings.validation_scenarios
    examined = validated if study.lots.are_single else min(validated, 2)

    is_rough = is_network and (not study.lots.are_single or study.rate_cv.any() or study.tempo is not None)
    designs = min(6 * shelves, 4.5) * is_network * (2.5 if study.needs.any() else 1)
    search = 0.7 + designs + shelves * (2.2 if is_rough else 0.72 if is_network else 1.4)
    if max(map(len, study.families), default=0) > 0.75 * len(study.spares):  # one family has one core
        search += 1.5 * shelves
    validation = 0.4 + 0.12 * shelves + 1.6 * validated
    if not is_network and not study.lots.are_single:  # a store's front has many plans, however few its parts
        search, validation = search + 0.8, validation + 0.6
    if study.owned.any():
        search, validation = 1.6 * search, 1.4 * validation + search / 2
    if study.policies:
        from sparefront.search.operations.budget import budget_of

        budget, with_starts = budget_of(study), removals + 5e-6
        search += 0.65 * budget.scenarios * budget.simulations * with_starts
        validation += 0.7 * budget.plans * with_starts * settings.validation_scenarios
        examined = min(8 * validated, 13)

    generations = settings.paper.generations * settings.paper.population / 50_000
    seconds = {
        "tables": 0.8,
        "scenarios": 0.1 + 0.2 * removals * settings.scenarios,
        "families": search,
        "paper_run": 0.25 + generations * (0.2 + 0.7 * shelves + 60 * removals * settings.scenarios),
        "exhaustive": 2,
        "validate_front": validation,
        "backtest": 0.5 + 0.7 * shelves,
        "assess_plans": 0.4 + 0.11 * shelves + 1.15 * examined,
        "unit_changes": 0.4 + (0.9 if study.policies else 0.45) * examined,
        "figures": 0.5,
        "documents": 0.8 + (0.03 if is_network else 0.7) * shelves,
    }
    return {rule: seconds.get(rule, _OTHER_JOBS) for rule in rules}
