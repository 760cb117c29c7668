"""What the families method gains, in cost + price x downtime, on scenarios that no search or validation has seen.

paper-large                against the paper's method
test-benches, fleet-2000   against the usual two steps (two_steps.py), on the network of our plan for that price

At each price a method enters the plan that its validation scenarios say is best. Below 0%, families is better.
The margin is that of a 95% interval of the difference, with both plans on the same scenarios.
"""

import argparse
import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np
import polars as pl
from fleets import STUDIES
from timing import parse_with_rows, timed_run
from two_steps import two_step_plans

from sparefront.analysis.validation import figures_frame
from sparefront.model.investment import outlay
from sparefront.model.plans import Plans
from sparefront.model.units import HOURS_A_YEAR
from sparefront.native.cache import kernel_cache
from sparefront.simulation.by_family import family_tallies
from sparefront.simulation.device import use_device
from sparefront.tables.plans import read_plans
from sparefront.tables.store import read_study, read_table, scan_table

PRICES = [0, 10, 30, 100, 300, 1000, 3000, 10_000, 30_000, 100_000, 1_000_000]  # of a day's downtime
FAILURES, MOST_SCENARIOS = 3_000_000, 20_000


def entered(study, results, method, prices):
    """[price] a method's plans. Beside another method, its front is validated again as if it had run alone."""

    def named(names):
        rows = scan_table(results / "plans.parquet").filter(pl.col("plan").is_in(names)).collect()
        found, plans = read_plans(study, rows)
        return plans[[found.index(name) for name in names]]

    if method not in study.settings.methods:
        raise SystemExit(f"{results} has no results of the method '{method}'.")
    front = read_table(results / "front.parquet")
    if len(study.settings.methods) > 1:
        names = read_table(results / "merged_fronts.parquet").filter(method=method)["plan"].to_list()
        front = figures_frame(study, names, named(names), "validation")
    return named([front["plan"][(front["cost"] + price * front["downtime"]).arg_min()] for price in prices.tolist()])


def in_two_steps(study, suppliers, prices):
    networks, which = np.unique(suppliers, axis=0, return_inverse=True)
    plans = [two_step_plans(study, network, prices[which == number]) for number, network in enumerate(networks)]
    return Plans.concatenate(plans)[np.argsort(np.argsort(which, kind="stable"))]


def compare(results, rival, prices):
    study = read_study(results)
    ours = entered(study, results, "families", prices)
    theirs = entered(study, results, rival, prices) if rival == "paper" else in_two_steps(study, ours.supplier, prices)

    scenarios = int(min(FAILURES / (study.rate.sum() * study.end_hour / HOURS_A_YEAR), MOST_SCENARIOS))
    unseen = {"seed": study.settings.seed + 1, "validation_scenarios": scenarios}
    fresh, both = replace(study, settings=study.settings.model_copy(update=unseen)), Plans.concatenate([ours, theirs])
    figures = family_tallies(fresh, both, "validation", by=("scenario",)).figures(fresh, outlay(fresh, both))
    cost, downtime = (figures[name].reshape(2, len(prices), scenarios) for name in ("cost", "downtime"))
    values = cost + prices[:, None] * downtime
    our_value, their_value = values.mean(axis=-1)
    margin = 1.96 * (values[0] - values[1]).std(axis=-1, ddof=1) / np.sqrt(scenarios) / their_value

    print(f"{scenarios:,} fresh scenarios\n\n| Price | families | {rival} | Difference | Margin |\n" + "|--:" * 5 + "|")
    for price, our, their, within in zip(prices, our_value, their_value, margin, strict=True):
        print(f"| {price:,.0f} | {our:,.0f} | {their:,.0f} | {our / their - 1:+.2%} | {within:.2%} |")
    print(f"\nMean difference {(our_value / their_value - 1).mean():+.2%}\n", flush=True)


def main():
    rivals = {"paper-large": "paper", "test-benches": "two steps", "fleet-2000": "two steps"}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--results", type=Path, metavar="FOLDER", help="finished results of the one row named")
    parser.add_argument("--prices", type=float, nargs="+", default=PRICES)
    options = parse_with_rows(parser, list(rivals))
    if options.results and len(options.rows) > 1:
        parser.error("name the one row that --results is for")
    use_device("auto", cache=kernel_cache())
    for row in options.rows:
        with tempfile.TemporaryDirectory() as scratch:
            results = options.results or Path(scratch, "results")
            if not options.results:
                timed_run(STUDIES / row, results)
            print(f"{row}, ", end="")
            compare(results, rivals[row], np.array(options.prices, float))


if __name__ == "__main__":
    main()
