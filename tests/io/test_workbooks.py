import csv
import datetime
import re
import sys
import zipfile

import openpyxl
import pytest

import selmaint as sm
from tests.helpers import example_files, faults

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
    monkeypatch.setitem(sys.modules, "openpyxl.utils.datetime", None)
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


def rewritten(path, *changes):
    """The workbook with its XML changed, as another program would have written it."""
    other = path.with_name("other.xlsx")
    with zipfile.ZipFile(path) as old, zipfile.ZipFile(other, "w") as new:
        parts = {name: old.read(name).decode() for name in old.namelist()}
        for pattern, replacement in changes:
            assert any(re.search(pattern, text) for text in parts.values()), pattern
            parts = {name: re.sub(pattern, replacement, text) for name, text in parts.items()}
        for name, text in parts.items():
            new.writestr(name, text)
    return other


ROWS = [HEADER, ["P1", "pump", 0, "a", 1], ["P2", "pump", 1, "a", 1]]
STRICT = "http://purl.oclc.org/ooxml"


@pytest.mark.parametrize(
    "changes",
    [
        [(">P1<", ">P1_x000D_<")],
        [(r'(<row r="2".*?</row>)(<row r="3".*?</row>)', r"\2\1")],
        [
            (r'<c r="E3".*?</c>', ""),
            ("</sheetData>", '</sheetData><mergeCells><mergeCell ref="E2:E3"/></mergeCells>'),
        ],
        [(r"<t>pump</t>", "<r><t>pu</t></r><r><t>mp</t></r><rPh><t>x</t></rPh>")],
        [(r' r="[A-Z]*\d+"', "")],
        [(r'(<row r="3".*?</row>)', r'\1<row r="1048576"><c r="XFD1048576" s="0"/></row>')],
        [
            ("http://schemas.openxmlformats.org/spreadsheetml/2006", f"{STRICT}/spreadsheetml"),
            ("http://schemas.openxmlformats.org/officeDocument/2006", f"{STRICT}/officeDocument"),
        ],
    ],
    ids=["escape", "out of order", "merged", "runs", "no references", "far corner", "strict"],
)
def test_the_same_cells_stored_another_way_give_the_same_problem(tmp_path, data, changes):
    path = workbook(tmp_path / "a.xlsx", assets=ROWS)
    assert sm.load(data, components=rewritten(path, *changes)) == sm.load(data, components=path)


def test_a_stray_cell_in_the_last_column_is_carried_under_its_number(tmp_path, data):
    stray = r'(<c r="E2".*?</c>)', r'\1<c r="XFD2"><v>5</v></c>'
    path = rewritten(workbook(tmp_path / "a.xlsx", assets=ROWS), stray)
    assert sm.load(data, components=path).system.components[0].extra == {"column 16384": "5"}


def test_the_zero_of_a_formula_that_was_never_calculated_is_not_read(tmp_path, data):
    rows = [["type", "from", "to", "cost"], ["pump", 0, 2, "=3*3"], ["pump", 1, 2, "=2*2"]]
    path, saved = workbook(tmp_path / "a.xlsx", prices=rows), r"</f><v\s*(/>|></v>)"
    plain = (' fullCalcOnLoad="1"', "")
    for changes in ([(saved, "</f><v>0</v>")], [(saved, "</f><v>0</v>"), plain]):
        assert (
            "formula with no saved value"
            in faults(sm.load, data, repairs=rewritten(path, *changes))[0]
        )
    real = rewritten(path, (f"3{saved}", "3</f><v>9</v>"), (saved, "</f><v>0</v>"), plain)
    assert [row[2] for row in sm.load(data, repairs=real).system.types["pump"].cost] == [9, 0, 0]


def test_padding_for_a_percent_sign_is_no_percentage(tmp_path, data):
    rows = [["type", "from", "to", "cost"], ["pump", 0, 2, 900]]
    path = workbook(tmp_path / "a.xlsx", {"D2": "0_%"}, prices=rows)
    assert sm.load(data, repairs=path).system.types["pump"].cost[0][2] == 900


def test_awkward_text_survives_the_work_orders(tmp_path, data):
    data["components"][0] |= {"id": "P_x0041_", "extra": {"a": "x\uffff", "longitude": "-71.06"}}
    problem = sm.load(data)
    plan = sm.evaluate(problem, {"P_x0041_": 2})
    for name in ("o.xlsx", "o.csv"):
        sm.write_work_orders(plan, tmp_path / name)
        assert sm.read_work_orders(problem, tmp_path / name) == plan.targets
    assert (tmp_path / "o.csv").read_text().endswith(",-71.06\n")
