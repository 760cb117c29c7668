"""A unit that is stated once above the table: "All lead times are in weeks", "Prices in thousands"."""

import re

from sparefront.tables.findings import quoted
from sparefront.tables.reading import measures, vocabulary
from sparefront.tables.reading.headers import Claim
from sparefront.tables.table import Table

_SUBJECTS = {"days": vocabulary.TIME, "hours": vocabulary.Hint("mtbf mttf"), "money": vocabulary.MONEY}


def warn_of_captions(table: Table) -> None:
    for name, heading in table.headings.items():
        kind, position = heading.column.kind, table.positions[name]
        has_unit = heading.factor != 1 or position in table.grid.unit_columns or heading.claim == Claim.RESTATED
        if kind not in _SUBJECTS or has_unit or set(measures.words(heading.text)) & set(measures.HOURS):
            continue
        for caption in table.grid.captions:
            if unit := _unit_stated(caption, kind):
                own = "each" if kind == "money" else kind
                table.findings.warnings.append(
                    f"{table.grid.place}: {quoted(heading.text)} is read as it stands, but {quoted(caption)} is above "
                    f"it. If that is its unit, use {table.known.setting(name, f'{heading.text} ({unit})')}; if not, "
                    f"{table.known.setting(name, f'{heading.text} ({own})')}."
                )
                break


def _unit_stated(caption: str, kind: str) -> str | None:
    for clause in filter(_SUBJECTS[kind].fits, re.split(r"[;,.] | and ", caption)):
        said = measures.words(clause)
        for start, word in enumerate(said):
            unit = said[start + (word != "per") : start + 2]
            if word in ("in", "en", "per") and measures.factor(kind, unit) not in (None, 1):
                return " ".join(unit)
    return None
