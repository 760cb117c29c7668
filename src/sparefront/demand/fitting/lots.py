"""Each part's distribution of lots."""

import numpy as np
from scipy.special import ndtr

from sparefront.demand.records import Records
from sparefront.model.units import Flags, Ints, Reals

_EDGES = np.unique(np.ceil(np.outer(10.0 ** np.arange(9), [1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 8]))).astype(np.int64)


def fit_lots(records: Records, groups: list[Ints], stated: Reals, is_spare: Flags) -> tuple[Ints, Ints, Ints, Reals]:
    """(part, least, most, chance) of lognormal lots, shrunk towards those of like parts."""
    seen = ~records.is_divided
    part, size, group = records.part[seen], np.log(records.units[seen]), groups[0]
    if not size.any():
        return part[:0], part[:0], part[:0], size[:0]
    count = np.bincount(part, minlength=len(stated))
    kinds = group.max() + 1
    like = (np.bincount(group[part], size, kinds) + size.mean()) / (np.bincount(group[part], minlength=kinds) + 1)
    mean = (np.bincount(part, size, len(stated)) + like[group]) / (count + 1)
    squares = np.bincount(part, (size - mean[part]) ** 2, len(stated))
    spread = np.sqrt((squares + 3 * (squares.sum() + 1) / len(size)) / (count + 2))
    chance = np.diff(ndtr((np.log(_EDGES + 0.5) - mean[:, None]) / spread[:, None]), prepend=0)
    is_fitted = is_spare & ((count > 0) | np.isnan(stated)) & ~np.isin(np.arange(len(stated)), records.part[~seen])
    part, place = np.nonzero((chance > 1e-4) & is_fitted[:, None])
    return part, np.append(0, _EDGES)[place] + 1, _EDGES[place], chance[part, place]
