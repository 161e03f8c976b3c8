import csv
import datetime
import sys
import zipfile

import openpyxl
import pytest

import selmaint as sm
from selmaint.io.load import example_files
from tests.helpers import faults

HEADER = ["Asset ID", "Type", "Grade", "System", "At least"]


def workbook(path, formats=(), **sheets):
    book = openpyxl.Workbook()
    book.active.append(["Notes on the survey"])
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
        for cell, shape in dict(formats).items():
            sheet[cell].number_format = shape
    book.save(path)
    return path


def test_one_workbook_can_hold_all_three_tables(tmp_path, works):
    files = example_files("water-works")
    source, sheets = files.pop("source"), {}
    for kind, path in files.items():
        rows = csv.reader(path.read_text().splitlines())
        typed = [[None, *(float(c) if c[:1].isdigit() else c for c in row)] for row in rows]
        sheets[f"My {kind}"] = [["Shutdown"], [], *typed]
    path = workbook(tmp_path / "ALL.XLSX", **sheets)
    assert sm.load(source, **dict.fromkeys(files, path)) == works


def test_cells_are_read_as_they_are_shown(tmp_path, data):
    rows = [
        [*HEADER, "Surveyed", "Load"],
        [7, "pump", 2.0, 1, None, datetime.date(2026, 3, 1), 0.85],
    ]
    path = workbook(tmp_path / "a.xlsx", {"A2": "000", "G2": "0%"}, assets=rows)
    (component,) = sm.load(data, components=path).system.components
    assert (component.id, component.state) == ("007", 2)
    assert component.extra == {"Surveyed": "2026-03-01", "Load": "85%"}


def test_a_percentage_is_not_divided_twice(tmp_path, data):
    rows = [["type", "from", "to", "Chance %"], ["pump", 1, 1, 1], ["pump", 2, 2, 100]]
    path = workbook(tmp_path / "a.xlsx", {"D2": "0%"}, wear=rows)
    assert sm.load(data, transitions=path).system.types["pump"].transition[1:] == (
        (0, 1, 0),
        (0, 0, 1),
    )


def test_cells_that_hold_no_value_are_named(tmp_path, data):
    rows = [HEADER, [datetime.date(2026, 1, 2), "pump", "#N/A", "a", "=1+1"]]
    date, error, formula = faults(
        sm.load, data, components=workbook(tmp_path / "a.xlsx", assets=rows)
    )
    assert 'sheet "assets", row 2, column "Asset ID": found the date' in date
    assert "holds the error #N/A" in error
    assert "formula with no saved value" in formula


def test_a_number_typed_as_text_may_be_in_doubt(tmp_path, data):
    rows = [["type", "from", "to", "cost", "time"], ["pump", 0, 2, "10.500", 3]]
    path = workbook(tmp_path / "a.xlsx", prices=rows)
    assert "may be 10500 or 10.500" in faults(sm.load, data, repairs=path)[0]
    problem = sm.load(data, repairs=sm.Table(path, decimal=","))
    assert problem.system.types["pump"].cost[0][2] == 10500


def test_two_fitting_sheets_need_a_choice(tmp_path, data):
    sheets = {name: [HEADER, [name, "pump", 1, "a"]] for name in ("north", "south")}
    path = workbook(tmp_path / "a.xlsx", **sheets)
    assert '"north", "south" all have the columns' in faults(sm.load, data, components=path)[0]
    assert (
        sm.load(data, components=sm.Table(path, sheet="South")).system.components[0].id == "south"
    )
    assert "unknown sheet" in faults(sm.load, data, components=sm.Table(path, sheet="east"))[0]


def test_a_sheet_that_understates_its_size_loses_no_row(tmp_path, data):
    path = workbook(tmp_path / "a.xlsx", assets=[HEADER, *([n, "pump", 1, "a"] for n in range(5))])
    with zipfile.ZipFile(path) as old, zipfile.ZipFile(tmp_path / "b.xlsx", "w") as new:
        assert b'ref="A1:E6"' in old.read("xl/worksheets/sheet2.xml")
        for name in old.namelist():
            new.writestr(name, old.read(name).replace(b'ref="A1:E6"', b'ref="A1:E2"'))
    assert len(sm.load(data, components=tmp_path / "b.xlsx").system.components) == 5


def test_the_size_limit_counts_unpacked_bytes(tmp_path, data):
    with zipfile.ZipFile(
        tmp_path / "a.xlsx", "w", zipfile.ZIP_DEFLATED, compresslevel=1
    ) as archive:
        for part in range(257):
            archive.writestr(str(part), bytes(2**20))
    assert "256 MB once unpacked" in faults(sm.load, data, components=tmp_path / "a.xlsx")[0]


def test_a_damaged_workbook_is_refused(tmp_path, data):
    path = workbook(tmp_path / "a.xlsx", assets=[HEADER])
    path.write_bytes(path.read_bytes()[:900])
    assert "not a readable xlsx workbook" in faults(sm.load, data, components=path)[0]


def test_a_missing_extra_says_what_to_install(tmp_path, data, monkeypatch):
    path = workbook(tmp_path / "a.xlsx", assets=[HEADER])
    monkeypatch.setitem(sys.modules, "openpyxl", None)
    with pytest.raises(sm.MissingExtraError, match=r"selmaint\[excel\]"):
        sm.load(data, components=path)


def test_a_number_format_names_things_but_never_rounds_a_grade(tmp_path, data):
    rows = [HEADER, [7, "pump", 2, 1.1], [8, "pump", 1, 1.1]]
    shapes = {"A2": '"P-"000', "C2": '"Grade "0', "D2": "0.00", "C3": "0"}
    system = sm.load(data, components=workbook(tmp_path / "a.xlsx", shapes, assets=rows)).system
    assert [(c.id, c.state) for c in system.components] == [("P-007", 2), ("8", 1)]
    assert [subsystem.name for subsystem in system.subsystems] == ["1.10", "1.1"]
    rows[2][2] = 1.4
    path = workbook(tmp_path / "a.xlsx", shapes, assets=rows)
    assert 'unknown state "1.4"' in faults(sm.load, data, components=path)[0]
