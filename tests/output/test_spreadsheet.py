import csv
import math
import os

import openpyxl
import pytest

from optbound.output import spreadsheet
from optbound.output.spreadsheet import write_table

NAMES = ["=1+1", "007", "1-2", "SEPT2", "#N/A", "bell\x07"]


def test_a_workbook_keeps_names_as_text_and_every_bit_of_a_number(tmp_path):
    ends = [0.1 + 0.2, 5e-324, 1 - 2**-53, math.inf, None, True]
    write_table(tmp_path / "t.XLSX", ["name", "end"], zip(NAMES, ends, strict=True))
    with open(tmp_path / "t.XLSX", "rb") as file:
        _, *rows = openpyxl.load_workbook(file).active.iter_rows()
    assert [(name.value, name.data_type) for name, _ in rows] == [
        (name.replace("\x07", "\\x07"), "s") for name in NAMES
    ]
    assert [end.value for _, end in rows] == [*ends[:3], "inf", None, True]


def test_a_long_table_goes_on_in_further_sheets(tmp_path, monkeypatch):
    monkeypatch.setattr(spreadsheet, "_XLSX_ROWS", 151)
    write_table(tmp_path / "t.xlsx", ["n"], ([n] for n in range(400)))
    pages = [[row[0] for row in page.values] for page in openpyxl.load_workbook(tmp_path / "t.xlsx")]
    assert [len(page) for page in pages] == [151, 151, 101]
    assert [n for page in pages for n in page[1:]] == list(range(400))


def test_csv_disarms_formulas_but_not_negative_numbers(tmp_path):
    write_table(tmp_path / "t.csv", ["name", "x"], [["=1+1", -0.5], ["a,b", False]])
    with open(tmp_path / "t.csv", newline="") as file:
        assert list(csv.reader(file)) == [["name", "x"], ["'=1+1", "-0.5"], ["a,b", "false"]]


def test_a_table_that_fails_half_way_leaves_the_old_file(tmp_path):
    def rows():
        yield [1]
        raise KeyboardInterrupt

    (tmp_path / "t.csv").write_text("old")
    with pytest.raises(KeyboardInterrupt):
        write_table(tmp_path / "t.csv", ["n"], rows())
    assert os.listdir(tmp_path) == ["t.csv"] and (tmp_path / "t.csv").read_text() == "old"
