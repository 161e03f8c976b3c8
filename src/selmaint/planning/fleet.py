"""Many problems at once."""

from collections.abc import Callable, Iterable
from concurrent.futures import Executor, Future
from functools import partial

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
    if executor is not None and (isinstance(executor, type) or not hasattr(executor, "submit")):
        raise InputError(f"found {show(executor)}, expected a running Executor", "executor")
    problems, chosen = list(problems), settings(optimizer, seed, time_limit)
    futures: list[Future[Result]] = []
    answers: list[Callable[[], Result]] = []
    try:
        for problem in problems:
            if executor is None:
                answers.append(partial(solved, problem, *chosen))
            else:
                futures.append(_submitted(executor, problem, *chosen))
                answers.append(futures[-1].result)
        return list(map(_settled, answers, problems))
    finally:
        for future in futures:
            future.cancel()  # only those that Ctrl-C left waiting


def _submitted(
    executor: Executor, problem: Problem, optimizer: Optimizer, seed: int, time_limit: float
) -> Future[Result]:
    try:
        return executor.submit(solved, problem, optimizer, seed, time_limit)
    except Exception as error:
        failed: Future[Result] = Future()
        failed.set_exception(error)
        return failed


def _settled(answer: Callable[[], Result], problem: Problem) -> Result | Exception:
    try:
        return attrs.evolve(answer(), problem=problem)  # the caller's own, not a worker's copy
    except Exception as error:
        return error
