"""The loop of `backorders`, which adds one unit of stock at a time. It is compiled, since each step is tiny."""

from typing import Annotated, NamedTuple, TypeVar

from sparefront.model.units import Reals
from sparefront.native.loops import Loop

STOCK, EXPECTED, OVERDISPERSION, STOCKOUT, LAST_UNIT = range(5)  # the stock, and then its `Backorders`
_NEGLIGIBLE = 1e-13  # of the mean: what is then left of the subtractions is rounding
LEAST_FALL = 1e-11  # in the backorders, that is worth a unit at any price

_Amount = TypeVar("_Amount", float, Reals)
_BySite = Annotated[Reals, float, 2]  # [row, site]


class Shelves(NamedTuple):
    """The sites of a row share one stock level s. X is the pipeline."""

    found: Annotated[Reals, float, 3]  # [5, row, site] from where to start, and afterwards where it has ended
    chance: _BySite  # P(X = s)
    mean: _BySite
    dispersion: _BySite
    least: _BySite
    # The rest is `StockChoice`. Without rows, the stock stops at the least.
    most: _BySite
    unit: _BySite
    backorder: _BySite
    overdispersion: _BySite


def add_units(s: Shelves) -> None:
    """Adds units up to the least stock, and then for as long as one pays. For the mean m and the dispersion d:

    P(X = s + 1) = P(X = s) (m + d s) / ((1 + d) (s + 1))
    EBO(s + 1) = EBO(s) - P(X > s)
    """
    found, sites = s.found, s.mean.shape[1]
    for row in range(len(s.mean)):
        stock, least = found[STOCK, row, 0], s.least[row, 0]
        most = s.most[row, 0] if len(s.most) else least
        while stock < least or (stock < most and _pays(s, row)):
            for site in range(sites):
                chance, expected, dispersion = s.chance[row, site], found[EXPECTED, row, site], s.dispersion[row, site]
                fewer = _positive(found[STOCKOUT, row, site] - chance)
                after = _positive(expected - fewer)
                found[OVERDISPERSION, row, site] -= fall_in_overdispersion(expected, after, fewer)
                found[EXPECTED, row, site], found[STOCKOUT, row, site], found[LAST_UNIT, row, site] = (
                    after,
                    fewer,
                    chance,
                )
                s.chance[row, site] = chance * (
                    (s.mean[row, site] + dispersion * stock) / (1 + dispersion) / (stock + 1)
                )
            stock += 1
        for site in range(sites):
            found[STOCK, row, site] = stock
            if found[EXPECTED, row, site] <= _NEGLIGIBLE * s.mean[row, site]:
                found[EXPECTED, row, site] = found[OVERDISPERSION, row, site] = found[STOCKOUT, row, site] = 0


def _pays(s: Shelves, row: int) -> bool:
    gain, matters = 0.0, False
    for site in range(s.mean.shape[1]):
        expected, fewer = s.found[EXPECTED, row, site], _positive(s.found[STOCKOUT, row, site] - s.chance[row, site])
        less = fall_in_overdispersion(expected, _positive(expected - fewer), fewer)
        gain += s.backorder[row, site] * fewer + s.overdispersion[row, site] * less - s.unit[row, site]
        matters |= fewer > LEAST_FALL
    return gain > 0 and matters


def fall_in_overdispersion(before: _Amount, after: _Amount, fewer: _Amount) -> _Amount:
    """From s to s + 1, E[B (B - 1)] falls by 2 EBO(s + 1), and EBO^2 by P(X > s) (EBO(s) + EBO(s + 1))."""
    return 2 * after - fewer * (before + after)


def _positive(value: float) -> float:
    return value if value > 0 else 0.0


ADD_UNITS = Loop(add_units)
