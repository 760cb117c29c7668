"""Every table's columns, each declared once."""

from sparefront.model.columns import current, operations, parts, records, support
from sparefront.model.columns.column import Column, Measure

__all__ = ["COLUMNS", "Column", "Measure"]

COLUMNS: dict[str, tuple[Column, ...]] = {
    "parts": (*parts.PARTS, *operations.PARTS),
    "structure": (*parts.STRUCTURE, operations.NEEDED),
    "sites": support.SITES,
    "lanes": (*support.LANES, *operations.LANES),
    "fleet": support.FLEET,
    "repairs": (*support.REPAIRS, *operations.REPAIRS),
    "shares": support.SHARES,
    "resources": support.RESOURCES,
    "needs": support.NEEDS,
    "current": current.CURRENT,
    "history": records.HISTORY,
    "owned": records.OWNED,
    "installed": records.INSTALLED,
    "tempo": operations.TEMPO,
    "loans": operations.LOANS,
    "shops": operations.SHOPS,
    "plans": records.PLANS,
    "failures": records.FAILURES,
}
