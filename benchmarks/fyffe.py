"""The redundancy benchmark of Fyffe, Hines and Lee (1968) as a maintenance problem.

Each candidate unit is a failed two-state component, "repairing" it installs it, and weight is time.
"""

import csv
from collections import defaultdict
from pathlib import Path

import selmaint as sm

PUBLISHED = {191: 0.986811, 159: 0.954565}  # the optimum by limit on weight


def fyffe(weight):
    _credit, *lines = Path(__file__).with_suffix(".csv").read_text().splitlines()
    subsystems = defaultdict(list)
    for row in csv.DictReader(lines):
        name, works = f"s{row['subsystem']}-t{row['type']}", float(row["reliability"])
        cost, time = ([[0, float(row[key])], [0, 0]] for key in ("cost", "weight"))
        kind = sm.ComponentType(name, [[1, 0], [1 - works, works]], cost, time)
        subsystems[row["subsystem"]] += [sm.Component(f"{name}-{n}", kind, 0) for n in range(5)]
    system = sm.System.from_subsystems(subsystems)
    return sm.Problem(system, sm.MaxReliability(1), sm.Limits(cost=130, time=weight))
