"""From the chances of lots in bins that all parts share, to each part's own short histogram."""

import numpy as np
import polars as pl

from sparefront.demand.fitting.likelihood import most_probable
from sparefront.demand.fitting.lots import SeenLots
from sparefront.model.limits import MOST_UNITS
from sparefront.model.units import Ints, Reals

MOST_BINS, MOST_PACKS = 28, 6  # for one part
_NEGLIGIBLE = 1e-4  # the chance of a larger lot at which a histogram ends

Bins = tuple[Ints, Ints, Ints, Reals]  # [row] part, least, most and chance, as in the table estimated_lots


def histograms(parts: Ints, ends: Ints, chance: Reals, lots: SeenLots) -> Bins:
    """Of these parts, from the chances [part, bin] of the bins that end at `ends` [bin].

    A size that a part keeps being asked for, such as a pack of 50, takes its share of its bin as a bin of its own.
    Every histogram reaches beyond the part's largest lot so far.
    """
    largest = np.zeros(len(chance), np.int64)
    np.maximum.at(largest, lots.part, lots.units)
    starts = np.append(0, ends[:-1]) + 1
    is_next = np.arange(len(ends)) == np.searchsorted(starts, largest, "right")[:, None]
    beyond = chance[:, ::-1].cumsum(axis=1)[:, ::-1]
    chance = np.where(is_next, chance.clip(_NEGLIGIBLE), chance * (beyond >= _NEGLIGIBLE))

    part, units, share = _packs(lots, ends)
    place = np.searchsorted(ends, units)
    exact = share * chance[part, place]
    np.subtract.at(chance, (part, place), exact)
    is_wanted = np.isin(part, parts)

    least, most, chance = _merged(starts, ends, chance[parts])
    row, place = np.nonzero(chance > 1e-9)
    spread = parts[row], least[row, place], most[row, place], chance[row, place]
    packs = part[is_wanted], units[is_wanted], units[is_wanted], exact[is_wanted]
    return joined([spread, packs])


def joined(pieces: list[Bins]) -> Bins:
    """Sorted, and with each part's chances adding up to 1."""
    part, least, most, chance = (np.concatenate(column) for column in zip(*pieces, strict=True))
    order = np.lexsort((most, least, part))
    return part[order], least[order], most[order], (chance / np.bincount(part, chance)[part])[order]


def geometric(part: Ints, mean: Reals, weight: Reals) -> Bins:
    """Geometric lots with these means [part], P(J > j) = (1 - 1 / mean)^j, with chances that add up to `weight`."""
    steps = np.arange(1, MOST_BINS + 1)
    reach = np.log(_NEGLIGIBLE) / np.log1p(-1 / mean.clip(1 + 1e-9))
    most = np.maximum(np.ceil(reach[:, None] * (steps / MOST_BINS) ** 2), steps).clip(max=MOST_UNITS).astype(np.int64)
    above = (1 - 1 / mean[:, None]) ** most
    chance = -np.diff(above, prepend=1) * weight[:, None]
    least = np.column_stack([0 * part, most[:, :-1]]) + 1
    row, place = np.nonzero(chance > 1e-6 * weight[:, None])
    return part[row], least[row, place], most[row, place], chance[row, place]


def _packs(lots: SeenLots, ends: Ints) -> tuple[Ints, Ints, Reals]:
    """[pack] the part, the size, and its share of its bin: m / (n + k), if m of the part's n lots there had that size.

    k is fitted to how often a lot had the very size of an earlier one in its bin: the likelihood is a Polya urn's.
    """
    place = np.searchsorted(ends, lots.units)
    width = np.diff(ends, prepend=0)[place]
    rows = pl.DataFrame({"part": lots.part, "units": lots.units, "bin": place, "width": width}).filter(width > 1)
    earlier = pl.int_range(pl.len())
    same, in_bin = (rows.select(earlier.over("part", key)).to_series().to_numpy() for key in ("units", "bin"))
    width = rows["width"].to_numpy()

    def log_likelihood(k: Reals) -> float:
        return float(np.log((same + k / width) / (in_bin + k)).sum())

    k = most_probable(log_likelihood, np.ones(1), np.ones(1), len(rows))[0]
    sizes = rows.group_by("part", "bin", "units").len().sort("part", "len", "units", descending=[False, True, True])
    sizes = sizes.with_columns(share=pl.col("len") / (pl.col("len").sum().over("part", "bin") + k))
    sizes = sizes.filter(earlier.over("part") < MOST_PACKS)
    return sizes["part"].to_numpy(), sizes["units"].to_numpy(), sizes["share"].to_numpy()


def _merged(starts: Ints, ends: Ints, chance: Reals) -> tuple[Ints, Ints, Reals]:
    """[part, bin] least, most and chance, after joining the neighbours in which least chance moves by fewest units."""
    least, most = (np.broadcast_to(edge, chance.shape) for edge in (starts, ends))
    for bins in range(chance.shape[1], MOST_BINS, -1):
        harm = (chance[:, :-1] + chance[:, 1:]) * (most[:, 1:] - least[:, :-1])
        # Joined to an empty bin, the last one would reach further than it does.
        harm[(chance[:, :-1] > 0) & (chance[:, 1:] == 0)] = np.inf
        first = harm.argmin(axis=1)[:, None]
        place = np.arange(bins - 1)
        low, high = place + (place > first), place + (place >= first)
        chance = np.take_along_axis(chance, low, 1) + (place == first) * np.take_along_axis(chance, high, 1)
        least, most = np.take_along_axis(least, low, 1), np.take_along_axis(most, high, 1)
    return least, most, chance
