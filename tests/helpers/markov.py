"""Exact steady states of small fleets with exponential times. Rates are by the day."""

from itertools import product
from typing import NamedTuple

import numpy as np


class Part(NamedTuple):
    life: float  # mean days between failures of one position
    repair: float  # mean days
    quantity: int = 1
    needed: int = 1
    benches: float = np.inf


def mean_machines_down(count, parts, stock):
    """One site. A state is each part's units in repair, and those beyond its stock are empty positions.

    The empty positions are gathered in as few machines as can be. So this is exact for one machine, for one part
    without redundancy, and under cannibalisation of parts that are fitted once.
    """
    states = list(
        product(*(range(s + count * (p.quantity - p.needed + 1) + 1) for p, s in zip(parts, stock, strict=True)))
    )
    number = {state: place for place, state in enumerate(states)}
    rates, down = np.zeros((len(states),) * 2), np.zeros(len(states))
    for place, state in enumerate(states):
        holes = [max(away - held, 0) for away, held in zip(state, stock, strict=True)]
        down[place] = max(max(own - (p.quantity - p.needed), 0) for own, p in zip(holes, parts, strict=True))
        for which, part in enumerate(parts):
            working = (count - down[place]) * (part.quantity - holes[which] * (part.quantity > part.needed))
            for step, rate in ((1, working / part.life), (-1, min(state[which], part.benches) / part.repair)):
                if rate > 0:
                    rates[place, number[(*state[:which], state[which] + step, *state[which + 1 :])]] = rate
    balance = np.vstack([(rates - np.diag(rates.sum(axis=1))).T[1:], np.ones(len(states))])
    return np.linalg.solve(balance, np.eye(len(states))[-1]) @ down


def columns_of(part, **more):
    """For `operating.fleet_of`."""
    positions = {"quantity": part.quantity, "needed": part.needed}
    return {"mtbf_hours": 24 * part.life, "days": part.repair, "days_cv": 1} | positions | more
