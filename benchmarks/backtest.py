"""Backtests one store's history, and sets the plans beside those of a plain estimator.

    python benchmarks/backtest.py RAF.xls

The defaults suit the Royal Air Force's 5,000 parts in Daniel de Haan's collection (github.com/danieldehaan96/spdf).
Parts without a lead time or a price cause no waiting or cost nothing, and are left out of the table.
"""

import argparse
from datetime import date
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import polars as pl
from scipy.optimize import minimize_scalar
from scipy.stats import nbinom, norm
from timing import SPAREFRONT, hardware, timed

from sparefront.demand.fitting.one_store import promised, realised

GRID = 1024  # stock levels a part


class Store:
    """The parts that count and their demands, from a backtest's results. Days count from its date."""

    def __init__(self, results, start):
        parts, history, periods = (
            pl.read_parquet(results / f"tables/{name}.parquet") for name in ("parts", "history", "periods")
        )
        self.parts = parts.filter(pl.col("lead_days") > 0, pl.col("unit_price") > 0).sort("part").with_row_index("n")
        self.price, self.lead_days = self.parts["unit_price"].to_numpy(), self.parts["lead_days"].to_numpy()
        first, last = ((pl.col(end) - start).dt.total_days() for end in ("date", "until"))
        demands = history.filter(pl.col("units") > 0).with_columns(day=((first + last + 1) / 2).fill_null(first))
        self.all_counted = (demands["day"] >= 0).sum()
        demands = demands.join(self.parts, "part").sort("n", "day")
        self.part, self.day = demands["n"].to_numpy().astype(int), demands["day"].to_numpy()
        self.units = demands["units"].ceil().to_numpy().astype(int)
        self.years, self.days = (start - periods["date"].min()).days / 365, (periods["until"].max() - start).days + 1

    def replay(self, stock):
        """The days waited and the fill rate from the date on."""
        served, is_filled = realised(self.part, self.day, self.units, stock, self.lead_days)
        return (served.clip(max=self.days) - self.day.clip(0)).clip(0).sum(), is_filled[self.day >= 0].mean()


def plain_estimate(store):
    """Gamma rates fitted over all parts, and lognormal lots shrunk towards those of parts of like price.

    For each part: failures a year, their CV, and the mean and standard deviation of the log of a lot.
    """
    part, size = store.part[store.day < 0], np.log(store.units[store.day < 0])
    n = np.bincount(part, minlength=len(store.price))

    def loss(log_shape):
        return -nbinom.logpmf(n, np.exp(log_shape), 1 / (1 + n.mean() / np.exp(log_shape))).sum()

    shape = np.exp(minimize_scalar(loss, bounds=(-4, 6), method="bounded").x)
    rate = (shape + n) / (shape / n.mean() + 1) / store.years

    own, is_seen, freedom = np.bincount(part, size, len(n)) / n.clip(1), n > 0, (n - 1).clip(0)
    squares = np.bincount(part, (size - own[part]) ** 2, len(n))
    within = squares.sum() / freedom.sum()
    like = np.polyval(np.polyfit(np.log(store.price[is_seen]), own[is_seen], 1), np.log(store.price))
    between = max(((own - like) ** 2 - within / n.clip(1))[is_seen].mean(), 0.01)
    doubt = 1 / (n / within + 1 / between)
    spread = np.sqrt((squares + 4 * within) / (freedom + 4) + doubt)
    return rate, (shape + n) ** -0.5, doubt * (n * own / within + like / between), spread


def plain_rows(store, investments):
    """By marginal analysis: promised and realised waiting, and promised and realised fill rate."""
    rate, cv, centre, spread = plain_estimate(store)
    pipeline = rate * store.lead_days / 365
    reach = np.exp(centre + 3 * spread) + np.exp(centre + spread**2 / 2) * (pipeline + 6 * np.sqrt(pipeline))
    step = np.ceil(reach / GRID).astype(int)
    stock, parts = step[:, None] * np.arange(GRID), np.arange(len(step))
    at_most = norm.cdf(np.log(stock + 0.5), centre[:, None], spread[:, None]) * (stock > 0)
    waiting, filled = promised(pipeline, cv, at_most, step)
    cost = stock * store.price[:, None]
    for investment in investments:
        low, high = -30.0, 10.0  # the log of the waiting that a unit of money is worth
        for _ in range(24):
            level = (waiting + np.exp((low + high) / 2) * cost).argmin(axis=1)
            low, high = ((low + high) / 2, high) if cost[parts, level].sum() > investment else (low, (low + high) / 2)
        waited, fill_rate = store.replay(stock[parts, level])
        yield (
            waiting[parts, level].sum() * store.days,
            waited,
            np.average(filled[parts, level], weights=rate),
            fill_rate,
        )


def our_rows(store, results, investments):
    """The same figures, read off the backtest's front between the two nearest plans."""
    plans = pl.read_parquet(results / "backtest.parquet").filter(pl.col("plan") != "current").sort("investment")
    demand = pl.read_parquet(results / "demand.parquet")
    # The parts that are left out never wait, so all the misses fall on the others' demands.
    shares = {
        "promised": demand.join(store.parts.select("part"), "part")["failures_per_year"].sum()
        / demand["failures_per_year"].sum(),
        "realised": (store.day >= 0).sum() / store.all_counted,
    }
    for investment in investments:
        at = {name: np.interp(investment, plans["investment"], plans[name]) for name in plans.columns[2:]}
        fill_rates = (1 - (1 - at[f"{kind}_fill_rate"]) / share for kind, share in shares.items())
        yield at["promised_down_days"], at["realised_down_days"], *fill_rates


def print_table(results, start, investments):
    store = Store(results, start)
    print("| Investment | Estimator | Waiting, days | Over the plain one's | Realised over promised ", end="")
    print("| Fill rate, promised / realised |\n|--:|---|--:|--:|--:|--:|")
    both = zip(investments, our_rows(store, results, investments), plain_rows(store, investments), strict=True)
    for investment, ours, plain in both:
        for name, (promise, waited, promised_fill, fill) in (("sparefront", ours), ("plain", plain)):
            ratios = f"{waited / plain[1]:.2f} | {waited / promise:.2f}"
            print(f"| {investment / 1e6:g}M | {name} | {waited:,.0f} | {ratios} | {promised_fill:.1%} / {fill:.1%} |")


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("study", type=Path)
    parser.add_argument("--from", dest="start", type=date.fromisoformat, default=date(2001, 1, 1))
    parser.add_argument("--investments", type=float, nargs="+", default=[1.65e6, 3.3e6, 6.6e6])
    parser.add_argument("--set", action="append", default=[], metavar="KEY=VALUE")
    parser.add_argument("--out", type=Path, help="keeps the results; a second run there is timed as a rerun")
    options = parser.parse_args()
    print(hardware())
    with TemporaryDirectory() as scratch:
        results, settings = options.out or Path(scratch), [f"--set={own}" for own in options.set]
        command = "backtest", options.study, "--from", options.start, "--out", results, "--cores", 2, *settings
        print(f"sparefront backtest: {timed([*SPAREFRONT, *command])}\n")
        print_table(results, options.start, options.investments)


if __name__ == "__main__":
    main()
