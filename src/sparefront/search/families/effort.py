"""What the one setting, `families.effort`, stands for."""

from typing import NamedTuple

from sparefront.model.study import Study


class Effort(NamedTuple):
    prices_a_decade: int  # prices of downtime at which a family's stock is worked out
    decades_a_probe: int  # between the prices at which its levels are chosen
    sweeps: int  # of marginal analysis, down the part graph and back
    level_rounds: int  # of changing one part's level
    removals_a_part: int  # simulated for each part of a family
    rounds: int  # of simulating neighbours, at most
    sample: int  # parts on which networks are compared
    networks: int  # searched in full, at most
    placements: int  # of resources, likewise
    searches: int  # of each part of a large fleet, on average, that its placements may take
    tolerance: float  # a further network or placement must gain this share of the total at some price
    always_simulates: bool = False  # even a family for which the formulas hold


EFFORTS = {
    "quick": Effort(2, 2, 2, 0, 1000, 0, 100, 1, 3, 2, 0.01),
    "normal": Effort(3, 1, 4, 1, 5000, 12, 200, 3, 6, 2, 0.002),
    "thorough": Effort(5, 1, 7, 3, 30_000, 30, 1000, 5, 12, 6, 0.0005, always_simulates=True),
}


def effort_of(study: Study) -> Effort:
    return EFFORTS[study.settings.families.effort]
