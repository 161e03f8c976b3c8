import multiprocessing
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import contextmanager, nullcontext

import attrs
import pytest

import selmaint as sm
from benchmarks.plants import plant
from tests.helpers import ROOT, faults


@contextmanager
def dask_executor():
    from distributed import Client, LocalCluster

    options = {"n_workers": 2, "threads_per_worker": 1, "dashboard_address": None}
    with LocalCluster(host="127.0.0.1", **options) as cluster, Client(cluster) as client:
        yield client.get_executor()


def process_pool():
    return ProcessPoolExecutor(2, multiprocessing.get_context("spawn"))


@pytest.mark.parametrize("start", [nullcontext, ThreadPoolExecutor, process_pool, dask_executor])
def test_order_is_kept_and_one_failure_loses_nothing(start, paper):
    fleet = [attrs.evolve(paper, limits=sm.Limits(cost=cost)) for cost in (45, 15, 30, 30)]
    too_large = sm.Problem.from_dict(plant(1, 100))
    with start() as executor:
        first, declined, wrong, *rest = sm.solve_many(
            iter([fleet[0], too_large, "plant.toml", *fleet[1:]]), "exhaustive", executor=executor
        )
    assert [first, *rest] == [sm.solve(problem, "exhaustive") for problem in fleet]
    assert isinstance(declined, sm.DeclinedError)
    assert wrong.faults[0].place == "problem"


def test_a_problem_that_cannot_be_sent_fails_alone(paper):
    class Local(sm.Independent):
        pass

    with process_pool() as pool:
        lost, solved = sm.solve_many(
            [attrs.evolve(paper, cost_saving=Local()), paper], executor=pool
        )
    assert isinstance(lost, Exception)
    assert solved.status == "optimal"


def test_wrong_settings_are_raised_before_any_work(paper):
    assert "unknown optimizer" in faults(sm.solve_many, [paper], "best")[0]
    assert "expected a list" in faults(sm.solve_many, paper)[0]
    assert "running Executor" in faults(sm.solve_many, [paper], executor=ThreadPoolExecutor)[0]


FORKING = """
import multiprocessing, signal
from concurrent.futures import ProcessPoolExecutor
import selmaint as sm
from selmaint.optimizers.exact.highs import new_highs
from tests.optimizers.test_exact import EFFORTS, Tuned, plant

highs = new_highs(threads=4)  # as it would choose on a larger machine
highs.addVar(0, 1)
highs.run()
problem, optimizer = sm.Problem.from_dict(plant(0, 400, "p2")), Tuned(EFFORTS["highs"])
alone = sm.solve(problem, optimizer)
with ProcessPoolExecutor(1, multiprocessing.get_context("fork"), signal.alarm, [60]) as pool:
    print(sm.solve_many([problem], optimizer, executor=pool) == [alone])
"""


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks by default")
def test_a_worker_forked_after_a_solve_does_not_hang():
    assert subprocess.check_output([sys.executable, "-c", FORKING], cwd=ROOT) == b"True\n"
