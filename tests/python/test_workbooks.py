"""XLS, XLSB and ODS files, which the Rust tests have no library to write."""

import datetime
import struct
import subprocess
import zipfile

import pytest
import xlwt
from odf.opendocument import OpenDocumentSpreadsheet
from odf.table import CoveredTableCell, Table, TableCell, TableRow
from odf.text import P

ROWS = [
    ["总登记号", "名称", "入藏日期", "实际数量"],
    ["00123", "溪山秋色圖", datetime.date(1998, 4, 3), 2],
    ["2006.10", '<残 & "缺"', datetime.date(1962, 3, 9), 12],
]


def write_xls(path):
    book = xlwt.Workbook()
    day_first = xlwt.easyxf(num_format_str="D/M/YYYY")
    sheet = book.add_sheet("藏品")
    for row, cells in enumerate(ROWS):
        for column, value in enumerate(cells):
            if isinstance(value, datetime.date):
                sheet.write(row, column, value, day_first)
            else:
                sheet.write(row, column, value)
    book.save(path)


def write_ods(path):
    book = OpenDocumentSpreadsheet()
    sheet = Table(name="藏品")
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


def write_formatted_xls(path):
    book = xlwt.Workbook()
    five_digits = xlwt.easyxf(num_format_str="00000")
    two_places = xlwt.easyxf(num_format_str="0.00")
    book.add_sheet("说明").write(1, 0, 5, two_places)
    sheet = book.add_sheet("藏品")
    for column, name in enumerate(["总登记号", "原编号", "名称", "实际数量"]):
        sheet.write(0, column, name)
    sheet.write_merge(1, 2, 2, 2, "山水册")
    for row, (number, style) in enumerate([(123, five_digits), (2006.1, two_places)], start=1):
        sheet.write(row, 0, number, style)
        sheet.write(row, 1, 7, five_digits)
        sheet.write(row, 3, 1)
    book.save(path)


def write_formatted_ods(path):
    book = OpenDocumentSpreadsheet()
    sheet = Table(name="藏品")
    TableCell(parent=TableRow(parent=sheet, numberrowsrepeated=3), numbercolumnsrepeated=1024)
    header = TableRow(parent=sheet)
    first = TableRow(parent=sheet)
    second = TableRow(parent=sheet)
    for name in ["总登记号", "原编号", "名称", "实际数量"]:
        P(text=name, parent=TableCell(parent=header, valuetype="string"))
    for row, number, shown in [(first, 123, "00123"), (second, 2006.1, "2006.10")]:
        P(text=shown, parent=TableCell(parent=row, valuetype="float", value=number))
        P(text="00007", parent=TableCell(parent=row, valuetype="float", value=7))
    P(text="山水册", parent=TableCell(parent=first, valuetype="string", numberrowsspanned=2))
    CoveredTableCell(parent=second)
    for row in [first, second]:
        P(text="1.0", parent=TableCell(parent=row, valuetype="float", value="1.0"))
    TableCell(parent=TableRow(parent=sheet, numberrowsrepeated=1_048_570), numbercolumnsrepeated=1024)
    book.spreadsheet.addElement(sheet)
    book.save(path)


@pytest.mark.parametrize(("name", "write"), [("old.xls", write_formatted_xls), ("open.ods", write_formatted_ods)])
def test_padded_numbers_and_merged_cells_read_as_they_look(server, name, write):
    write(str(server.folder / name))
    assert server.json("import", name)["created"] == 2
    clean = "总登记号,原编号,名称,实际数量\n00123,00007,山水册,1\n2006.10,00007,山水册,1\n"
    (server.folder / "clean.csv").write_text(clean)
    assert server.json("import", "clean.csv")["unchanged"] == 2


def test_far_cells_in_a_small_xls_cannot_fill_memory(server):
    book = xlwt.Workbook()
    for name in "abc":
        sheet = book.add_sheet(name)
        sheet.write(0, 0, "总登记号")
        sheet.write(65_535, 255, "x")
    book.save(server.folder / "far.xls")
    with pytest.raises(subprocess.CalledProcessError) as refusal:
        server.json("import", "far.xls")
    assert "unpacks to more" in refusal.value.output


# The types of MS-XLSB's records.
ROW = 0x00
TEXT_CELL = 0x06
BEGIN_SHEET = 0x81
END_SHEET = 0x82
BEGIN_BOOK = 0x83
END_BOOK = 0x84
END_SHEET_LIST = 0x90
BEGIN_CELLS = 0x91
END_CELLS = 0x92
DIMENSIONS = 0x94
SHEET_ENTRY = 0x9C


def record(kind, body=b""):
    """An MS-XLSB record, whose type takes seven bits a byte. These bodies are all shorter than 128 bytes."""
    return bytes([kind] if kind < 128 else [kind & 127 | 128, kind >> 7]) + bytes([len(body)]) + body


def wide(text):
    """A string as MS-XLSB has it: its length, then UTF-16."""
    return struct.pack("<I", len(text)) + text.encode("utf-16-le")


def test_an_xlsb_is_read_without_making_its_grid(server):
    rows = {0: {0: "总登记号", 1: "名称"}, 1: {0: "00123", 1: "溪山秋色圖"}, 1_000_000: {0: "2006.10", 16_000: "远"}}
    dimensions = record(DIMENSIONS, struct.pack("<4I", 0, 1_000_000, 0, 16_000))
    sheet = record(BEGIN_SHEET) + dimensions + record(BEGIN_CELLS)
    for row, cells in rows.items():
        sheet += record(ROW, struct.pack("<I", row))
        for column, text in cells.items():
            sheet += record(TEXT_CELL, struct.pack("<2I", column, 0) + wide(text))
    entry = record(SHEET_ENTRY, struct.pack("<2I", 0, 1) + wide("r1") + wide("藏品"))
    with zipfile.ZipFile(server.folder / "binary.xlsb", "w") as book:
        book.writestr("xl/workbook.bin", record(BEGIN_BOOK) + entry + record(END_SHEET_LIST) + record(END_BOOK))
        book.writestr("xl/_rels/workbook.bin.rels", '<Relationship Id="r1" Target="worksheets/1.bin"/>')
        book.writestr("xl/worksheets/1.bin", sheet + record(END_CELLS) + record(END_SHEET))
    assert server.json("import", "binary.xlsb")["created"] == 2
    assert "溪山秋色圖" in server.text("object", "show", "00123")
    assert "远" in server.text("object", "show", "2006.10")
