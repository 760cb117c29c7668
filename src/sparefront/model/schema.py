"""The checked tables: the one form that every input takes once it has been read.

Defaults are filled in, units are days and hours, and rows are sorted by their ids. A part with no parent in
`structure` is equipment, so an implied equipment has its rows in `parts` and `structure`. An absent table is empty.
"""

import polars as pl

Tables = dict[str, pl.DataFrame]

IMPLIED_EQUIPMENT = "EQUIPMENT"

_TEXT, _REAL, _WHOLE = pl.String(), pl.Float64(), pl.Int64()

PLANS = pl.Schema(
    {
        "plan": _TEXT,
        "part": _TEXT,
        "site": _TEXT,
        "target": _WHOLE,
        "reorder": _WHOLE,
        "level": _TEXT,
        "supplier": _TEXT,
    }
)
FAILURES = pl.Schema(
    {"scenario": _WHOLE, "day": _REAL, "site": _TEXT, "path": pl.List(_TEXT), "damage": pl.List(_REAL)}
)

SCHEMAS: dict[str, pl.Schema] = {
    "parts": pl.Schema(
        {
            "part": _TEXT,
            "name": _TEXT,  # may be null, like the two rates, lead_days and level
            "failures_per_year": _REAL,
            "mtbf_hours": _REAL,
            "unit_price": _REAL,
            "holding_cost": _REAL,
            "lead_days": _REAL,
            "downtime_cost": _REAL,
            "level": _TEXT,
        }
    ),
    "structure": pl.Schema({"parent": _TEXT, "child": _TEXT, "quantity": _REAL}),
    "sites": pl.Schema({"site": _TEXT, "echelon": _WHOLE, "holding_factor": _REAL}),
    "lanes": pl.Schema({"site": _TEXT, "supplier": _TEXT, "days": _REAL, "cost": _REAL, "part": _TEXT}),
    "fleet": pl.Schema({"equipment": _TEXT, "site": _TEXT, "count": _REAL, "hours_per_year": _REAL}),
    "repairs": pl.Schema({"part": _TEXT, "echelon": _WHOLE, "days": _REAL, "cost": _REAL, "success": _REAL}),
    "shares": pl.Schema({"part": _TEXT, "site": _TEXT, "share": _REAL}),
    "resources": pl.Schema({"resource": _TEXT, "echelon": _WHOLE, "cost": _REAL}),
    "needs": pl.Schema({"part": _TEXT, "resource": _TEXT}),
    "current": PLANS,
}
