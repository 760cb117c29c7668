"""What a spreadsheet's number format adds to a stored value: a unit, or the zeros and dashes of an id.

The grammar is that of ECMA-376, part 1, 18.8.31.
"""

import re
from functools import lru_cache

_TOKEN = re.compile(r'"[^"]*"|\\.|[_*].|\[[^\]]*\]|(?i:general)|[eE][+-]|.', re.DOTALL)
_PLACES = "0#?"


@lru_cache(maxsize=1000)
def _sections(style: str) -> tuple[tuple[tuple[bool, str], ...], ...]:
    """For each section, its pieces: whether each is shown as it stands, and its text."""
    sections: list[list[tuple[bool, str]]] = [[]]
    for token in _TOKEN.findall(style):
        if token == ";":
            sections.append([])
        elif token[0] in '"\\':
            sections[-1].append((True, token[1:-1] if token[0] == '"' else token[1:]))
        elif token.startswith("[$"):  # a currency and its locale: [$€-407]
            sections[-1].append((True, token[2:-1].split("-")[0]))
        elif token.lower() == "general":
            sections[-1].append((False, "@"))
        elif token[0] not in "_*" and not re.fullmatch(r"\[[^<>=].*", token):
            sections[-1].append((len(token) == 1 and token not in _PLACES + ".,%@", token))
    return tuple(map(tuple, sections))


def adds_text(style: str) -> bool:
    return any(is_literal and text.strip() for is_literal, text in _sections(style)[0])


def is_percent(style: str) -> bool:
    return any((False, "%") in section for section in _sections(style))


def shown_unit(style: str) -> str | None:
    """`0 "weeks"` shows weeks. `0,"k"` shows none, since its comma has divided the stored value by 1,000."""
    pieces = _sections(style)[0]
    pattern = "".join("'" if is_literal else text for is_literal, text in pieces)
    if re.search(r"[0#?],+('|$)|%", pattern):
        return None
    unit = "".join(text if is_literal else " " for is_literal, text in pieces)
    return " ".join(unit.split()) if re.search(r"[^\W\d_]|[%£$€¥₹]", unit) else None


def shown_id(text: str, style: str) -> str:
    """`00-000-0000` shows 1234567 as 00-123-4567, and `"P-"@` shows A7 as P-A7."""
    sections = _sections(style)
    pieces = next((section for section in sections if _applies(section, text)), sections[-1])
    if (False, "@") in pieces:
        return "".join(own if is_literal else text * (own == "@") for is_literal, own in pieces).strip()
    if not text.isdigit() or any(piece in pieces for piece in ((False, "."), (False, ","), (False, "%"))):
        return text
    places = [number for number, (is_literal, own) in enumerate(pieces) if not is_literal and own in _PLACES]
    shown, digits = [own * is_literal for is_literal, own in pieces], list(text.lstrip("0"))
    for number in reversed(places):
        shown[number] = digits.pop() if digits else "0" * (pieces[number][1] == "0")
    if places:
        shown[places[0]] = "".join(digits) + shown[places[0]]
    return "".join(shown).strip() if places else text


def _applies(section: tuple[tuple[bool, str], ...], text: str) -> bool:
    """A section may hold only for some numbers: [<=9999999]."""
    conditions = (re.fullmatch(r"\[([<>=]+)(\d+)\]", own) for is_literal, own in section if not is_literal)
    found = next(filter(None, conditions), None)
    if not found or not text.isdigit():
        return True
    value, limit = int(text), int(found[2])
    return ("<" if value < limit else ">" if value > limit else "=") in found[1]
