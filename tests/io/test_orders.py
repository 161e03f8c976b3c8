import csv
import json
import os

import openpyxl
import pytest

import selmaint as sm
from tests.helpers import PUMP, faults

NASTY = [
    "=1+1",
    "+44",
    "-P",
    "@SUM(A1)",
    "'=quoted",
    "'plain",
    "007",
    'a,"b"\nc',
    " padded ",
    "水泵",
    "bell\a",
    "#N/A",
]


@pytest.fixture
def nasty():
    extra = {"=note": "=HYPERLINK(1)", "Cost": "list price", "Target": "2030"}
    members = [sm.Component(name, PUMP, 0, at_least=2, extra=extra) for name in NASTY]
    problem = sm.Problem(
        sm.System.from_subsystems({"=all": members}),
        sm.MinCost(),
        cost_saving=sm.LogLinear(0.3, setup=1),
        states=["-", "=", "+"],
    )
    return problem, sm.solve(problem).plan


@pytest.mark.parametrize("ending", ["csv", "tsv", "xlsx", "json", "CSV"])
def test_work_orders_read_back_as_the_same_plan(tmp_path, nasty, ending):
    problem, plan = nasty
    sm.write_work_orders(plan, tmp_path / f"orders.{ending}")
    assert sm.evaluate(problem, sm.read_work_orders(problem, tmp_path / f"orders.{ending}")) == plan


def test_csv_adds_up_and_holds_no_formula(tmp_path, nasty):
    _, plan = nasty
    sm.write_work_orders(plan, tmp_path / "orders.csv")
    with (tmp_path / "orders.csv").open(encoding="utf-8-sig", newline="") as file:
        header, *rows = csv.reader(file)
    assert header[7:] == ["'=note", "register Cost", "register Target"]
    assert not [cell for row in rows for cell in row if cell.lstrip()[0] in "=+-@"]
    assert sum(float(row[5]) for row in rows) == pytest.approx(plan.cost, rel=1e-12)
    assert sum(float(row[6]) for row in rows) == pytest.approx(plan.time, rel=1e-12)


def test_a_workbook_adds_up_and_keeps_text_as_text(tmp_path, nasty):
    _, plan = nasty
    sm.write_work_orders(plan, tmp_path / "orders.xlsx")
    _, *rows = openpyxl.load_workbook(tmp_path / "orders.xlsx").active.rows
    assert {"".join(cell.data_type for cell in row) for row in rows} == {"sssssnnsss"}
    assert rows[0][0].value == "=1+1"
    assert sum(row[5].value for row in rows) == pytest.approx(plan.cost, rel=1e-12)


def test_a_planners_edits_are_read(tmp_path, works):
    (tmp_path / "o.csv").write_text(
        "Shutdown list\n\nAsset ID;To;From;Cost\nSCR-01;2,0;3;tbc\nMIX-02;1;;\n"
    )
    assert sm.read_work_orders(works, tmp_path / "o.csv") == {"SCR-01": "2", "MIX-02": "1"}
    (tmp_path / "o.csv").write_text("component,to\n")
    assert sm.read_work_orders(works, tmp_path / "o.csv") == {}


def test_wrong_edits_are_all_named(works):
    edits = [
        ("SCR-1", 3, 1),
        ("SCR-02", 3, 1),
        ("MIX-01", 2, 4),
        ("MIX-01", 2, 1),
        ("UVR-01", 3, 2),
        ("RWP-01", 3, None),
    ]
    rows = [dict(zip(("component", "from", "to"), edit, strict=True)) for edit in edits]
    text = "\n".join(faults(sm.read_work_orders, works, rows))
    for words in (
        'mean "SCR-01"',
        "another break",
        "worse than",
        "also in row 3",
        "offers no repair",
        "blank",
    ):
        assert words in text


def test_a_result_is_a_plan_only_if_it_has_one(tmp_path, paper):
    result, path = sm.solve(paper), tmp_path / "result.json"
    path.write_text(json.dumps(result.to_dict()))
    assert sm.read_work_orders(paper, path) == result.plan.targets
    path.write_text(json.dumps(result.to_dict() | {"status": "infeasible", "actions": []}))
    assert "no plan" in faults(sm.read_work_orders, paper, path)[0]


def test_a_failed_write_leaves_the_earlier_file_whole(tmp_path, nasty, monkeypatch):
    def full_disk(_):
        raise OSError(28, "No space left on device")

    (tmp_path / "orders.csv").write_text("earlier")
    monkeypatch.setattr(os, "fsync", full_disk)
    assert "no space left" in faults(sm.write_work_orders, nasty[1], tmp_path / "orders.csv")[0]
    assert [path.read_text() for path in tmp_path.iterdir()] == ["earlier"]


def test_wrong_arguments(tmp_path, nasty):
    assert "unknown ending" in faults(sm.write_work_orders, nasty[1], tmp_path / "orders.xls")[0]
    assert (
        "folder does not exist" in faults(sm.write_work_orders, nasty[1], tmp_path / "a/o.csv")[0]
    )
    assert "no plan" in faults(sm.write_work_orders, None, tmp_path / "orders.csv")[0]
