import json

import attrs
import pytest

import selmaint as sm
from benchmarks import peer
from benchmarks.plants import fleet, portfolio
from selmaint.testing import check_plugin
from tests.helpers import PUMP, close, faults, pumps


@pytest.fixture
def estate(data):
    data["types"]["pump"]["loss"] = [100, 10, 0]
    data["components"][0] |= {"size": 2, "criticality": 3}
    return data | {"structure": "separate", "objective": {"name": "min-expected-loss"}}


def test_size_multiplies_cost_and_loss_and_criticality_only_loss(estate):
    plan = sm.evaluate(sm.load(estate), {"P1": 2})
    assert (plan.cost, plan.time) == (18, 6)
    assert plan.expected_loss == pytest.approx(2 * 3 * 12 + 37)
    assert list(plan.condition.values()) == pytest.approx([0.5 / 3, 1.1 / 3, 1.4 / 3])
    assert (plan.actions[0].subsystem, dict(plan.actions[0].extra)) == (
        "P1",
        {"subsystem": "pumping"},
    )


def test_only_repairs_of_equal_size_form_a_batch():
    members = [attrs.evolve(c, size=size) for c, size in zip(pumps(3), (2, 2, 1), strict=True)]
    system = sm.System.from_subsystems({"all": members})
    problem = sm.Problem(system, sm.MinCost(), cost_saving=sm.Proposed(0.5))
    assert sm.evaluate(problem, dict.fromkeys(("P1", "P2", "P3"), 2)).cost == 18 * 1.5 + 9


def test_a_portfolio_equals_the_whole_knapsack_on_highs():
    data = portfolio(2, 400)
    result, answer = sm.solve(sm.load(data)), peer.solve(data)
    assert (result.status, answer.proven) == ("optimal", True)
    assert close(result.value, answer.loss, 2e-6)


def spoilt(estate, change):
    change(estate)
    return faults(sm.load, estate)[0]


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (
            lambda d: d["components"][0].update(size=0),
            "components[0].size: found 0, expected a number above 0",
        ),
        (lambda d: d["components"][0].update(size=True), "components[0].size: found true"),
        (
            lambda d: d["types"]["pump"].update(loss=[0, 5, 9]),
            "types.pump.loss: rises from 0 in state 0",
        ),
        (lambda d: d.update(loss=[1, 2, 0]), "loss: rises from 1 in state 0 to 2"),
        (lambda d: d["components"][0].update(site="x"), "components[1].site: it must have a site"),
        (lambda d: d["types"]["pump"].pop("loss"), "objective: has no loss to minimise; give"),
        (lambda d: d.update(sites={"x": {"loss": [1, 0, 0]}}), 'sites: unknown site "x"'),
        (
            lambda d: d.update(structure="seperate"),
            'structure: found "seperate", expected "separate"',
        ),
    ],
)
def test_a_mistake_names_its_place(estate, change, words):
    assert spoilt(estate, change).startswith(words)


def test_time_may_be_left_out_unless_something_asks(estate):
    del estate["types"]["pump"]["time"]
    problem = sm.load(estate)
    assert sm.solve(problem).plan.time == 0
    assert "time" not in problem.to_dict()["types"]["pump"]
    for asks in (
        {"limits": {"time": 5}},
        {"objective": {"name": "min-time"}},
        {"savings": {"time": {"setup": 1}}},
    ):
        assert 'asks about time, but there is none for "pump"' in faults(sm.load, estate | asks)[0]


def test_a_subsystem_lies_in_one_site_and_is_named_within_it():
    north, south = (attrs.evolve(c, site=site) for c, site in zip(pumps(2), "NS", strict=True))
    assert "keep it within one" in faults(sm.System.from_subsystems, {"a": [north, south]})[0]
    system = sm.System([sm.Subsystem("a", [north]), sm.Subsystem("a", [south])])
    assert sm.System.from_graph(system.graph) == system


def test_new_fields_are_read_only_from_columns_that_are_named(estate):
    rows = [{"id": "P1", "type": "pump", "state": 0, "Size": "1,200.5", "Site": "North"}]
    plain = sm.load(estate, components=rows).system.components[0]
    assert (plain.size, plain.site, dict(plain.extra)) == (
        1,
        None,
        {"Size": "1,200.5", "Site": "North"},
    )
    table = sm.Table(rows, columns={"size": "Size", "site": "Site"})
    named = sm.load(estate, components=table).system.components[0]
    assert (named.size, named.site, dict(named.extra)) == (1200.5, "North", {})


def test_the_curve_draws_the_objective_and_the_least_budget_is_least():
    problem = sm.load(portfolio(1, 12) | {"objective": {"name": "max-condition", "level": 3}})
    components = problem.system.components
    today = sum(c.size for c in components if c.state >= 3) / sum(c.size for c in components)
    curve = sm.tradeoff(problem, points=4)
    assert curve.reach == pytest.approx(today)
    assert curve.results[curve.at.index(problem.limits.cost)].value == pytest.approx(
        sm.solve(problem).value
    )
    assert "as today before any more wear, takes a budget of at least" in str(curve)
    least = sm.tradeoff(problem, at=[0], reach=0.8).least.value
    short, enough = sm.tradeoff(problem, at=[least * 0.9999, least]).results
    assert short.value < 0.8 <= enough.value
    assert "is beyond any budget" in str(sm.tradeoff(problem, at=[0], reach=1))


def test_the_least_budget_for_a_loss_on_the_command_line(cli, estate):
    curve = json.loads(cli("tradeoff", estate, "--reach", "120", "--format", "json").stdout)
    assert (curve["least"]["limit"], curve["points"][-1]["value"]) == (18, pytest.approx(84))


def test_a_large_plan_is_printed_by_type_and_by_site(tmp_path):
    result = sm.solve(sm.load(fleet(1, 900, 0.4)))
    printed = str(result)
    assert result.status == "optimal"
    assert len(printed.splitlines()) < 80
    assert "other sites" in printed
    sm.write_work_orders(result.plan, tmp_path / "orders.csv")
    assert (
        (tmp_path / "orders.csv")
        .read_text()
        .startswith("component,type,subsystem,from,to,cost,time,site\n")
    )


def test_a_portfolios_report_shows_condition_and_no_blocks(tmp_path):
    sm.write_report(sm.solve(sm.load_example("school-estate")), tmp_path / "plan.html")
    page = (tmp_path / "plan.html").read_text()
    assert 'id="condition"' in page
    assert 'id="diagram"' not in page


def test_no_reliability_leads_with_that_and_says_what_would_work():
    system = sm.System.from_block(sm.Series(*pumps(3)))
    result = sm.solve(sm.Problem(system, sm.MaxReliability(1), sm.Limits(cost=7)))
    assert str(result).startswith("No plan within the limits has any reliability.\n")
    assert "The cheapest working plan would take a budget of 15." in result.message
    assert 'structure = "separate" and the objective "max-condition"' in result.message


@attrs.frozen
class Carbon(sm.PricedObjective):
    unit: float = 1

    def price(self, component, target):
        fails = component.type.transition[target][0]
        return self.unit * (target - component.state) + fails * float(component.extra.get("CO2", 9))


def test_an_objectives_own_prices_tell_alike_components_apart():
    members = [sm.Component(f"P{n}", PUMP, 0, extra={"CO2": str(n)}) for n in (3, 50, 7, 20)]
    for system in (sm.System.from_components(members), sm.System.from_subsystems({"a": members})):
        result = sm.solve(sm.Problem(system, Carbon(), sm.Limits(cost=14)))
        assert (result.status, result.optimizer) == ("optimal", "exact")
        assert result.plan.targets == {"P50": 2, "P20": 1}
        assert result.value == pytest.approx(2 + 5 + 1 + 6 + 3 + 7)


def test_the_checks_cover_prices():
    check_plugin(Carbon())
    with pytest.raises(AssertionError, match=r"prices_depend_only.* zero or more"):
        check_plugin(Carbon(-5))


def test_a_plugin_keeps_a_name_that_a_later_built_in_has(fresh_registries, data):
    sm.register("min-total-cost", Carbon)
    assert sm.load(data | {"objective": {"name": "min-total-cost"}}).objective == Carbon()
