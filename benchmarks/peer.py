"""The peer of `exact`: list each subsystem's options, and hand the whole knapsack to HiGHS.

It uses nothing of selmaint, so it also checks selmaint's optima. It is written as a careful
engineer would: identical components by count, one listing for alike subsystems, dominated options
dropped, and rows and objective scaled. It takes the flat plants of `plants.plant` under the
`proposed` model, in which something must be repaired, and portfolios.
"""

import json
import math
from collections import Counter, defaultdict
from functools import cache
from itertools import combinations_with_replacement
from typing import NamedTuple

import highspy
import numpy as np

from benchmarks.measure import timed

SCALE = 1e4  # what a row's limit, and a typical objective, are scaled to


class Answer(NamedTuple):
    proven: bool
    loss: float  # `inf` if HiGHS has no plan
    seconds: float  # in HiGHS alone


def solve(data, time_limit=60.0, **options):
    if data.get("structure") == "separate":
        blocks = [_asset(data["types"][c["type"]], c) for c in data["components"]]
        return _knapsack(blocks, np.array([data["limits"]["cost"]]), time_limit, options)
    objective, limits = data["objective"], data["limits"]
    floors = {int(level): -math.log(p) for level, p in limits.get("reliability", {}).items()}
    levels = sorted({*floors, objective.get("level", 0)} - {0})
    names = ["cost", "time", *levels]
    setup = {name: data["savings"][name]["setup"] for name in ("cost", "time")}
    caps = floors | {name: limits[name] - setup[name] for name in setup if name in limits}
    aim = objective.get("level") or objective["name"].removeprefix("min-")
    used = [names.index(name) for name in (aim, *caps)]

    homes = defaultdict(Counter)
    for component in data["components"]:
        homes[component["subsystem"]][component["type"], component["state"]] += 1
    lister = _lister(data, levels, used)
    rules = data.get("subsystems", {})
    blocks = [
        lister(tuple(sorted(groups.items())), json.dumps(rules.get(name, {})))
        for name, groups in homes.items()
    ]
    answer = _knapsack(blocks, np.array(list(caps.values())), time_limit, options)
    return answer._replace(loss=answer.loss + setup.get(aim, 0))


def _asset(kind, component):
    """The expected loss and the cost of each thing that can be done to an asset of a portfolio."""
    state, size = component["state"], component["size"]
    losses = np.array(kind["transition"]) @ kind["loss"] * size * component["criticality"]
    return _undominated(np.column_stack((losses, np.multiply(kind["cost"][state], size)))[state:])


def _undominated(rows):
    rows = np.unique(rows, axis=0)
    return rows[(rows[:, None] >= rows).all(axis=2).sum(axis=1) == 1]


def _lister(data, levels, used):
    def net(resource, name, start, end, count):
        saving, single = data["savings"][resource], data["types"][name][resource][start][end]
        total = single * (1 + (count - 1) * saving["coefficient"][name])
        return max(0.0, total - count * saving["setup"])

    @cache
    def group(name, state, size):
        """A row for each way to repair a group: cost, time and the log chance of each miss."""
        wear, rows = data["types"][name]["transition"], []
        for targets in combinations_with_replacement(range(state, len(wear)), size):
            batches = [(end, count) for end, count in Counter(targets).items() if end > state]
            spent = [sum(net(r, name, state, *b) for b in batches) for r in ("cost", "time")]
            misses = [sum(math.log(sum(wear[end][:k])) for end in targets) for k in levels]
            rows.append(spent + misses)
        return np.array(rows)

    def ruled_misses(groups, rule, level):
        """The log chance of a miss for each option, from its chance of each whole output."""
        wanted = rule.get("need") or rule["demand"][str(level)]
        chances = np.eye(1, wanted)
        for (name, state), size in groups:
            kind, grown = data["types"][name], []
            wear = kind["transition"]
            outputs = kind.get("capacity") or [int(end >= level) for end in range(len(wear))]
            for targets in combinations_with_replacement(range(state, len(wear)), size):
                now = chances
                for target in targets:
                    pairs = zip(wear[target], outputs, strict=True)
                    now = sum(p * np.pad(now, ((0, 0), (by, 0)))[:, :wanted] for p, by in pairs)
                grown.append(now)
            chances = np.stack(grown, axis=1).reshape(-1, wanted)
        return np.log(chances.sum(axis=1))

    @cache
    def subsystem(groups, rule):
        rows = np.zeros((1, 2 + len(levels)))
        for (name, state), size in groups:
            rows = (rows[:, None] + group(name, state, size)).reshape(-1, rows.shape[1])
        if rule := json.loads(rule):
            rows[:, 2:] = np.transpose([ruled_misses(groups, rule, k) for k in levels])
        rows = rows[(rows[:, 2:] < -1e-12).all(axis=1)]
        rows[:, 2:] = -np.log1p(-np.exp(rows[:, 2:]))
        return _undominated(rows[:, used])

    return subsystem


def _knapsack(blocks, caps, time_limit, options):
    if not all(map(len, blocks)):
        return Answer(True, math.inf, 0.0)
    values, sizes = np.vstack(blocks), [len(block) for block in blocks]
    unit = sum(np.median(block[:, 0]) for block in blocks) / SCALE
    count, highs = len(values), highspy.Highs()
    settings = {"output_flag": False, "mip_rel_gap": 1e-6, "mip_abs_gap": 0.0}
    for name, value in (settings | {"time_limit": time_limit} | options).items():
        highs.setOptionValue(name, value)
    index, ones = np.arange(count, dtype=np.int32), np.ones(len(blocks))
    highs.addVars(count, np.zeros(count), np.ones(count))
    highs.changeColsCost(count, index, values[:, 0] / unit)
    highs.changeColsIntegrality(count, index, np.ones(count, dtype=np.uint8))
    starts = np.cumsum([0, *sizes[:-1]]).astype(np.int32)
    highs.addRows(len(blocks), ones, ones, count, starts, index, np.ones(count))
    for row, cap in zip(values[:, 1:].T, caps, strict=True):
        highs.addRow(-np.inf, SCALE, count, index, row * (SCALE / cap))
    _, seconds = timed(highs.run)
    proven = highs.getModelStatus().name in ("kOptimal", "kInfeasible")
    if not highs.getSolution().value_valid:
        return Answer(proven, math.inf, seconds)
    return Answer(proven, highs.getInfo().objective_function_value * unit, seconds)
