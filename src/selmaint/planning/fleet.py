"""Many problems at once."""

from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import Executor, Future
from functools import partial
from typing import Any

import attrs

from selmaint.errors import InputError
from selmaint.optimizers.base import Optimizer
from selmaint.planning.solve import settings, solved
from selmaint.problem.problem import Problem
from selmaint.problem.result import Result
from selmaint.support.wording import show


def solve_many(
    problems: Iterable[Problem],
    optimizer: str | Optimizer = "auto",
    *,
    executor: Executor | None = None,
    seed: int | None = None,
    time_limit: float | None = None,
) -> list[Result | Exception]:
    """Solve each problem as `solve` would.

    Args:
        problems: The problems.
        optimizer: As for `solve`.
        executor: Any `concurrent.futures` executor; it is left open. Without one, the problems
            are solved in turn.
        seed: The seed of every problem.
        time_limit: Seconds for each problem.

    Returns:
        In the order of `problems`, each one's result, or the exception that it raised.
    """
    if not isinstance(problems, Iterable):
        raise InputError(f"found {show(problems)}, expected a list of problems", "problems")
    problems, chosen = list(problems), settings(optimizer, seed, time_limit)
    return run_all([partial(solved, problem, *chosen) for problem in problems], executor)


def run_all(
    jobs: Sequence["partial[Result]"], executor: Executor | None
) -> list[Result | Exception]:
    """The first argument of each job is its problem."""
    if executor is not None and (isinstance(executor, type) or not hasattr(executor, "submit")):
        raise InputError(f"found {show(executor)}, expected a running Executor", "executor")
    futures: list[Future[Result]] = []
    try:
        for job in () if executor is None else jobs:
            futures.append(_submitted(executor, job))
        answers: Sequence[Callable[[], Result]] = [future.result for future in futures] or jobs
        return [_settled(answer, job.args[0]) for answer, job in zip(answers, jobs, strict=True)]
    finally:
        for future in futures:
            future.cancel()  # only those that Ctrl-C left waiting


def _submitted(executor: Any, job: "partial[Result]") -> Future[Result]:
    try:
        future: Future[Result] = executor.submit(job.func, *job.args, **job.keywords)
    except Exception as error:
        future = Future()
        future.set_exception(error)
    return future


def _settled(answer: Callable[[], Result], problem: Problem) -> Result | Exception:
    try:
        return attrs.evolve(answer(), problem=problem)  # the caller's own, not a worker's copy
    except Exception as error:
        return error
