"""How fast the simulator of events is: processor time for each removal and plan, warm, on one core.

paper-large   100 random plans on 100 scenarios, with no policy on and with all, beside --yardstick if it is given
scaling       with all policies: ten times the removals, and a million times the machines
"""

import argparse
import importlib.util
from dataclasses import replace
from pathlib import Path

import numpy as np
import polars as pl
from operated import with_every_policy
from speed import LARGE, PLANS, SCENARIOS, median_seconds, random_plans, yardstick_work

from sparefront.demand.sampling import draw_failures
from sparefront.model.build import build_study
from sparefront.simulation.cores import use_threads
from sparefront.simulation.events.evaluator import EventEvaluator
from sparefront.tables.loading import load_study


def work_of(study, plans, scenarios=SCENARIOS):
    """A function that evaluates the plans, the removals that it simulates, and what the policies did.

    A finite fleet's failures that do not happen are not counted as removals.
    """
    failures = draw_failures(study, "search", scenarios)
    evaluator = EventEvaluator(study, failures)
    outcome, depth = evaluator.outcome(plans), study.paths.depth[failures.path]
    tallies = outcome.tallies[0]
    happened = tallies["demands"].mean() * scenarios / ((depth > 0) & (failures.hour >= study.warmup_hours)).sum()
    acted = f"{happened:.0%} of the failures happen"
    if study.operations.policies:
        load = outcome.shops["busy_hours"].mean(axis=0).sum() / study.horizon_hours / study.operations.capacity.sum()
        acted += (
            f"; a scenario has {tallies['loans'].mean():.2f} loans and {tallies['cannibalisations'].mean():.2f} moves;"
            f" shops are {load:.0%} loaded, with {outcome.shops['queue_hours'].sum(1).mean() / study.horizon_hours:.1f}"
            " units queueing"
        )
    return lambda: evaluator.figures(plans), len(plans) * depth.sum() * happened, acted


def show(rows, repeats, yardstick=None):
    works = [work for work, _, _ in rows.values()]
    seconds = median_seconds([*works, yardstick] if yardstick else works, repeats)
    most = next(iter(rows.values()))[1]
    if yardstick:
        print(f"  yardstick: {seconds[-1] / most * 1e9:.0f} ns")
    for (name, (_, removals, acted)), own in zip(rows.items(), seconds, strict=False):
        ratio = f", {own / removals / (seconds[-1] / most):.2f} times the yardstick's" if yardstick else ""
        print(f"  {name}: {own / removals * 1e9:.0f} ns{ratio} ({acted})")


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--yardstick", type=Path, help="yardstick.py, which drives a plain C simulator")
    parser.add_argument("--repeats", type=int, default=7)
    options, yardstick = parser.parse_args(), None
    if options.yardstick:
        spec = importlib.util.spec_from_file_location("yardstick", options.yardstick)
        spec.loader.exec_module(module := importlib.util.module_from_spec(spec))
        yardstick = yardstick_work(module, LARGE)
    use_threads(1)

    study = load_study(LARGE, {"simulator": "events"})
    plans = random_plans(study, PLANS, np.random.default_rng(0))
    # With the paper's stock hardly a machine would wait, and the policies would have nothing to do.
    lean = replace(plans, target=plans.target // 3, reorder=plans.target // 3 - 1)
    operated = with_every_policy(study, plans)
    print("paper-large")
    rows = {"no policy": work_of(study, plans), "all": work_of(operated, plans), "all, lean": work_of(operated, lean)}
    show(rows, options.repeats, yardstick)

    print("scaling")
    longer = build_study(operated.tables, operated.settings.model_copy(update={"horizon_days": 3650}))
    busier = build_study(study.tables, study.settings.model_copy(update={"failure_scale": 10}))

    def more_machines(of, times):
        fleet = of.tables["fleet"].with_columns(pl.col("count") * times, pl.col("hours_per_year") / times)
        return build_study(of.tables | {"fleet": fleet}, of.settings)

    rows = {
        "as above": work_of(operated, lean[:20]),
        "10 times the horizon": work_of(longer, lean[:20]),
        "10 times the rates and machines": work_of(with_every_policy(more_machines(busier, 10), plans), lean[:20]),
        "1,000,000 times the machines": work_of(more_machines(operated, 1e6), lean[:20]),
    }
    show(rows, options.repeats)


if __name__ == "__main__":
    main()
