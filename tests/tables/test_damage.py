"""A damaged file gives a study or a refusal that names a file, and never anything else."""

import tempfile
from pathlib import Path

import numpy as np
import pytest
from helpers.input_files import CLEAN, FORMS, SETTINGS, SETTINGS_SHEET, joined, parquet, rows, study, workbook
from hypothesis import given, settings
from hypothesis import strategies as st
from tables.test_plans import LOG_TEXT, PLAN_TEXT

from sparefront.errors import InputError
from sparefront.tables.failures import read_failures
from sparefront.tables.loading import load_study
from sparefront.tables.plans import read_plans

LISTED = "indenture,part,qty,failures_per_year,unit_price,lead_days,level\n1,X,,,,,\n2,A,1,,9,5,\n3,B,2,6,9,5,discard\n"
TABLES = CLEAN | {"settings": SETTINGS_SHEET, "plans": PLAN_TEXT, "failures": LOG_TEXT, "list": LISTED}
ODD_CELLS = [
    *("", " ", "0", "1", "2", "3", "-1", "0.5", "1,5", "1.000", "1e400", "1e-300", "9" * 30, "nan", "inf", "50%", "£"),
    *("603", "00123", "NA", "EQUIPMENT", "Depot", "North", "discard", "part", "parent", "level", "days", "site"),
    *("#REF!", "=1+1", '"', ">", " > ", "{", "[a]", "^x$", "*", "\x1b", "a\nb", "٣", "²", "2 weeks", "true", "(%)"),
]
SEEDED = settings(max_examples=40, derandomize=True, deadline=None, database=None)
place = st.integers(0, 10_000)


def read_or_refuse(name, extension, content):
    with tempfile.TemporaryDirectory() as temporary:
        files = {name: None, name + extension: content} | ({"study.yaml": None} if name == "settings" else {})
        if name == "list":
            files = dict.fromkeys(CLEAN) | {f"parts{extension}": content}
        folder = study(Path(temporary), files)
        try:
            found = load_study(folder)
            if name in ("plans", "failures"):
                (read_plans if name == "plans" else read_failures)(found, folder / (name + extension))
        except InputError as error:
            assert all(line.isprintable() for line in str(error).splitlines())
            assert any(word in str(error) for word in (".csv", extension, "table", "study"))
            return
    assert np.isfinite(found.rate).all() and found.rate.min() >= 0 and found.rate.any()
    assert (found.level_choices <= found.allowed).all() and found.level_choices.any(axis=1).all()
    assert all(len(choices) for choices in found.network.suppliers)


@settings(SEEDED, max_examples=70)
@given(
    st.sampled_from(sorted(TABLES)),
    st.sampled_from(["crlf", "semicolons", "xlsx"]),
    st.lists(
        st.tuples(st.sampled_from(["cell"] * 4 + ["drop", "copy", "column"]), place, place, st.sampled_from(ODD_CELLS)),
        min_size=1,
        max_size=3,
    ),
)
def test_damaged_cells(name, form, damages):
    cells = rows(TABLES[name])
    for kind, row, column, text in damages:
        row, column = row % len(cells), column % len(cells[0])
        if kind == "cell":
            cells[row][column] = text
        elif kind == "column":
            cells[1:] = [[*line[:column], text, *line[column + 1 :]] for line in cells[1:]]
        elif kind == "copy":
            cells.append(list(cells[row]))
        elif len(cells) > 1:
            del cells[row]
    extension, change = FORMS[form]
    read_or_refuse(name, extension, change(joined(cells)))


FILES = [(name, ".csv", text.encode()) for name, text in TABLES.items()] + [
    ("study", ".yaml", SETTINGS.encode()),
    ("parts", ".csv", CLEAN["parts"].encode("utf-16")),
    ("parts", ".xlsx", workbook({"parts": CLEAN["parts"]})),
    ("parts", ".parquet", parquet(CLEAN["parts"])),
]


@SEEDED
@given(st.sampled_from(FILES), place, st.sampled_from([0, 1, 5, 10_000]), st.binary(max_size=4))
def test_damaged_bytes(file, start, lost, inserted):
    name, extension, data = file
    start %= len(data)
    read_or_refuse(name, extension, data[:start] + inserted + data[start + lost :])


@pytest.mark.parametrize("name", sorted(TABLES))
def test_a_table_with_only_its_header(name):
    read_or_refuse(name, ".csv", TABLES[name].splitlines()[0])
