"""Every table's columns, each declared once."""

from sparefront.model.columns import current, parts, records, support
from sparefront.model.columns.column import Column, Measure

__all__ = ["COLUMNS", "Column", "Measure"]

COLUMNS: dict[str, tuple[Column, ...]] = {
    "parts": parts.PARTS,
    "structure": parts.STRUCTURE,
    "sites": support.SITES,
    "lanes": support.LANES,
    "fleet": support.FLEET,
    "repairs": support.REPAIRS,
    "shares": support.SHARES,
    "resources": support.RESOURCES,
    "needs": support.NEEDS,
    "current": current.CURRENT,
    "history": records.HISTORY,
    "owned": records.OWNED,
    "installed": records.INSTALLED,
    "plans": records.PLANS,
    "failures": records.FAILURES,
}
