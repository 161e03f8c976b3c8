import attrs
import numpy as np
import pytest

import selmaint as sm
from benchmarks.plants import plant
from tests.helpers import faults


@attrs.frozen
class Blend(sm.Objective):
    declared: float = 300

    def loss(self, figures):
        return figures.cost + 2 * figures.time - 300 * figures.log_reliability[2]

    def weights(self):
        return sm.Weights(cost=1, time=2, reliability={2: self.declared})


@attrs.frozen
class Profit(sm.Objective):
    income: float = 400

    def loss(self, figures):
        return figures.cost - self.income * figures.reliability[3]

    def value(self, loss):
        return -loss


@attrs.frozen
class Undefined(sm.Objective):
    def loss(self, figures):
        return np.where(figures.reliability[3] > 0, figures.cost, np.nan)


def test_a_linear_objective_is_proven_by_exact(paper):
    problem = attrs.evolve(paper, objective=Blend())
    result = sm.solve(problem)
    assert (result.status, result.optimizer) == ("optimal", "exact")
    assert result.plan == sm.solve(problem, "exhaustive").plan


def test_false_weights_give_an_error_and_no_proof(paper):
    with pytest.raises(sm.PluginError, match=r"Blend gives a plan a loss of .* but its weights"):
        sm.solve(attrs.evolve(paper, objective=Blend(declared=30)))


def test_any_other_objective_goes_to_the_other_optimizers(paper):
    problem = attrs.evolve(paper, objective=Profit())
    with pytest.raises(sm.DeclinedError, match='"exact" declined: objective Profit is not linear'):
        sm.solve(problem, "exact")
    best = sm.solve(problem)
    assert (best.status, best.optimizer) == ("optimal", "exhaustive")
    assert best.value == pytest.approx(400 * best.plan.reliability[3] - best.plan.cost)
    for name in ("genetic", "annealing"):
        assert sm.solve(problem, name).value == pytest.approx(best.value)


def test_auto_says_why_a_large_nonlinear_problem_is_not_proven():
    problem = attrs.evolve(sm.Problem.from_dict(plant(1, 30)), objective=Profit(1e5))
    result = sm.solve(problem)
    assert (result.status, result.optimizer) == ("feasible", "annealing")
    assert "because objective Profit is not linear" in result.message


def test_a_nan_loss_is_blamed_on_the_objective(paper):
    with pytest.raises(sm.PluginError, match="objective Undefined returned NaN"):
        sm.solve(attrs.evolve(paper, objective=Undefined()))


@pytest.mark.parametrize(("level", "words"), [(0, "is the failed state"), (4, "unknown state 4")])
def test_a_level_must_exist(paper, level, words):
    assert words in faults(attrs.evolve, paper, objective=sm.MaxReliability(level))[0]
