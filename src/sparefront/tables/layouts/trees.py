"""The ways in which a column can draw a tree: depths, outline numbers, codes that extend each other, indentation."""

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from sparefront.tables.layouts.listing import ParentRows
from sparefront.tables.reading.shapes import OUTLINE, Cells

Form = Literal["depth", "marked depth", "outline", "code", "indentation"]

_MARKS = r"[.*+>_·•\-–— ]"
_DEPTH = re.compile(rf"(?i)({_MARKS}*|(?:level|lvl|lv|l|stufe|niveau|nivel) ?)([0-9]{{1,9}})(?:[.,]0+|\.*)")
RANKS = {"lru": 1, "sru": 2, "ssru": 3}  # the kinds of unit that name a depth
_SEPARATORS = r"[./\\>|:_ -]"
_INDENT = re.compile(r"[\s\u200b]*")
_DRAWN_INDENT = re.compile(r"[\s.·•>|+*_\-–—─-╿↳→]*")


@dataclass(frozen=True)
class Tree:
    form: Form
    parent_rows: ParentRows
    unreadable: list[int]  # rows whose cell says nothing
    orphans: list[int]  # rows below the top that have no parent row

    @property
    def edges(self) -> list[tuple[int, int]]:
        return [(parent, row) for row, parent in enumerate(self.parent_rows) if parent is not None]

    @property
    def is_whole(self) -> bool:
        return bool(self.edges) and not self.unreadable and not self.orphans

    @property
    def depths(self) -> list[int]:
        return depths_of(self.parent_rows)


def depths_of(parent_rows: ParentRows) -> list[int]:
    """The number of rows above each. A cycle is cut short: it is refused elsewhere."""
    depths: dict[int | None, int] = {None: -1}
    for start in range(len(parent_rows)):
        chain: dict[int, None] = {}
        row: int | None = start
        while row is not None and row not in depths and row not in chain:
            chain[row], row = None, parent_rows[row]
        for steps, own in enumerate(reversed(chain), 1):
            depths[own] = depths.get(row, -1) + steps
    return [depths[row] for row in range(len(parent_rows))]


def tree_of(cells: Cells) -> Tree:
    """The reading of an indenture column: 2, ..2, B, 1.4 or A0104."""
    cells = [unicodedata.normalize("NFKC", cell) if cell else None for cell in cells]
    dotted = [cell for cell in cells if cell and re.fullmatch(r"\d+([.,]\d+)*[.,]0*[1-9]\d*\.?", cell)]
    if dotted and set(dotted) <= {"0.1", "0,1"}:  # a spreadsheet has made a number of .1
        cells, dotted = [".1" if cell in dotted else cell for cell in cells], []
    if dotted:
        return _by_outline(cells)
    is_marked = any(cell and re.fullmatch(rf"{_MARKS}*[.*+>·•] ?[0-9]*|--+ ?[0-9]*", cell) for cell in cells)
    only_marks = is_marked and all(re.fullmatch(f"{_MARKS}*", cell or "") for cell in cells)
    depths = [len((cell or "").replace(" ", "")) if only_marks else depth_of(cell) for cell in cells]
    tree = by_depth(depths, "marked depth" if is_marked else "depth")
    if tree.unreadable or tree.orphans:
        codes = _by_code(cells)
        if len(codes.edges) >= max(2, len(cells) / 3 if tree.unreadable else len(cells) / 2):
            return codes
    return tree


def depth_of(cell: str | None) -> int | None:
    if number := _DEPTH.fullmatch(cell or ""):
        return int(number[2])
    if cell and cell.lower() in RANKS:
        return RANKS[cell.lower()]
    return ord(cell.upper()) - ord("A") if cell and re.fullmatch("[A-Za-z]", cell) else None


def by_depth(depths: Sequence[int | None], form: Form) -> Tree:
    """A row belongs to the nearest row above it that is one less deep."""
    top = min((depth for depth in depths if depth is not None), default=0)
    above: list[tuple[int, int]] = []
    tree = Tree(form, [], [], [])
    for row, depth in enumerate(depths):
        if depth is None:
            tree.parent_rows.append(None)
            tree.unreadable.append(row)
            continue
        while above and above[-1][0] >= depth:
            above.pop()
        tree.parent_rows.append(above[-1][1] if above else None)
        if depth != (above[-1][0] + 1 if above else top):
            tree.orphans.append(row)
        above.append((depth, row))
    return tree


def outline_numbers(cell: str | None) -> tuple[int, ...] | None:
    """1.2 is (1, 2), and 1.0 is (1,)."""
    if not cell or not OUTLINE.fullmatch(cell):
        return None
    return tuple(map(int, re.split("[.,]", re.sub(r"([.,]0+)+$", "", cell.rstrip(".")))))


def _by_outline(cells: Cells) -> Tree:
    """1.4 belongs to 1 wherever that stands. A spreadsheet makes 1.1 of 1.10, so of equal numbers the last counts."""
    numbers = [outline_numbers(cell) for cell in cells]
    top = min((len(number) for number in numbers if number), default=1)
    latest = {number: row for row, number in reversed(list(enumerate(numbers)))}
    tree = Tree("outline", [], [], [])
    for row, number in enumerate(numbers):
        parent = None
        if number is None:
            tree.unreadable.append(row)
        elif len(number) > top:
            parent = latest.get(number[:-1])
            if parent is None and number[-2] % 10 == 0:
                parent = latest.get((*number[:-2], int(str(number[-2]).rstrip("0") or 0)))
            if parent is None:
                tree.orphans.append(row)
        tree.parent_rows.append(parent)
        latest[number] = row
    return tree


def _by_code(cells: Cells) -> Tree:
    """A row belongs to the row whose code is the longest start of its own: A01 holds A0104, and P-1 holds P-1-2."""
    codes = [(cell or "")[:200] for cell in cells]
    if len({len(code) for code in codes}) == 1:  # filled up with zeros, as work unit codes are
        codes = [re.sub(f"({_SEPARATORS}0+)+$" if re.search(_SEPARATORS, code) else "0+$", "", code) for code in codes]
    rows = {code: row for row, code in enumerate(codes) if code}
    unreadable = [row for row, code in enumerate(codes) if rows.get(code) != row]

    def parents(at_separators: bool) -> ParentRows:
        found = []
        for code in codes:
            ends = [cut.start() for cut in re.finditer(_SEPARATORS, code)] if at_separators else range(1, len(code))
            found.append(next((rows[code[:end]] for end in reversed(ends) if code[:end] in rows), None))
        return found

    separated = parents(True)
    return Tree("code", separated if any(row is not None for row in separated) else parents(False), unreadable, [])


def indent_widths(cells: Cells, drawn: bool = False) -> list[int]:
    """The spaces before each cell's text; if `drawn`, dots, dashes and lines too."""
    starts = ((_DRAWN_INDENT if drawn else _INDENT).match(cell or "") for cell in cells)
    return [len(start[0].replace("\t", "    ").replace("\u3000", "  ")) if start else 0 for start in starts]


def without_indent(cell: str | None) -> str | None:
    return cell and (cell[_DRAWN_INDENT.match(cell).end() :] or cell)  # type: ignore[union-attr]


def by_indentation(widths: Sequence[int]) -> Tree:
    ranks = {width: rank for rank, width in enumerate(sorted(Counter(widths)))}
    return by_depth([ranks[width] for width in widths], "indentation")
