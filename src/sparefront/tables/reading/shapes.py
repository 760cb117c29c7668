"""What a column's cells look like, whatever its header says."""

import re
from collections.abc import Sequence

from sparefront.tables.reading.measures import currency, phrase, words

Cells = Sequence[str | None]

OUTLINE = re.compile(r"[0-9]{1,4}([.,][0-9]{1,4})*\.?")
_PACK = "(?:box|bx|pack|pk|pkg|bag|case|set) (?:of |per )?(?=[0-9])"
_BASIS = re.compile(
    rf"(?:per )?(?:{_PACK})?([0-9]{{1,6}})?(?: 0{{1,3}})? ?(?:ea|each|pcs?|pieces?|units?|st|stk|stuck)?"
)
_BASIS_WORDS = {"e": 1, "c": 100, "hundred": 100, "m": 1000, "thousand": 1000, "dozen": 12, "dz": 12}


def line_step(cells: Cells) -> int | None:
    """The usual step, if the cells number the lines: 1, 2, 3 or 10, 20, 30, perhaps starting again in each assembly."""
    if len(cells) < 2 or not all(cell and re.fullmatch("[0-9]{1,6}", cell) for cell in cells):
        return None
    values = [int(cell or 0) for cell in cells]
    for step in (100, 10, 5, 1):
        seen, in_step = {0}, 0
        for value in values:
            in_step += value - step in seen or value == 0
            seen.add(value)
        if values[0] in (0, step) and len(seen) > 2 and in_step >= 0.75 * len(values):
            # Small numbers that keep coming back are quantities or classes.
            runs_on = sum(after - before == step for before, after in zip(values, values[1:], strict=False))
            if step > 1 or runs_on >= 0.6 * (len(values) - 1):
                return step
    # Lines that were put in or taken out later leave gaps, but the numbers still rise in tens.
    in_tens = sum(value % 10 == 0 for value in values) >= 0.75 * len(values)
    is_rising = values == sorted(set(values)) and values[-1] <= 30 * len(values)
    return 10 if values[0] == 10 and in_tens and is_rising else None


def is_line_numbers(cells: Cells) -> bool:
    """Numbers of the lines, or of an outline: 1, 1.1, 1.2, 2."""
    if line_step(cells):
        return True
    if not all(cell and OUTLINE.fullmatch(cell) for cell in cells):
        return False
    known = set(cells)
    inner = [re.split(r"[.,](?=[0-9]+$)", cell or "") for cell in cells]
    inner = [pieces for pieces in inner if len(pieces) == 2]
    return any(last == "1" for _, last in inner) and all({above, f"{above}.0"} & known for above, _ in inner)


def units_priced(cell: str) -> int | None:
    """The number of units in a price basis: 100, per 100, EUR/100 pc, 1,000 EA, each, C or M."""
    said = words(cell)
    text = phrase(said[1:] if currency(said[:1]) and said[1:] else said)
    found = _BASIS.fullmatch(text)
    return (int(found[1] or 1) or None) if found else _BASIS_WORDS.get(text.removeprefix("per "))


def is_price_basis(distinct: Sequence[str]) -> bool:
    return bool(distinct) and all(units_priced(cell) in (1, 10, 100, 1000, 10_000) for cell in distinct)
