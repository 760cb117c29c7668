"""Would the plans have held? The promised and the realised front, and the parts that explain the difference."""

from typing import TYPE_CHECKING, Any

import polars as pl

from sparefront.analysis.findings import Findings
from sparefront.analysis.marks import CURRENT
from sparefront.demand.periods import days_counted
from sparefront.model.plans import Plans
from sparefront.report.sections import Section
from sparefront.report.sheet import Sheet, sheet_of
from sparefront.report.wording import MONEY, amount, percent

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_OF_A_PLAN = ("part", "stock", "promised_down_days", "realised_down_days")


def _method(found: Findings) -> str:
    return (
        f"The plans were made from the history before {found.study.settings.history.backtest_from}. The whole history "
        f"was then replayed against them, and the {days_counted(found.study):,} days from that date on were counted."
    )


def _answer(found: Findings) -> list[str]:
    outcomes = {row["plan"]: row for row in found.result("backtest").iter_rows(named=True)}
    sentences = [_method(found)]
    for mark, subject in (("balanced", "The balanced plan"), (CURRENT, "The current plan")):
        if mark in found.marked and (row := outcomes.get(found.marked[mark]["plan"])):
            promised, realised = (_in_words(row, kind) for kind in ("promised", "realised"))
            sentences.append(f"{subject} promised {promised}, and would have had {realised}.")
    return [" ".join(sentences)]


def _in_words(row: dict[str, Any], kind: str) -> str:
    fill_rate = row[f"{kind}_fill_rate"]
    filled = "" if fill_rate is None else f" with a fill rate of {percent(fill_rate)}"
    return f"{amount(row[f'{kind}_down_days'])} down days{filled}"


def _data(found: Findings, plans: Plans) -> dict[str, Any]:
    rows = found.analysis("backtest_by_part").with_columns(pl.col(pl.Float64).round_sig_figs(4))
    by_plan = rows.select("plan", *_OF_A_PLAN).partition_by("plan", as_dict=True, include_key=False)
    return {
        "method": _method(found),
        "plans": found.result("backtest").to_dicts(),
        "by_plan": {name: own.rows() for (name,), own in by_plan.items()},  # each row as in _OF_A_PLAN
        "parts": rows.drop("plan", *_OF_A_PLAN[1:]).unique("part").sort("part").to_dicts(),
    }


def _sheets(found: Findings, plans: Plans) -> list[Sheet]:
    by_part = found.analysis("backtest_by_part", list(found.marks))
    note = "For each marked plan, the parts whose down days differ most from the promise, either way."
    return [
        sheet_of(found.study, "Backtest", found.result("backtest"), [_method(found)]),
        sheet_of(found.study, "Backtest by part", by_part, [note]),
    ]


def _figures(found: Findings) -> dict[str, "Figure"]:
    from sparefront.report.figures import style

    every = found.result("backtest")
    front, today = every.head(len(found.front)).sort("investment"), every.slice(len(found.front))
    figure = style.new_figure(4.6)
    axes = figure.subplots()
    for kind, colour, face in (("promised", style.BLUE, "white"), ("realised", style.GREEN, style.GREEN)):
        days = f"{kind}_down_days"
        axes.plot(front["investment"], front[days], ".-", color=colour, markersize=3, label=kind.capitalize())
        if len(today):
            axes.plot(today["investment"], today[days], "D", color=colour, mfc=face, label=f"Current, {kind}")
    style.scaled(axes, "x", every["investment"], f"Investment ({MONEY})")
    both = pl.concat([every["promised_down_days"], every["realised_down_days"]])
    style.scaled(axes, "y", both, f"Down days in {days_counted(found.study):,} days")
    axes.set_title(f"Promised and realised, from {found.study.settings.history.backtest_from}")
    axes.legend()
    return {"backtest": figure}


SECTION = Section(
    heading="Would the plans have held?",
    link="Backtest",
    place=10,
    applies=lambda found: found.has("backtest"),
    data=_data,
    sheets=_sheets,
    figures=_figures,
    answer=_answer,
)
