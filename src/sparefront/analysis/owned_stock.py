"""Where the owned stock is, and how far it is from one site to another."""

import numpy as np

from sparefront.analysis.marks import current_plan
from sparefront.model.build import numbers
from sparefront.model.study import Study
from sparefront.model.units import Ints, Reals


def owned_by_site(study: Study) -> Ints:
    """[part, site + 1] the owned units at each site. The last column has those whose place is not known.

    The `owned` table gives the places. With only the column, all units are at the site if there is just one. If there
    are more, a part is taken to be where the `current` plan keeps it, provided that enough is owned to fill that plan.
    """
    owned, table = np.zeros((len(study.parts), len(study.sites) + 1), int), study.tables["owned"]
    if len(table):
        places = numbers(table["part"], study.parts), numbers(table["site"], study.sites)
        np.add.at(owned, places, table["units"].to_numpy())
        return owned * (study.owned > 0)[:, None]
    if len(study.sites) == 1:
        owned[:, 0] = study.owned
    elif study.owned.any() and (current := current_plan(study)) is not None:
        owned[:, :-1] = current.target[0] * (current.target[0].sum(axis=1) <= study.owned)[:, None]
    owned[:, -1] = study.owned - owned.sum(axis=1)
    return owned


def trip_days(study: Study) -> Reals:
    """[site, site] the days of the quickest way along the lanes, in either direction. Parts' own lanes are ignored."""
    from scipy.sparse.csgraph import csgraph_from_dense, shortest_path  # slow to load, and needed only for owned stock

    lanes = study.tables["lanes"]
    lanes = lanes.filter(lanes["part"].is_null())
    days = np.full((len(study.sites),) * 2, np.inf)
    days[numbers(lanes["site"], study.sites), numbers(lanes["supplier"], study.sites)] = lanes["days"].to_numpy()
    return np.round(shortest_path(csgraph_from_dense(days, null_value=np.inf), directed=False), 6)
