"""Synthetic studies as a user would bring them (cases/*/given), each beside what was meant (cases/*/clean)."""

from pathlib import Path

import pytest
from helpers.input_files import assert_says
from helpers.layouts import read, settled
from openpyxl import load_workbook

CASES = Path(__file__).with_name("cases")
# For each case, what the line that says how it was read must name.
READ = {
    "outline-ignored": '"ITEM NO."',
    "explosion-level-ignored": '"Explosion level"',
    "space-indent": "indent",
    "outline-out-of-order": '"Indenture"',
    "dot-level-via-excel": '"Indenture"',
    "quantity-ignored": '"# in System"',
    "line-number-as-part": '"Component number"',
    "rate-per-unit": "units fitted",
    "rate-per-machine-named": "machines that hold the part",
    "fpmh": "1 over the rate",
    "fpmh-named": "1 over the rate",
    "price-unit-as-price": '"Moving price"',
    "price-per-100": '"Per"',
    "lead-unit-column": '"LT UoM"',
    "units-row": '"weeks"',
    "lead-header-unknown": '"Del. time"',
    "min-equals-max": "equal",
    "stock-without-site": "reorder point",
    "duplicate-header": '"lead_time_days"',
    "wide-other-sheet": 'ignored the sheets "Scratch"',
    "repeats-refused": '"Position"',
    "unit-in-cell-format": '"weeks"',
    "id-in-cell-format": "format",
}
# The header that the one question quotes, and whether it is a refusal.
QUESTIONED = {
    "level-is-depth": ('"Level"', True),
    "mttr-hours": ('"MTTR"', True),
    "extended-quantity": ('"Qty"', False),
    "parent-as-above": ('"Assembly"', False),
}


def files(case, side):
    return {path.name: path.read_bytes() for path in (CASES / case / side).iterdir()}


def meant(case):
    clean = read(files(case, "clean"))
    assert clean.meaning and clean.questions == []
    return clean.meaning


def test_every_case_is_tested():
    assert {folder.name for folder in CASES.iterdir()} == {*READ, *QUESTIONED, "formula-never-calculated"}


@pytest.mark.parametrize("case", READ)
def test_read_as_meant(case):
    given = read(files(case, "given"))
    assert given.questions == []
    assert given.meaning == meant(case)
    assert_says("\n".join(given.notes), READ[case])


@pytest.mark.parametrize("case", QUESTIONED)
def test_one_question_whose_advice_settles_it(case):
    given, (header, is_refused) = read(files(case, "given")), QUESTIONED[case]
    (question,) = given.questions
    assert header in question and (given.meaning is None) == is_refused
    assert settled(given, meant(case))


def test_a_formula_without_a_value_is_refused_until_it_has_one(tmp_path):
    case = "formula-never-calculated"
    book = load_workbook(CASES / case / "given" / "parts.xlsx")
    (cell,) = (cell for row in book.active for cell in row if cell.data_type == "f")
    given = read(files(case, "given"))
    (question,) = given.questions
    assert given.meaning is None
    assert_says(question, f"row {cell.row}", f'"{book.active.cell(1, cell.column).value}"', "formula")
    cell.value = float(files(case, "clean")["parts.csv"].splitlines()[cell.row - 1].split(b",")[cell.column - 1])
    book.save(tmp_path / "parts.xlsx")
    assert read({"parts.xlsx": (tmp_path / "parts.xlsx").read_bytes()}).meaning == meant(case)
