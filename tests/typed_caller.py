"""A caller's ordinary code. `make lint` checks it under strict mypy, and a test runs it."""

import io
from collections.abc import Callable

import numpy as np
import pandas as pd

import selmaint as sm
from selmaint import plots
from selmaint.testing import parametrize_with_checks


def plan() -> float:
    wear, cost = np.array([[1.0, 0.0], [0.1, 0.9]]), np.array([[0.0, 5.0], [0.0, 0.0]])
    pump = sm.ComponentType("pump", wear, cost, cost, loss=np.array([9.0, 0.0]))
    system = sm.System.from_subsystems({"pumping": [sm.Component("P1", pump, 0)]})
    floors: dict[str, float] = {"working": 0.8}
    limits = sm.Limits(reliability=floors)
    data = sm.Problem(system, sm.MinCost(), limits, states=["failed", "working"]).to_dict()

    register = pd.DataFrame(data.pop("components"))
    problem = sm.load(data, components=register)
    result = sm.solve(problem)
    assert result.plan is not None
    plots.block_diagram(problem, result.plan).figure.savefig(io.BytesIO())
    targets: dict[str, str] = {"P1": "working"}
    assert sm.evaluate(problem, targets).feasible
    return float(pd.DataFrame(result.to_records())["cost"].sum())


@parametrize_with_checks([sm.Independent()])
def checks(plugin: sm.SavingModel, check: Callable[[sm.SavingModel], None]) -> None:
    check(plugin)
