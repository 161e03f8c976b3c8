import math
import os
import sys
from pathlib import Path

import pytest

import selmaint as sm

ROOT = Path(__file__).parents[1]

PUMP = sm.ComponentType(
    "pump",
    transition=[[1, 0, 0], [0.3, 0.7, 0], [0.1, 0.2, 0.7]],
    cost=[[0, 5, 9], [0, 0, 4], [0, 0, 0]],
    time=[[0, 2, 3], [0, 0, 1], [0, 0, 0]],
)

any_setup = pytest.mark.filterwarnings(
    "ignore:(cost|time|fitters|seals) set-up:selmaint.SelmaintWarning"
)


def pumps(count, state=0):
    return [sm.Component(f"P{n}", PUMP, state) for n in range(1, count + 1)]


def loss(result):
    """What a built-in objective minimises."""
    objective = result.problem.objective
    if isinstance(objective, sm.MaxReliability):
        return -result.plan.log_reliability[objective.level]
    return 1 - result.value if isinstance(objective, sm.MaxCondition) else result.value


def close(a, b, rel=1e-7):
    return math.isclose(a, b, rel_tol=rel, abs_tol=1e-14)


def faults(action, *args, **kwargs):
    """The lines of the InputError that a call raises."""
    with pytest.raises(sm.InputError) as caught:
        action(*args, **kwargs)
    return str(caught.value).splitlines()


def sandbox(folder):
    """An environment in which `pip install` is offline, and puts packages in a folder."""
    site = folder / "site-packages"
    return os.environ | {
        "PATH": os.pathsep.join((str(Path(sys.executable).parent), os.environ["PATH"])),
        "PYTHONPATH": str(site),
        "PIP_TARGET": str(site),
        "PIP_NO_DEPS": "1",
        "PIP_NO_INDEX": "1",
        "PIP_NO_BUILD_ISOLATION": "0",  # pip reads 0 as "switch isolation off"
    }


def allowed(component):
    top = len(component.type.cost) - 1 if component.at_most is None else component.at_most
    ends = range(max(component.state, component.at_least or 0), max(top, component.state) + 1)
    return [end for end in ends if component.type.cost[component.state][end] is not None]


def example_files(name):
    """A bundled example's paths: the problem as `source`, and tables by their stems."""
    home = ROOT / "src" / "selmaint" / "examples" / name
    if not home.is_dir():
        return {"source": home.with_suffix(".toml")}
    return {"source": home / f"{name}.toml"} | {p.stem: p for p in sorted(home.glob("*.csv"))}
