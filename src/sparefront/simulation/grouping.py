"""How a kernel's results are summed by group, wherever they lie."""

from typing import NamedTuple, Protocol

import numpy as np

from sparefront.model.units import Ints, Reals


class Grouping(NamedTuple):
    """Puts rows in groups. Only the groups that have a row are listed."""

    groups: Ints
    place: Ints  # [row] that of its group among `groups`

    @staticmethod
    def of(group: Ints) -> "Grouping":
        return Grouping(*np.unique(group, return_inverse=True))


class Outputs(Protocol):
    """One block's results under one batch of plans. A *demand* is a removal that takes a part off a machine."""

    def costs(self, cells: Grouping) -> dict[int, Reals]:
        """[group, plan] by place in `figures.COSTS`. One that is 0 throughout may be left out."""

    def hours_waited(self, demands: Grouping, weights: Reals, window: tuple[int, int]) -> Reals:
        """[weight, group, plan] the hours of the window that demands wait, times weights [weight, demand]."""

    def filled(self, demands: Grouping) -> Reals:
        """[group, plan] the demands in the study's window that do not wait."""
