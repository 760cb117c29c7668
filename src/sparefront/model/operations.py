"""The policies that make removals or times depend on the state of the fleet, and so need the simulator of events."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, get_args

import numpy as np

from sparefront.model.units import Flags, Ints, Reals

Policy = Literal["finite fleet", "redundancy", "cannibalisation", "loans", "shops", "random times"]
POLICIES: tuple[Policy, ...] = get_args(Policy)

NO_SHOP = -1


@dataclass(frozen=True, eq=False, kw_only=True)
class Operations:
    finite_fleet: bool  # as the setting has it, or as redundancy or cannibalisation make it
    machines: Reals  # [equipment, base] whole numbers if the fleet is finite
    quantity: Reals  # [path] positions in one machine, for the paths of depth 0 (one) and 1
    slack: Reals  # [path] likewise: quantity - needed

    cannibalise: Flags  # [part] only parts that are fitted directly to equipment
    cannibalise_cost: Reals  # [part]

    # [loan], sorted by the base that borrows and then quickest first
    loan_site: Ints
    loan_lender: Ints
    loan_hours: Ints
    loan_cost: Reals
    loan_keep: Ints

    # A *shop* here is one row of the shops table: a shop at a site.
    shops: tuple[str, ...]  # [shop] its name
    shop_site: Ints  # [shop]
    capacity: Ints  # [shop]
    shop_of: Ints  # [part, site] in which its repair there holds a place, or NO_SHOP

    repair_cv: Reals  # [part, echelon - 1]
    lane_cv: Reals  # [part, lane + 1]
    lead_cv: Reals  # [part]

    @cached_property
    def policies(self) -> tuple[Policy, ...]:
        """Those that are on."""
        is_on = (
            self.finite_fleet,
            self.slack.any(),
            self.cannibalise.any(),
            len(self.loan_site) > 0,
            (self.shop_of != NO_SHOP).any(),
            self.repair_cv.any() or self.lane_cv.any() or self.lead_cv.any(),
        )
        return tuple(policy for policy, on in zip(POLICIES, is_on, strict=True) if on)

    def without(self, policy: Policy) -> "Operations":
        """With one policy off. Redundancy and cannibalisation cannot outlast the finite fleet."""
        match policy:
            case "finite fleet":
                return replace(self.without("redundancy").without("cannibalisation"), finite_fleet=False)
            case "redundancy":
                return replace(self, slack=0 * self.slack)
            case "cannibalisation":
                return replace(self, cannibalise=np.zeros_like(self.cannibalise))
            case "loans":
                return replace(self, **{name: own[:0] for name, own in vars(self).items() if name.startswith("loan_")})
            case "shops":
                return replace(self, shop_of=np.full_like(self.shop_of, NO_SHOP))
            case "random times":
                return replace(self, repair_cv=0 * self.repair_cv, lane_cv=0 * self.lane_cv, lead_cv=0 * self.lead_cv)
