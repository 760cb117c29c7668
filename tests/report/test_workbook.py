import fastexcel
import openpyxl
import polars as pl

from sparefront.report import workbook
from sparefront.report.sheet import Sheet


def test_a_table_too_long_for_a_sheet_goes_on_in_the_next(tmp_path, monkeypatch):
    monkeypatch.setattr(workbook, "_MOST_ROWS", 2)
    workbook.write_workbook([Sheet("Stock", pl.DataFrame({"Target": [1, 2, 3]}))], tmp_path / "book.xlsx")
    sheets = {sheet.title: list(sheet.values) for sheet in openpyxl.load_workbook(tmp_path / "book.xlsx")}
    assert sheets == {"Stock": [("Target",), (1,), (2,)], "Stock (2)": [("Target",), (3,)]}


def test_the_later_rows_of_a_long_table_are_written_like_the_first(tmp_path, monkeypatch):
    texts = ["00123", "=1+1", " a<b>&{}\n", None, "_x0041_", "bell\x07", "<r>Öl</r>"]
    table = pl.DataFrame({"Part": texts, "Units": range(7), "Value": [1e-7, None, -2.5, 1e22, 0, 0.1, 3.0]})
    monkeypatch.setattr(workbook, "_FEW_ROWS", len(table))
    twice = pl.concat([table, table])
    workbook.write_workbook(
        [Sheet("Short", table), Sheet("Noted", twice, ["A note."]), Sheet("Long", twice)], tmp_path / "a.xlsx"
    )
    assert fastexcel.read_excel(tmp_path / "a.xlsx").load_sheet("Long").to_polars().rows() == twice.rows()
    book = openpyxl.load_workbook(tmp_path / "a.xlsx", read_only=True)
    assert (book["Long"].max_row, book["Noted"]["A17"].value) == (15, "A note.")
    kinds = [[(cell.data_type, cell.number_format) for cell in row if cell.value is not None] for row in book["Long"]]
    assert kinds[1:8] == kinds[8:]
