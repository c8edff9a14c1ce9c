"""XLS and ODS files, which the Rust tests have no library to write."""

import datetime

import pytest
import xlwt
from odf.opendocument import OpenDocumentSpreadsheet
from odf.table import Table, TableCell, TableRow
from odf.text import P

ROWS = [
    ["总登记号", "名称", "入藏日期", "实际数量"],
    ["00123", "溪山秋色圖", datetime.date(1998, 4, 3), 2],
    ["2006.10", '<残 & "缺"', datetime.date(1962, 3, 9), 12],
]


def write_xls(path):
    book, day = xlwt.Workbook(), xlwt.easyxf(num_format_str="D/M/YYYY")
    sheet = book.add_sheet("藏品")
    for row, cells in enumerate(ROWS):
        for column, value in enumerate(cells):
            sheet.write(row, column, value, *[day] * isinstance(value, datetime.date))
    book.save(path)


def write_ods(path):
    book, sheet = OpenDocumentSpreadsheet(), Table(name="藏品")
    for cells in ROWS:
        row = TableRow(parent=sheet)
        for value in cells:
            kinds = {
                str: {"valuetype": "string"},
                int: {"valuetype": "float", "value": value},
                datetime.date: {"valuetype": "date", "datevalue": str(value)},
            }
            P(text=str(value), parent=TableCell(parent=row, **kinds[type(value)]))
    book.spreadsheet.addElement(sheet)
    book.save(path)


@pytest.mark.parametrize(("name", "write"), [("old.xls", write_xls), ("open.ods", write_ods)])
def test_a_workbook_gives_the_same_records_as_a_clean_table(server, name, write):
    write(str(server.folder / name))
    assert server.json("import", name)["created"] == 2
    (server.folder / "clean.tsv").write_text("".join("\t".join(map(str, cells)) + "\n" for cells in ROWS))
    assert server.json("import", "clean.tsv")["unchanged"] == 2
