"""What it gains to search with the operations: our front, beside the one that is found without them.

Both are then simulated with the operations, on the same fresh scenarios. Each of the other front's plans is a budget.
Ours for that budget is the plan of least downtime that costs no more, and it is `worse` or `better` if the two 95%
intervals of downtime do not meet. The gain is the share of that plan's downtime that ours removes.
"""

import argparse
import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np
from fleets import STUDIES
from timing import parse_with_rows

from sparefront.analysis.validation import validate
from sparefront.demand.steady import steady
from sparefront.model.operations import POLICIES
from sparefront.search.dominance import front_of
from sparefront.search.families import choose_designs, combine_families, family_tasks
from sparefront.search.operations.steering import steer, without_operations
from sparefront.steps.families import task_results
from sparefront.steps.job import Job
from sparefront.tables.loading import load_study

ROWS = {"all": POLICIES, "loans": ["loans"], "cannibalisation": ["finite fleet", "cannibalisation"]}


def with_only(study, policies):
    operations = study.operations
    for policy in set(POLICIES) - set(policies):
        operations = operations.without(policy)
    return replace(study, operations=operations)


def front_without_operations(study):
    plain = without_operations(study)
    designs = choose_designs(steady(plain))
    with tempfile.TemporaryDirectory() as scratch:
        results = task_results(Job(Path(scratch)), family_tasks(plain, designs))
    return combine_families(plain, designs, results)


def validated_front(study, plans):
    rows = validate(study, [""] * len(plans), plans)
    return rows[front_of(rows["cost"].to_numpy(), rows["downtime"].to_numpy(), plans.units)]


def compare(name, ours, theirs):
    best = ours[(np.searchsorted(ours["cost"], theirs["cost"] * (1 + 1e-9), side="right") - 1).clip(0)]
    gain = (1 - best["downtime"] / theirs["downtime"]).to_numpy()
    worse = (best["downtime_low"] > theirs["downtime_high"]).sum()
    better = (best["downtime_high"] < theirs["downtime_low"]).sum()
    print(
        f"{name:<16}{len(theirs)} budgets: {worse} worse, {better} better. Gain: least {gain.min():.1%}, "
        f"median {np.median(gain):.1%}, most {gain.max():.1%}",
        flush=True,
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--study", type=Path, default=STUDIES / "squadron")
    options = parse_with_rows(parser, ROWS)
    whole = load_study(options.study)
    found = front_without_operations(whole)
    for row in options.rows:
        study = with_only(whole, ROWS[row])
        ours = steer(study, found)
        compare(row, validated_front(study, ours), validated_front(study, found))
