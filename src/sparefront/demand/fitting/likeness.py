"""Which parts are alike, and what the others of its kind say of a part."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from sparefront.model.study import Study
from sparefront.model.units import Flags, Ints, Reals


@dataclass(frozen=True, eq=False)
class Likeness:
    """Ways in which parts may be alike. One that explains nothing in the history at hand gets no weight."""

    log_price: Reals  # [part] NaN without a price
    groups: Ints  # [grouping, part] its group's number, from coarse groupings to fine

    @staticmethod
    def of(study: Study) -> "Likeness":
        """By price, lead time, name and the start of the id, and by being an assembly."""
        paths = study.paths
        is_assembly = np.isin(np.arange(len(study.parts)), paths.part[paths.parent[paths.depth > 0]])
        rows = study.tables["parts"].sort("part").with_columns(is_assembly=pl.Series(is_assembly))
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
        groups = [rows.select(key.rank("dense").fill_null(0)).to_series().to_numpy() for key in keys]
        return Likeness(np.log(np.where(study.unit_price > 0, study.unit_price, np.nan)), np.array(groups, np.int64))

    def __len__(self) -> int:
        return len(self.log_price)

    def __getitem__(self, parts: Flags | Ints) -> "Likeness":
        return Likeness(self.log_price[parts], self.groups[:, parts])

    def and_by(self, group: Ints) -> "Likeness":
        return Likeness(self.log_price, np.vstack([self.groups, group]))

    def effect(self, values: Reals, weights: Reals) -> Reals:
        """[part] how far its value should lie from the mean of all, to judge by the other parts.

        A straight line in the log of the price comes first, and then each grouping in turn, on what is left.
        A part with a weight of 0 says nothing, but gets an effect.
        """
        if not weights.any():
            return np.zeros(len(values))
        effect = _line(self.log_price, values, weights)
        for group in self.groups:
            left = values - effect
            effect += _group_effect(group, left - np.average(left, weights=weights), weights)
        return effect


def _line(x: Reals, y: Reals, weights: Reals) -> Reals:
    """[part] b (x - mean x), or 0 where x is NaN. The least-squares slope b is shrunk by max(0, 1 - se^2 / b^2)."""
    weights = weights * ~np.isnan(x)
    if np.count_nonzero(weights) < 4:
        return np.zeros(len(y))
    seen = x[weights > 0]
    x = np.nan_to_num(x.clip(seen.min(), seen.max()) - np.average(seen, weights=weights[weights > 0]))
    y = y - np.average(y, weights=weights)
    xx, xy, yy = ((weights * product).sum() for product in (x * x, x * y, y * y))
    if min(xx, abs(xy)) < 1e-9:
        return np.zeros(len(y))
    noise = (yy - xy**2 / xx) / (np.count_nonzero(weights) - 2) * xx / xy**2
    return max(1 - noise, 0) * xy / xx * x


def _group_effect(group: Ints, values: Reals, weights: Reals) -> Reals:
    """[part] sum of w x / (k + sum of w) over the other parts of its group, for values x with a mean of 0.

    This is Buhlmann-Straub credibility, with k = the variance within groups / the variance between them.
    """
    own, mass = weights * values, np.bincount(group, weights)
    total = np.bincount(group, own)
    pairs, variance = (mass**2).sum() - (weights**2).sum(), np.average(values**2, weights=weights)
    if pairs < 1 or variance < 1e-12:
        return np.zeros(len(values))
    # Two parts of one group share only the group's effect, so the mean of their product is its variance.
    # One standard error is taken off, so that chance alone seldom counts.
    between = ((total**2).sum() - (own**2).sum()) / pairs - variance * np.sqrt(2 / pairs)
    if between <= 0:
        return np.zeros(len(values))
    k = max(variance - between, variance / 10) / between * np.average(weights, weights=weights)
    return (total[group] - own) / (k + mass[group] - weights)
