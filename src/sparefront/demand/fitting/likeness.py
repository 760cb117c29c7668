"""Which parts are alike, and what the others of its kind say of a part."""

import numpy as np
import polars as pl

from sparefront.model.study import Study
from sparefront.model.units import Ints, Reals


def like_parts(study: Study) -> list[Ints]:
    """Ways to sort the parts into groups, from coarse to fine. Each is [part], a group's number.

    They are only candidates: `like_effect` gives no weight to one that explains nothing in the history at hand.
    """
    rows = study.tables["parts"].sort("part").with_columns(is_assembly=pl.Series(_is_assembly(study)))
    decades = pl.col("unit_price").log10()  # of a missing price, minus infinity: a group of its own
    name = pl.col("name").str.to_lowercase().str.replace_all(r"[^\p{L}]+", " ").str.strip_chars()
    keys = (
        pl.col("is_assembly"),
        decades.floor(),
        (4 * decades).floor(),
        (2 * pl.col("lead_days").log(2)).floor(),
        name.str.extract(r"^(\S+)"),
        name,
        pl.col("part").str.head(-2),
        pl.col("part").str.head(-1),
    )
    return [rows.select(key.rank("dense").fill_null(0)).to_series().to_numpy().astype(np.int64) for key in keys]


def _is_assembly(study: Study) -> np.ndarray:
    return np.isin(np.arange(len(study.parts)), study.paths.part[study.paths.parent[study.paths.depth > 0]])


def like_effect(values: Reals, weights: Reals, groups: list[Ints]) -> Reals:
    """[part] how far its value should lie from the mean of all, to judge by the other parts of its groups.

    For each grouping in turn, of what the earlier ones leave unexplained: effect = sum of w x / (k + sum of w), over
    the group's other parts. This is Buhlmann-Straub credibility, with k = variance within groups / variance between
    them. A part with a weight of 0 says nothing, but gets an effect.
    """
    effect = np.zeros(len(values))
    if not weights.any():
        return effect
    for group in groups:
        left = values - effect
        left = left - np.average(left, weights=weights)
        own, mass = weights * left, np.bincount(group, weights)
        total = np.bincount(group, own)
        # Two parts of one group share only the group's effect, so the mean of their product is its variance.
        pairs = (mass**2).sum() - (weights**2).sum()
        variance = np.average(left**2, weights=weights)
        if pairs < 1 or variance < 1e-12:
            continue
        between = ((total**2).sum() - (own**2).sum()) / pairs
        between -= variance * np.sqrt(2 / pairs)  # one standard error, so that chance alone seldom counts
        if between > 0:
            k = max(variance - between, variance / 10) / between * np.average(weights, weights=weights)
            effect += (total[group] - own) / (k + mass[group] - weights)
    return effect
