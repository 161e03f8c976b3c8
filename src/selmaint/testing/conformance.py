"""The named checks for each kind of plug-in, as a function and as pytest parameters."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

from selmaint.errors import InputError
from selmaint.objectives.base import Objective, PricedObjective
from selmaint.optimizers.base import Optimizer
from selmaint.problem.problem import Problem, checked_problem
from selmaint.savings.base import SavingModel
from selmaint.support.wording import show
from selmaint.testing import common_checks, objective_checks, optimizer_checks, saving_checks
from selmaint.testing.samples import Plugin, sample_problems

if TYPE_CHECKING:
    import pytest

Check = Callable[[Any, Sequence[Problem]], None]

_OWN_CHECKS: dict[type, Sequence[Check]] = {
    SavingModel: saving_checks.CHECKS,
    PricedObjective: (*objective_checks.CHECKS, *objective_checks.PRICED_CHECKS),
    Objective: objective_checks.CHECKS,
    Optimizer: optimizer_checks.CHECKS,
}


def checks_for(plugin: Plugin) -> list[Check]:
    for base, checks in _OWN_CHECKS.items():
        if isinstance(plugin, base):
            return [*common_checks.CHECKS, *checks]
    wanted = "an instance of a SavingModel, an Objective or an Optimizer"
    raise InputError(f"found {show(plugin)}, expected {wanted}", "plugin")


def run_check(check: Check, problems: Sequence[Problem], plugin: Plugin) -> None:
    try:
        check(plugin, [*map(checked_problem, problems)] or sample_problems())
    except Exception as error:
        reason = error if isinstance(error, AssertionError) else f"{type(error).__name__}: {error}"
        if (
            isinstance(error, InputError) or isinstance(error.__cause__, KeyError)
        ) and not problems:
            reason = f"{reason} (if it needs other types, states or columns, pass `problems=[...]`)"
        raise AssertionError(f"{type(plugin).__name__} fails {check.__name__}: {reason}") from error


def check_plugin(plugin: Plugin, *, problems: Iterable[Problem] = ()) -> None:
    """Run every conformance check that applies to a plug-in.

    Args:
        plugin: An instance of a `SavingModel`, an `Objective` or an `Optimizer`.
        problems: Small problems to try it on. By default, some with the types "A", "B" and "C"
            and the states 0 to 3. Give your own if its parameters name other types or levels.

    Raises:
        AssertionError: With a line for each check that fails.
    """
    problems, failures = list(problems), []
    for check in checks_for(plugin):
        try:
            run_check(check, problems, plugin)
        except AssertionError as failure:
            failures.append(failure)
    if failures:
        raise AssertionError("\n".join(map(str, failures))) from failures[0].__cause__


def parametrize_with_checks(
    plugins: Iterable[Plugin], *, problems: Iterable[Problem] = ()
) -> "pytest.MarkDecorator":
    """A pytest decorator that makes one test of each check of each plug-in.

    The test takes the arguments `plugin` and `check`, and calls `check(plugin)`.

    Args:
        plugins: Instances, as for `check_plugin`.
        problems: As for `check_plugin`.
    """
    import pytest

    problems = list(problems)
    cases = [
        pytest.param(
            plugin,
            partial(run_check, check, problems),
            id=f"{type(plugin).__name__}-{check.__name__}",
        )
        for plugin in plugins
        for check in checks_for(plugin)
    ]
    return pytest.mark.parametrize(("plugin", "check"), cases)
