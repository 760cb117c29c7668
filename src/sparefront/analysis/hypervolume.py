"""How far each run falls short of its method's merged front, by the area that a front dominates.

The area ends at twice the greatest cost and downtime on the method's run fronts, so each method has its own scale.
"""

import moocore
import numpy as np
import polars as pl

_OBJECTIVES = ("cost", "downtime")
_SAME_AREA = 1e-10  # relative: what rounding in the objectives can add up to


def hypervolume_table(run_fronts: pl.DataFrame) -> pl.DataFrame:
    """A row for each method and run: the extremes of its front, its hypervolume and difference_percent."""
    extremes = run_fronts.group_by("method", "run").agg(
        min_cost=pl.min("cost"),
        max_cost=pl.max("cost"),
        min_downtime=pl.min("downtime"),
        max_downtime=pl.max("downtime"),
    )
    areas = _hypervolumes(run_fronts, run_fronts, ["method", "run"])
    return extremes.join(areas, on=["method", "run"]).sort("method", "run")


def convergence(histories: pl.DataFrame, run_fronts: pl.DataFrame) -> pl.DataFrame:
    """Hypervolume and difference_percent for each method, run and generation, on the scale of the table."""
    return _hypervolumes(histories, run_fronts, ["method", "run", "generation"])


def _hypervolumes(fronts: pl.DataFrame, run_fronts: pl.DataFrame, keys: list[str]) -> pl.DataFrame:
    reference, merged = {}, {}
    for (method,), runs in run_fronts.partition_by("method", as_dict=True).items():
        points = runs.select(_OBJECTIVES).to_numpy()
        greatest = points.max(axis=0)
        # If an objective is 0 throughout, any positive bound leaves the comparison to the other one.
        reference[method] = np.where(greatest > 0, 2 * greatest, 1)
        merged[method] = moocore.hypervolume(points, ref=reference[method])

    rows = []
    for method, *key, cost, downtime in fronts.group_by(keys).agg(_OBJECTIVES).sort(keys).iter_rows():
        area = moocore.hypervolume(np.column_stack([cost, downtime]), ref=reference[method])
        shortfall = 1 - area / merged[method]
        rows.append((method, *key, area, 100 * shortfall if abs(shortfall) > _SAME_AREA else 0.0))
    schema = {**fronts.select(keys).schema, "hypervolume": pl.Float64(), "difference_percent": pl.Float64()}
    return pl.DataFrame(rows, schema=schema, orient="row")
