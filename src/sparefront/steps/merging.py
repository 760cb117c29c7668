"""The steps that turn what the searches found into merged fronts, and those into the answer."""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import chain
from pathlib import Path

import numpy as np
import polars as pl

from sparefront.analysis.details import DETAILS
from sparefront.analysis.marks import CURRENT, current_plan
from sparefront.analysis.validation import figures_frame, validate
from sparefront.model.plans import Plans
from sparefront.model.shop_work import may_be_offered
from sparefront.model.study import Study
from sparefront.model.units import Ints
from sparefront.search.dominance import front_of
from sparefront.shares import stretch, tell_share
from sparefront.steps.comparing import paper_files
from sparefront.steps.job import Job
from sparefront.steps.other_fronts import (
    BASES,
    PURCHASE,
    Validated,
    base_candidates,
    base_front,
    plan_names,
    purchase_front,
)
from sparefront.steps.outputs import CANDIDATES, OFFERED, VALIDATED
from sparefront.steps.packed import CompactPlans, pieces_of, read_packed, write_compact
from sparefront.tables.checks.operations import overload_warning
from sparefront.tables.plans import plans_frame
from sparefront.tables.store import write_pieces

_OBJECTIVES = ("cost", "downtime")
_MERGED = 0.25  # the share of the job that is done by then


def merge_fronts(job: Job) -> None:
    """Each run's front, each method's merged front, and the candidates: the plans that go on to validation."""
    study = job.study()
    job.say("Merging the fronts.")
    runs, merged, named, chosen = [], [], [], []
    for method in sorted(set(study.settings.methods)):
        with stretch(0, 0.7 * _MERGED):
            if method == "paper":
                plans, figures, fronts = _merge_runs(study, paper_files(job, "last_generation"))
            else:
                plans, figures, fronts = _only_run(study, job.results / "runs" / method / "found.parquet")
        names = pl.Series(plan_names(method, len(plans)))
        figures = figures.select(pl.lit(method).alias("method"), names.alias("plan"), pl.exclude("plan"))
        runs.append(fronts.select(pl.lit(method).alias("method"), pl.all()))
        merged.append(figures[_front(study, figures, plans)])
        named.append(figures.select("method", "plan", *_OBJECTIVES))
        chosen.append(plans)
    job.write("run_fronts.parquet", pl.concat(runs))
    job.write("merged_fronts.parquet", pl.concat(merged))

    # The plans for the worst base are validated with the others, since much of that work is the same for any number.
    plans, described = Plans.concatenate(chosen), pl.concat(named)
    lifted = base_candidates(study, plans, described)
    methods = [*described["method"], *[BASES] * len(lifted)]
    every_name = [*described["plan"], *plan_names(BASES, len(lifted))]
    write_compact(Plans.concatenate([plans, lifted]), job.results / CANDIDATES, method=methods, plan=every_name)
    tell_share(_MERGED)


def validate_front(job: Job) -> None:
    """The answer: the candidates that are on the Pareto front of the validation scenarios, and the other fronts."""
    study, stored = job.study(), CompactPlans(job.results / CANDIDATES)
    plans, named = stored[:], stored.described
    job.say(f"Evaluating {len(plans)} plans on {study.settings.validation_scenarios} fresh scenarios.")
    with stretch(_MERGED, validated := 0.5 if study.owned.any() else 0.85):
        rows = validate(study, named["plan"].to_list(), plans)
    is_lifted = (named["method"] == BASES).to_numpy()
    best = _front(study, rows.select(_OBJECTIVES).filter(~is_lifted), plans[: (~is_lifted).sum()])
    del plans  # a large fleet's plans and details fill much of the memory
    front, lifted = (Validated(stored[own], rows[own]) for own in (best, np.flatnonzero(is_lifted)))
    del rows
    if warning := overload_warning(study, front.rows["plan"].to_list(), front.plans):
        job.say(f"Warning: {warning}")
    job.write("front.parquet", front.rows.drop(DETAILS).insert_column(1, named["method"][best]))

    with stretch(validated, 0.9):
        others, by_purchase = [], purchase_front(job, front)
    for name, method, other in (
        ("purchase_front", PURCHASE, by_purchase),
        ("base_front", BASES, base_front(study, front, lifted)),
    ):
        if other is not None:
            job.write(f"{name}.parquet", other.rows.drop(DETAILS).insert_column(1, pl.lit(method).alias("method")))
            others.append(other)
    is_named = named["plan"].is_in([*front.rows["plan"], *job.read("merged_fronts.parquet")["plan"]]).to_numpy()
    frames = [_frames(study, named["plan"], stored, np.flatnonzero(is_named))]
    frames += [_frames(study, own.rows["plan"], own.plans, np.arange(len(own.plans))) for own in others]
    job.meanwhile(partial(write_pieces, chain(*frames), job.results / "plans.parquet"))

    rows = pl.concat([own.rows for own in (front, *others)])
    write_compact(Plans.concatenate([own.plans for own in (front, *others)]), job.results / OFFERED, plan=rows["plan"])
    with stretch(0.9, 0.95):
        today = [] if (current := current_plan(study)) is None else [validate(study, [CURRENT], current)]
    job.write(VALIDATED, pl.concat([rows, *today]))


def _frames(study: Study, names: pl.Series, plans: Plans | CompactPlans, wanted: Ints) -> Iterator[pl.DataFrame]:
    """The wanted plans as tables, a few at a time."""
    for piece in pieces_of(len(wanted), len(study.parts), len(study.sites)):
        yield plans_frame(study, names[wanted[piece]].to_list(), plans[wanted[piece]])


def _merge_runs(study: Study, last_generations: Sequence[Path]) -> tuple[Plans, pl.DataFrame, pl.DataFrame]:
    """The plans of the merged front, their figures, and each run's front."""
    fronts, kept = [], []
    for run, path in enumerate(last_generations, 1):
        plans, objectives = read_packed(study, path)
        front = _front(study, objectives, plans)
        fronts.append(objectives[front].select(pl.lit(run, pl.Int64).alias("run"), *_OBJECTIVES))
        kept.append(plans[front])
    points, plans = pl.concat(fronts), Plans.concatenate(kept)
    front = _front(study, points, plans)
    plans = plans[front].without_closed_stock(study)
    # Sums in another order differ in the last digit, and the merged front must be the runs' own points.
    return plans, _search_figures(study, plans).with_columns(points[front].select(_OBJECTIVES)), points


def _only_run(study: Study, found: Path) -> tuple[Plans, pl.DataFrame, pl.DataFrame]:
    """All the plans stay, even those beaten on the search scenarios: the families method judged them on more."""
    plans = read_packed(study, found)[0].without_closed_stock(study)
    figures = _search_figures(study, plans)
    order = np.lexsort((figures["downtime"], figures["cost"]))
    plans, figures = plans[order], figures[order]
    return plans, figures, figures[_front(study, figures, plans)].select(pl.lit(1, pl.Int64).alias("run"), *_OBJECTIVES)


def _search_figures(study: Study, plans: Plans) -> pl.DataFrame:
    return figures_frame(study, [""] * len(plans), plans, "search")


def _front(study: Study, figures: pl.DataFrame, plans: Plans) -> Ints:
    """Of the plans that overload no shop, unless all do."""
    among = np.flatnonzero(may_be_offered(study, plans))
    cost, downtime = (figures[name].to_numpy()[among] for name in _OBJECTIVES)
    return among[front_of(cost, downtime, plans.units[among])]
