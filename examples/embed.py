"""Plan a break from an SQLite database, and write the work orders back.

    python examples/embed.py DATABASE BUDGET

A database that does not exist is first filled with a small synthetic pumping station.
"""

import logging
import sqlite3
import sys
from contextlib import closing
from pathlib import Path

import selmaint as sm

HERE = Path(__file__).parent


def read_problem(db, budget):
    db.row_factory = sqlite3.Row  # rows then carry their column names
    policy = {
        "format": 1,
        "states": ["good", "worn", "failed"],
        "state_order": "best-first",
        "objective": {"name": "max-reliability", "level": "worn"},
        "limits": {"cost": budget, "time": 24},
        "savings": {"cost": {"model": "proposed", "coefficient": 0.8}},
    }
    return sm.load(
        policy,
        components=db.execute("SELECT tag, type, condition, system, location FROM assets"),
        repairs=db.execute("SELECT type, from_state, to_state, cost, hours FROM repairs"),
        transitions=db.execute("SELECT type, from_state, to_state, probability FROM wear"),
    )


def save_orders(db, plan):
    rows = [(a.component, a.to_state, a.extra["location"], a.cost, a.time) for a in plan.actions]
    with db:  # one transaction: all the new orders, or the old ones as they were
        db.execute("DELETE FROM work_orders")
        db.executemany("INSERT INTO work_orders VALUES (?, ?, ?, ?, ?)", rows)


def plan_break(db, budget):
    try:
        result = sm.solve(read_problem(db, budget), time_limit=10)
    except sm.InputError as error:  # the data is wrong: show every fault to whoever can mend it
        for fault in error.faults:
            print(f"{fault.place}: {fault.message}")
        return 2
    except sm.SelmaintError as error:  # a plug-in is broken, or an optimizer declined
        print(f"Planning failed: {error}")
        return 1

    match result.status:
        case "infeasible":
            print(f"No plan fits. {result.message}")
            return 3
        case "unknown" | "feasible" if not result.value:  # no plan, or one with no reliability
            print("No useful plan was found in time. Allow longer, or ease the limits.")
            return 3
        case "feasible":
            print(f"A better plan may exist. {result.message}")
    save_orders(db, result.plan)
    print(f"Saved {len(result.plan.actions)} work orders: reliability {result.value:.4f}")
    return 0


def main(path, budget):
    logging.basicConfig()
    logging.captureWarnings(True)  # each SelmaintWarning goes to the application's log
    is_new = not Path(path).exists()
    with closing(sqlite3.connect(path)) as db:
        if is_new:
            db.executescript((HERE / "embed.sql").read_text())
        return plan_break(db, float(budget))


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]) if len(sys.argv) == 3 else __doc__)
