"""What the history says: the estimates of all parts, and each part's past demand beside its own."""

from typing import Any

import numpy as np

from sparefront.analysis.findings import Findings
from sparefront.demand.estimation import has_history
from sparefront.demand.periods import day_number, reporting_periods, steps_of
from sparefront.demand.records import history_records
from sparefront.demand.summary import demand_beside_history, estimate_lines
from sparefront.model.plans import Plans
from sparefront.report.sections import Section
from sparefront.report.sheet import Sheet, sheet_of

_MOST_BARS = 160


def _data(found: Findings, plans: Plans) -> dict[str, Any]:
    study = found.study
    start, end = reporting_periods(study)
    bar, records = steps_of(len(start), _MOST_BARS), history_records(study)
    bars = int(bar[-1]) + 1
    of_record = bar[np.searchsorted(start, records.first_day, "right") - 1]
    cells, cell = np.unique(records.part * bars + of_record, return_inverse=True)
    pairs = np.column_stack([cells % bars, np.bincount(cell, records.units).astype(np.int64)])
    by_part = np.split(pairs, np.searchsorted(cells // bars, np.arange(1, len(study.parts))))

    firsts, before = np.searchsorted(bar, np.arange(bars)), study.settings.history.backtest_from
    demand = demand_beside_history(study)
    return {
        "lines": estimate_lines(study),
        # Days count from 1 January 1970.
        "starts": start[firsts].tolist(),
        "ends": end[np.append(firsts[1:], len(bar)) - 1].tolist(),
        "backtest_from": before and day_number(before),
        "failures": np.bincount(of_record, records.failures, bars).tolist(),
        "units": [own.ravel().tolist() for own in by_part],  # for each part: a bar, its units, the next bar ...
        "demand": demand.with_columns(demand[name].round_sig_figs(3) for name in demand.columns[1:4]).to_dict(
            as_series=False
        ),
    }


def _sheets(found: Findings, plans: Plans) -> list[Sheet]:
    return [sheet_of(found.study, "Demand", demand_beside_history(found.study), estimate_lines(found.study))]


SECTION = Section(
    heading="What the history says",
    link="History",
    place=55,
    applies=lambda found: has_history(found.study.tables),
    data=_data,
    sheets=_sheets,
)
