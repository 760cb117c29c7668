"""Small studies of an LRU, and perhaps an SRU inside it, at a depot and its bases."""

import numpy as np

from helpers.generated import study_of
from sparefront.model.plans import Plans


def depot_and_bases(lru, sru=None, bases=2, repairs=(), settings=None, **tables):
    """The sites are B0, B1, ... and then the depot, 6 days away. With no bases there is one site.

    Unless the rows say otherwise, a part costs 100 and takes 40 days to buy. The parts are E, L and S, in that order.
    """
    usual, names = {"unit_price": 100, "lead_days": 40}, [f"B{number}" for number in range(bases)]
    parts = [{"part": "E"}, {"part": "L"} | usual | lru] + ([{"part": "S"} | usual | sru] if sru else [])
    structure = [{"parent": "E", "child": "L"}, {"parent": "L", "child": "S"}][: len(parts) - 1]
    if bases:
        tables["sites"] = [*({"site": name, "echelon": 1} for name in names), {"site": "depot", "echelon": 2}]
        tables["lanes"] = [{"site": name, "supplier": "depot", "days": 6, "cost": 2} for name in names]
    return study_of(settings, parts=parts, structure=structure, repairs=list(repairs), **tables)


def only_network(study):
    return np.array([choices[0] for choices in study.network.suppliers])


def plans_of(study, level, target, quantity=1):
    """For the spares' levels [spare] and targets [plan, spare, site]. `quantity` [plan, spare] is the top's."""
    target = np.pad(np.asarray(target), ((0, 0), (1, 0), (0, 0)))
    reorder = target - 1
    reorder[:, 1:, study.network.top] -= quantity - 1
    return Plans(
        target, reorder, np.tile([1, *level], (len(target), 1)), np.tile(only_network(study), (len(target), 1))
    )
