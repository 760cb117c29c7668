"""Each part's distribution of lots: its own past lots, blended with a smooth distribution that like parts inform."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

from sparefront.demand.fitting.likelihood import most_probable
from sparefront.demand.fitting.likeness import Likeness
from sparefront.demand.fitting.lot_shapes import Shapes, bin_ends
from sparefront.model.units import Ints, Reals

_MEMORIES = (np.inf, 1, 0.4)  # tried in turn, as shares of the history: a lot of age t has the weight exp(-t / memory)
_WORTHS = (12.0, np.inf, 4.0)  # tried in turn: a part's lots, being alike, never count for more than about this many
_SURPRISE = 0.8  # the standard deviation by which the log of a lot strays, when it does


@dataclass(frozen=True, eq=False)
class SeenLots:
    """The lots of a history. All arrays are [lot]."""

    part: Ints
    units: Ints
    day: Ints

    def before(self, day: int) -> "SeenLots":
        return SeenLots(*(column[self.day < day] for column in (self.part, self.units, self.day)))

    def since(self, day: int) -> "SeenLots":
        return SeenLots(*(column[self.day >= day] for column in (self.part, self.units, self.day)))


class Blend(NamedTuple):
    """chance = w own + (1 - w) ((1 - s) smooth + s widened), where w = habit x n / (n + patience) after n lots."""

    habit: float
    patience: float
    surprise_odds: float  # s / (1 - s)

    def of(self, own: Reals, smooth: Reals, widened: Reals, count: Reals) -> Reals:
        weight = min(self.habit, 1) * count / (count + self.patience)
        return weight * own + (1 - weight) * (smooth + self.surprise_odds * widened) / (1 + self.surprise_odds)


_USUAL, _DOUBT = Blend(0.8, 15, 0.03), Blend(0.5, 1, 1)


class _Evidence:
    """What some lots say of the lots to come."""

    def __init__(self, lots: SeenLots, ends: Ints, likeness: Likeness) -> None:
        self.lots, self.ends, self.shapes, self.parts = lots, ends, Shapes.over(ends), len(likeness)
        seen = self._histogram(np.inf)
        frequency = np.floor(2 * np.log2(seen.sum(axis=1) + 1)).astype(int)
        self.prior = self.shapes.prior(_discounted(seen, _WORTHS[0]), likeness.and_by(frequency))

    def _histogram(self, memory: float) -> Reals:
        """[part, bin] weighted counts, which add up to the effective number of lots, (sum of w)^2 / sum of w^2."""
        part, age = self.lots.part, self.lots.day.max() - self.lots.day
        weight = np.exp(-age / (age.max() + 1) / memory)
        weight *= np.bincount(part, weight)[part] / np.bincount(part, weight**2)[part]
        cell = part * len(self.ends) + np.searchsorted(self.ends, self.lots.units)
        return np.bincount(cell, weight, self.parts * len(self.ends)).reshape(self.parts, -1).astype(float)

    def ingredients(self, memory: float, worth: float) -> tuple[Reals, Reals, Reals, Reals]:
        """The arguments of `Blend.of`, each [part, bin]."""
        seen = self._histogram(memory)
        count = seen.sum(axis=1, keepdims=True)
        smooth = self.shapes.predictive(self.prior, _discounted(seen, worth))
        stray = np.diff(ndtr((np.log(self.ends + 0.5) - self.shapes.log_size[:, None]) / _SURPRISE), prepend=0)
        widened = np.einsum("pb,bc->pc", smooth, stray / stray.sum(axis=1, keepdims=True))
        return seen / count.clip(1e-9), smooth, widened, np.broadcast_to(count, seen.shape)


def _discounted(seen: Reals, worth: float) -> Reals:
    """[part, bin] n lots count as n / (1 + (n - 1) / worth), as n correlated measurements do."""
    return seen / (1 + (seen.sum(axis=1, keepdims=True) - 1).clip(0) / worth)


def fit_lots(lots: SeenLots, likeness: Likeness, test_day: int) -> tuple[Ints, Reals, Reals | None]:
    """The bins' ends [bin], and the chances of the next lot [part, bin]: from all the lots, and from the earlier ones.

    The constants are those with which the lots before `test_day` best predict the later ones. If either side has
    none, the constants keep their usual values and there are no earlier chances.
    """
    ends = bin_ends(int(lots.units.max()))
    earlier, later = lots.before(test_day), lots.since(test_day)
    memory, worth, blend, tested = _MEMORIES[0], _WORTHS[0], _USUAL, None
    if len(earlier.part) and len(later.part):
        evidence = _Evidence(earlier, ends, likeness)
        trials = {(memory, worth): _trial(evidence, later, memory, worth) for memory in _MEMORIES}
        memory = max(trials, key=lambda key: trials[key][0])[0]
        trials |= {(memory, worth): _trial(evidence, later, memory, worth) for worth in _WORTHS[1:]}
        memory, worth = max(trials, key=lambda key: trials[key][0])
        _, blend, tested = trials[memory, worth]
    return ends, blend.of(*_Evidence(lots, ends, likeness).ingredients(memory, worth)), tested


def _trial(evidence: _Evidence, later: SeenLots, memory: float, worth: float) -> tuple[float, Blend, Reals]:
    """The log likelihood of the later lots under the best blend, that blend, and its chances [part, bin]."""
    ingredients = evidence.ingredients(memory, worth)
    cells = later.part, np.searchsorted(evidence.ends, later.units)
    of_later = [ingredient[cells] for ingredient in ingredients]
    # So that a few busy parts cannot decide for all.
    weight = (1 + np.bincount(later.part)[later.part] / 5) ** -0.5

    def log_likelihood(values: Reals) -> float:
        return float((weight * np.log(Blend(*values).of(*of_later) + 1e-9)).sum())

    best = most_probable(log_likelihood, np.array(_USUAL), np.array(_DOUBT), len(weight))
    # Another memory or worth than the first must do clearly better.
    handicap = (memory != _MEMORIES[0]) + (worth != _WORTHS[0])
    return log_likelihood(best) - handicap, Blend(*best), Blend(*best).of(*ingredients)
