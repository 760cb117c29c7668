"""What stock costs on one network, and how much of it a search may choose."""

import numpy as np

from sparefront.demand.bounds import target_range, top_bounds
from sparefront.metric.open_sites import OpenSites
from sparefront.metric.pipelines import DAYS_A_YEAR, Pipelines
from sparefront.metric.shelves import Shelves
from sparefront.model.units import NO_SITE, Reals


class StockTerms:
    """Money is over the horizon. With `by_purchase`, the purchase is all that counts."""

    def __init__(self, sites: OpenSites, by_purchase: bool = False) -> None:
        study, exists = sites.study, sites.number != NO_SITE
        self.study, self.sites, self.shelves, self.by_purchase = study, sites, Shelves(study), by_purchase
        self.is_by_echelon = study.settings.stock_by == "echelon"
        self.least, self.most = (bound[:, None] * exists.astype(float) for bound in target_range(study))  # [part, site]
        self.most[:, sites.buyer] = top_bounds(study)

        running = 0.0 if by_purchase else 1.0
        self.capital_charge = 1.0 if by_purchase else study.capital_charge
        factor = study.network.holding_factor[sites.number]
        self.holding = running * study.holding_cost[:, None] * factor * study.horizon_days  # [part, site] of a unit
        self.order_cost = running * study.order_cost  # [part]
        # Owned units are used up over the horizon, or else year by year over the life.
        has_life = study.settings.life_years is not None
        self._horizons_a_period = DAYS_A_YEAR / study.horizon_days if has_life else 1
        self._saved = running * np.append(0, study.discount_factors.cumsum() if has_life else 1)

    def running_cost(self, pipelines: Pipelines) -> Reals:
        """[row] shipping, repair and replacement."""
        return pipelines.running_cost * (not self.by_purchase)

    def capital_cost(self, pipelines: Pipelines, total: Reals) -> Reals:
        """[..., row] capital_charge x (purchase - drawdown), for the total targets T [..., row].

        The purchase is unit_price x max(0, T - owned), and the drawdown is that of `model.investment.drawdown`. The
        result is convex in T: a further unit is free while it would lie idle, then costs the discounted purchase that
        it would have saved, and at last its price.
        """
        owned, price = self.study.owned[pipelines.part], self.capital_charge * pipelines.unit_price
        if not owned.any():
            return price * total
        used = np.maximum(pipelines.scrapped_units * self._horizons_a_period, 1e-100)
        saved = used * np.interp((owned - total) / used, np.arange(len(self._saved)), self._saved)
        return price * (np.maximum(total - owned, 0) - saved * (pipelines.scrapped_units > 0))
