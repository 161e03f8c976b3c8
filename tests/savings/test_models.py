import math

import attrs
import pytest

import selmaint as sm
from tests.helpers import faults, pumps

REPAIR = sm.Repair("pump", 0, 2)


def renewing(count, model, homes=1):
    members = pumps(count)
    system = sm.System.from_subsystems({f"S{n}": members[n::homes] for n in range(homes)})
    problem = sm.Problem(system, sm.MinCost(), cost_saving=model)
    return problem, {c.id: 2 for c in members}


@pytest.mark.parametrize(
    ("model", "four"),
    [
        (sm.Independent(), 40),
        (sm.Proposed(0.5), 25),
        (sm.Proposed({"pump": [[0, 0.9, 0.5], [0, 0, 0.9], [0, 0, 0]]}), 25),
        (sm.LogLinear(0.5), 20),
        (sm.Plateau(0.5, 0.1), 24),
        (sm.Exponential({"pump": 0.5}, 0.25), 20 * math.e),
    ],
)
def test_batch_totals(model, four):
    assert model.batch_total(10, 1, REPAIR) == 10
    assert model.batch_total(10, 4, REPAIR) == pytest.approx(four)


def test_from_coefficient_matches_a_proposed_pair():
    assert sm.LogLinear.from_coefficient({"pump": 0.7}).batch_total(10, 2, REPAIR) == pytest.approx(
        17
    )
    model = sm.Plateau.from_coefficient(1, plateau=0.1, setup=2)
    assert model == sm.Plateau(0, 0.1, setup=2)


@pytest.mark.parametrize(("scope", "cost"), [("system", 33), ("subsystem", 34)])
def test_setup_is_paid_once_in_each_scope(scope, cost):
    problem, targets = renewing(4, sm.Independent(setup=1, setup_scope=scope), homes=2)
    plan = sm.evaluate(problem, targets)
    assert (plan.cost, plan.cost_saved) == (cost, 36 - cost)
    assert sm.evaluate(problem, {}).cost == 0


def test_a_setup_beyond_the_batch_warns_once_and_names_the_repair():
    problem, targets = renewing(3, sm.Proposed(0, setup=4))
    with pytest.warns(sm.SelmaintWarning, match='batch of 2 of type "pump" from 0 to 1') as caught:
        costs = [sm.evaluate(problem, targets).cost for _ in range(2)]
    assert (len(caught), costs) == (1, [4, 4])


def test_parameters_are_checked_together():
    lines = faults(sm.Plateau, 1.5, -1, setup_scope="plant")
    assert [line.split(":")[0] for line in lines] == ["beta", "plateau", "setup_scope"]


def test_a_mapping_must_cover_every_type():
    assert faults(renewing, 1, sm.Proposed({"pumps": 0.5})) == [
        'cost_saving.coefficient: has no value for type "pump"; is "pumps" meant to be it?'
    ]


@attrs.frozen
class Pairs(sm.SavingModel):
    """Pairs come at a third of the price of one, so that doing more can cost less."""

    def batch_total(self, single, count, repair):
        return single * (count % 2 + count // 2 / 3)


def test_a_third_party_model_gets_proven_optima(paper):
    problem = attrs.evolve(paper, cost_saving=Pairs(), limits=sm.Limits(cost=17))
    exact, every = sm.solve(problem), sm.solve(problem, "exhaustive")
    assert (exact.status, exact.optimizer) == ("optimal", "exact")
    assert (exact.value, exact.plan.cost) == pytest.approx((every.value, every.plan.cost))
    assert exact.value > 0


@attrs.frozen
class Constant(sm.SavingModel):
    total: object

    def batch_total(self, single, count, repair):
        return self.total


@pytest.mark.parametrize("total", [math.nan, -1.0, math.inf, None, "3"])
def test_a_senseless_total_is_blamed_on_the_model(paper, total):
    with pytest.raises(sm.PluginError, match=r"saving model Constant returned .* for a batch of 1"):
        sm.solve(attrs.evolve(paper, time_saving=Constant(total)))
