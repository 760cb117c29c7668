"""Lots: the number of units that one failure takes."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sparefront.model.limits import MOST_UNITS
from sparefront.model.units import Flags, Ints, Reals


@dataclass(frozen=True, eq=False)
class Lots:
    """Each part's distribution of the lot J, on 1, 2, ...

    With a history it is a histogram: with `chance`, J is uniform on `least` ... `most`. A part whose chances are all 0
    has geometric lots, P(J > j) = (1 - 1 / mean)^j, which for a mean of 1 are single units.
    """

    mean: Reals  # [part] E[J]
    least: Ints  # [part, bin] a part's bins come first in its row; the rest have chance 0
    most: Ints  # [part, bin]
    chance: Reals  # [part, bin]

    def __getitem__(self, parts: Ints) -> "Lots":
        """Those of some parts. Nothing of the others shows, not even in the number of bins."""
        chance = self.chance[parts]
        bins = np.flatnonzero(chance.any(axis=0)).max(initial=-1) + 1
        return Lots(self.mean[parts], self.least[parts, :bins], self.most[parts, :bins], chance[:, :bins])

    @cached_property
    def are_single(self) -> bool:
        """Whether every failure takes one unit."""
        return bool((self.mean == 1).all())

    @cached_property
    def is_geometric(self) -> Flags:
        """[part]"""
        return self.chance.sum(axis=1) == 0

    @cached_property
    def mean_square(self) -> Reals:
        """[part] E[J^2]: m (2m - 1) if geometric; a bin of w values adds (w^2 - 1) / 12 to its middle's square."""
        middle, width = (self.least + self.most) / 2, self.most - self.least + 1.0
        binned = (self.chance * (middle**2 + (width**2 - 1) / 12)).sum(axis=1)
        return np.where(self.is_geometric, self.mean * (2 * self.mean - 1), binned)

    def survival(self, parts: Ints, units: Reals) -> Reals:
        """P(J > units) [part, k], for some parts [part] and whole numbers of units [part, k] from 0."""
        above = (1 - 1 / self.mean[parts, None]) ** units * self.is_geometric[parts, None]
        for least, most, chance in zip(self.least[parts].T, self.most[parts].T, self.chance[parts].T, strict=True):
            above += chance[:, None] * ((most[:, None] - units) / (most - least + 1)[:, None]).clip(0, 1)
        return above

    def chances(self, part: int, points: int, step: int = 1) -> Reals:
        """[point] P(J = point x step). A lot between two points is shared between them, which keeps the mean.

        That is the second difference of E[max(J - x, 0)] over x = point x step, divided by the step.
        """
        x = np.arange(points + 1.0) * step
        if self.is_geometric[part]:
            beyond = self.mean[part] * (1 - 1 / self.mean[part]) ** x
            above = -np.diff(beyond) / step
        else:
            # P(J > j) is linear between the bins' ends, so its sums are those of trapezoids.
            least, most = self.least[part], self.most[part]
            ends = np.unique(np.concatenate([[0], least - 1, most])).astype(float)
            at_ends = ((most - ends[:, None]) / (most - least + 1)).clip(0, 1) @ self.chance[part]
            at_x, last = np.interp(x, ends, at_ends), np.searchsorted(ends, x, "right") - 1
            up_to_ends = np.append(0, np.cumsum(np.diff(ends) * (at_ends[1:] + at_ends[:-1]) / 2))
            area = up_to_ends[last] + (x - ends[last]) * (at_ends[last] + at_x) / 2
            above = (np.diff(area) - np.diff(at_x) / 2) / step
        return -np.diff(above, prepend=1)

    def draw(self, part: int, rng: np.random.Generator, count: int) -> Ints:
        if self.is_geometric[part]:
            return rng.geometric(1 / self.mean[part], count).clip(max=MOST_UNITS)
        cumulative = self.chance[part].cumsum()
        chosen = np.searchsorted(cumulative / cumulative[-1], rng.random(count), side="right")
        return rng.integers(self.least[part, chosen], self.most[part, chosen], endpoint=True)


def lots_of(stated_mean: Reals, part: Ints, least: Ints, most: Ints, chance: Reals) -> Lots:
    """From each part's stated mean [part], and the bins [row] of the parts that have a histogram, sorted by part."""
    place = np.arange(len(part)) - np.searchsorted(part, part)
    shape = len(stated_mean), place.max(initial=-1) + 1
    low, high, chances = np.ones(shape, np.int64), np.ones(shape, np.int64), np.zeros(shape)
    low[part, place], high[part, place] = least, most
    chances[part, place] = chance / np.bincount(part, chance)[part]
    # Counted from 1, so that lots of one unit have a mean of exactly 1.
    binned = 1 + np.bincount(part, chances[part, place] * ((least + most) / 2 - 1), len(stated_mean))
    return Lots(np.where(chances.any(axis=1), binned, stated_mean), low, high, chances)
