"""How fast plans are evaluated, and how time and memory grow.

paper-large, fleet-2000   100 random plans on 100 scenarios: one core, warm, nothing remembered
scaling                   paper-large with ten times the rates, the parts, the scenarios and the plans
paper-run                 `sparefront run` of paper-large by the paper's method on 2 cores, from cold
one-run                   the same with a single run, which should still keep both cores busy
large-run, fleet-run      paper-large and fleet-2000 as they are shipped, and then 100 plans of each front as above
help                      `sparefront --help`
pymoo                     pymoo's NSGA-II over the plain simulator, on paper-large
"""

import argparse
import importlib.util
import statistics
import tempfile
import time
import tracemalloc
from pathlib import Path

import numpy as np
import polars as pl
from fleets import STUDIES, resized
from timing import SPAREFRONT, hardware, parse_with_rows, timed, timed_run

from sparefront.demand.sampling import draw_failures
from sparefront.model.plans import Plans
from sparefront.model.units import ECHELONS
from sparefront.simulation.choice import evaluator_for
from sparefront.simulation.cores import use_threads
from sparefront.simulation.device import use_device
from sparefront.simulation.evaluator import Evaluator
from sparefront.tables.loading import load_study
from sparefront.tables.plans import read_plans

LARGE, FLEET = STUDIES / "paper-large", STUDIES / "fleet-2000"
PLANS = SCENARIOS = 100


def random_plans(study, count, rng):
    """A target of 1 to 4 and a reorder point for each part and echelon, any repair level, and any suppliers."""
    target = rng.integers(1, 5, (count, len(study.parts), ECHELONS))
    at_sites = (values[..., study.network.echelon - 1] for values in (target, rng.integers(target)))
    is_spare = (study.depth > 0)[:, None]
    target, reorder = (np.where(is_spare, values, none) for values, none in zip(at_sites, (0, -1), strict=True))
    # A part is discarded only if it cannot be repaired, since a discard is less work.
    choices = [np.flatnonzero(own[:ECHELONS] if own[:ECHELONS].any() else own) + 1 for own in study.allowed]
    level = np.column_stack([rng.choice(own, count) for own in choices])
    supplier = np.column_stack([rng.choice(own, count) for own in study.network.suppliers])
    return Plans(target, reorder, level, supplier)


def our_work(study, plans=PLANS, scenarios=SCENARIOS):
    """A function that evaluates the plans, already run once, and the most removals that it simulates."""
    failures = draw_failures(study, "search", scenarios)
    evaluator, population = Evaluator(study, failures), random_plans(study, plans, np.random.default_rng(0))
    evaluator.figures(population)
    return lambda: evaluator.figures(population), plans * study.paths.depth[failures.path].sum()


def yardstick_work(yardstick, folder, table=None):
    """On the plans of a table, or else on random ones."""
    study, rng = yardstick.Study(folder), np.random.default_rng(0)
    evaluate, plans = yardstick.evaluator(study, study.draw_failures(SCENARIOS, rng)), study.random_plans(PLANS, rng)
    if table is not None:
        read = (study.read_plans(_records(own))[1] for own in table.partition_by("plan"))
        plans = yardstick.Plans(*map(np.concatenate, zip(*read, strict=True)))
    evaluate(study.random_plans(1, rng))
    return lambda: evaluate(plans)


def _records(table):
    return [{name: value for name, value in row.items() if value is not None} for row in table.iter_rows(named=True)]


def median_seconds(works, repeats):
    """Processor time, of all threads. They take turns, so that a change in the machine's speed meets them all alike."""
    seconds = [[] for _ in works]
    for _ in range(repeats):
        for work, own in zip(works, seconds, strict=True):
            began = time.process_time()
            work()
            own.append(time.process_time() - began)
    return [statistics.median(own) for own in seconds]


def working_megabytes(work):
    """The peak of what one call allocates in Python and NumPy. The kernel's own buffers have a fixed size."""
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def evaluation(folder, repeats, yardstick):
    yield from race(*our_work(load_study(folder)), repeats, yardstick and yardstick_work(yardstick, folder))


def run_and_front(folder, overrides, repeats, yardstick):
    """The plans are evenly spaced along the front. A run evaluates such plans with the incremental simulator."""
    with tempfile.TemporaryDirectory() as scratch:
        yield str(timed_run(folder, results := Path(scratch, "results"), overrides, cache=Path(scratch, "cache")))
        names = pl.read_parquet(results / "front.parquet")["plan"]
        names = names[np.unique(np.linspace(0, len(names) - 1, PLANS).astype(int))]
        table = pl.scan_parquet(results / "plans.parquet").filter(pl.col("plan").is_in(names.implode())).collect()
    study = load_study(folder)
    failures, plans = draw_failures(study, "search", SCENARIOS), read_plans(study, table)[1]
    evaluator, removals = evaluator_for(study, failures), len(plans) * study.paths.depth[failures.path].sum()
    evaluator.figures(plans[:1])
    yield f"{len(plans)} plans of its front:"
    theirs = yardstick and yardstick_work(yardstick, folder, table)
    yield from race(lambda: evaluator.figures(plans), removals, repeats, theirs)


def race(work, removals, repeats, their_work):
    ours, *theirs = median_seconds([work, *([their_work] if their_work else [])], repeats)
    yield f"{ours:.4f} s, {ours / removals * 1e9:.1f} ns a removal"
    yield from (f"yardstick {seconds:.4f} s: we are {seconds / ours:.2f} times as fast" for seconds in theirs)


def scaling():
    study = load_study(LARGE)
    with tempfile.TemporaryDirectory() as folder:
        more_parts = load_study(resized(LARGE, 10 * len(study.spares)).write(Path(folder)))
    works = {
        "as it is": our_work(study)[0],
        "rates x 10": our_work(load_study(LARGE, {"failure_scale": 10}))[0],
        "parts x 10": our_work(more_parts)[0],
        "scenarios x 10": our_work(study, scenarios=10 * SCENARIOS)[0],
        "plans x 10": our_work(study, plans=10 * PLANS)[0],
    }
    seconds = median_seconds(works.values(), 11)
    for (name, work), own in zip(works.items(), seconds, strict=True):
        yield f"{name:<16}{own:.4f} s, {own / seconds[0]:4.1f} times, working memory {working_megabytes(work):.0f} MB"


def cold_run(study, overrides):
    with tempfile.TemporaryDirectory() as folder:
        return timed_run(study, Path(folder, "results"), overrides, cache=Path(folder, "cache"))


def paper_run(overrides, yardstick):
    """The yardstick is timed before and after, and credited with perfect use of both cores and no other work."""
    works = [yardstick_work(yardstick, LARGE)] if yardstick else []
    before, timing = median_seconds(works, 11), cold_run(LARGE, ["methods=[paper]", *overrides])
    yield str(timing)
    if yardstick:
        generation = statistics.mean(before + median_seconds(works, 11))
        theirs = generation * _generations(load_study(LARGE, overrides)) / 2
        yield f"yardstick {theirs:.1f} s: we take {timing.seconds / theirs:.2f} of that"


def help_time():
    yield f"{statistics.median(timed([*SPAREFRONT, '--help']).seconds for _ in range(7)):.2f} s"


def pymoo_time(overrides):
    from pymoo_baseline import seconds_a_generation  # only this row needs pymoo

    study = load_study(LARGE, overrides)
    seconds = seconds_a_generation(study, generations=3)
    hours = seconds * _generations(study) / 2 / 3600
    yield f"{seconds:.1f} s a generation; at that rate paper-run would take {hours:.1f} hours on 2 cores"


def _generations(study):
    return study.settings.paper.runs * (study.settings.paper.generations + 1)


def _imported(folder):
    spec = importlib.util.spec_from_file_location("yardstick", folder / "yardstick.py")
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


def main():
    rows = {
        "paper-large": lambda: evaluation(LARGE, 31, yardstick),
        "fleet-2000": lambda: evaluation(FLEET, 2, yardstick),
        "scaling": scaling,
        "paper-run": lambda: paper_run(options.set, yardstick),
        "one-run": lambda: [cold_run(LARGE, ["methods=[paper]", *options.set, "paper.runs=1"])],
        "large-run": lambda: run_and_front(LARGE, options.set, 31, yardstick),
        "fleet-run": lambda: run_and_front(FLEET, options.set, 2, yardstick),
        "help": help_time,
        "pymoo": lambda: pymoo_time(options.set),
    }
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--yardstick", type=Path, metavar="FOLDER", help="holds yardstick.py, a simulator to race")
    parser.add_argument("--set", action="append", default=[], metavar="KEY=VALUE", help="for the runs and for pymoo")
    options = parse_with_rows(parser, list(rows))
    if options.yardstick and not (options.yardstick / "yardstick.py").is_file():
        parser.error(f"{options.yardstick} has no yardstick.py")
    yardstick = options.yardstick and _imported(options.yardstick)
    use_device("cpu", threads=1)
    use_threads(1)
    print(hardware(), flush=True)
    for row in options.rows:
        for line in rows[row]():
            print(f"{row:<13}{line}", flush=True)


if __name__ == "__main__":
    main()
