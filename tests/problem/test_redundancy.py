import math
from fractions import Fraction

import attrs
import networkx as nx
import pytest
from hypothesis import given

import selmaint as sm
from benchmarks import peer
from benchmarks.plants import demand, need
from benchmarks.rts import PUBLISHED, rts
from selmaint.testing import check_plugin, systems
from tests import oracle
from tests.helpers import PUMP, close, faults, loss, pumps

BLOWER = attrs.evolve(PUMP, name="blower", capacity=[0, 30, 50])


def unit(fails, output=1, name="unit"):
    free = [[0, 1], [0, 0]]
    return sm.ComponentType(name, [[1, 0], [fails, 1 - fails]], free, free, capacity=[0, output])


def bank(kind, count, state=1):
    return [sm.Component(f"{kind.name}-{n}", kind, state) for n in range(count)]


def as_it_is(block, **options):
    return sm.evaluate(sm.Problem(sm.System.from_block(block), sm.MinCost(), **options), {})


def test_the_ieee_reliability_test_system_misses_its_peak_as_published():
    assert 1 - sm.evaluate(rts(), {}).reliability[1] == pytest.approx(PUBLISHED, abs=5e-7)


@pytest.mark.parametrize("rule", ["need", "demand"])
@pytest.mark.parametrize(("count", "wanted"), [(1000, 850), (1000, 500), (200, 199), (20, 7)])
def test_a_large_block_has_the_binomial_chance_to_all_its_digits(rule, count, wanted):
    fails = Fraction(1, 8)
    below = sum(
        math.comb(count, n) * (1 - fails) ** n * fails ** (count - n) for n in range(wanted)
    )
    expected = math.log1p(-float(below)) if below < 0.5 else math.log(1 - below)
    plan = as_it_is(sm.Parallel(*bank(unit(0.125), count), **{rule: wanted}))
    assert plan.log_reliability[1] == pytest.approx(expected, rel=1e-10, abs=0)


def test_decimal_outputs_that_equal_the_demand_are_enough():
    members = [*bank(unit(0.5, 0.1, "a"), 1), *bank(unit(0.5, 0.7, "b"), 1)]
    assert 0.1 + 0.7 < 0.8
    assert as_it_is(sm.Parallel(*members, demand=0.8)).reliability[1] == pytest.approx(0.25)
    assert as_it_is(sm.Parallel(*members, demand=0.80001)).reliability[1] == 0


def test_too_many_subtotals_are_refused_with_the_remedy():
    members = [bank(unit(0.1, math.sqrt(n + 2.5), f"u{n}"), 1)[0] for n in range(60)]
    (fault,) = faults(as_it_is, sm.Parallel(*members, demand=160))
    assert fault.startswith('subsystem "S1", demand: its outputs add up to too many')
    assert "round the capacities" in fault


def test_a_parallel_is_flattened_only_if_neither_has_a_rule():
    a, b, c = pumps(3)
    assert len(sm.Parallel(sm.Parallel(a, b), c).members) == 3
    assert len(sm.Parallel(sm.Parallel(a, b), c, need=2).members) == 2
    assert len(sm.Parallel(sm.Parallel(a, b, need=2), c).members) == 2
    assert sm.Subsystem("x", [sm.Parallel(a, b, need=2)]) == sm.Subsystem("x", [a, b], need=2)


def test_a_demand_may_name_its_levels_in_python():
    names, members = ["failed", "fair", "good"], bank(BLOWER, 2)
    by_name = as_it_is(sm.Parallel(*members, demand={"good": 60, "fair": 30}), states=names)
    assert by_name == as_it_is(sm.Parallel(*members, demand={1: 30, 2: 60}), states=names)
    assert dict(by_name.reliability) == pytest.approx({"fair": 0.91, "good": 0.49})
    (fault,) = faults(as_it_is, sm.Parallel(*members, demand={"god": 1, "fair": 1}), states=names)
    assert 'subsystem "S1", demand.god: unknown state' in fault


@pytest.mark.parametrize(
    ("rule", "words"),
    [
        ({"need": 0}, "subsystems.pumping.need: found 0, expected a whole number from 1 to 2"),
        ({"need": 2.5}, "subsystems.pumping.need: found 2.5, expected a whole number"),
        ({"need": True}, "subsystems.pumping.need: found true"),
        ({"need": 3}, "subsystems.pumping.need: found 3, but it has 2 members; need at most 2"),
        ({"need": 2, "demand": 5}, "subsystems.pumping: has both a need and a demand; keep"),
        ({"ned": 2}, 'subsystems.pumping: unknown key "ned"; did you mean "need"?'),
        (2, "subsystems.pumping: found 2, expected a rule, such as { need = 2 }"),
        ({"demand": 5}, 'subsystems.pumping.demand: type "pump" has no capacity; give it one'),
        ({"demand": -5}, "subsystems.pumping.demand: found -5"),
        ({"demand": {"1": 5}}, "subsystems.pumping.demand: has no amount for 2; give every level"),
        ({"demand": {"1": 5, "2": 4}}, "subsystems.pumping.demand: falls from 5 at level 1 to 4"),
    ],
)
def test_a_wrong_rule_names_its_place_and_the_remedy(data, rule, words):
    (fault,) = faults(sm.load, data | {"subsystems": {"pumping": rule}})
    assert fault.startswith(words)


def test_other_mistakes_name_their_places(data):
    assert faults(sm.load, data | {"subsystems": {"pumpng": {"need": 2}}}) == [
        'subsystems: unknown subsystem "pumpng"; did you mean "pumping"?'
    ]
    both = data | {"subsystems": {}, "structure": {"parallel": ["P1", "P2"]}}
    assert "cannot be used with `structure`" in faults(sm.load, both)[0]
    series = data | {"structure": {"series": ["P1", "P2"], "need": 1}}
    assert "structure: a series needs all its members" in faults(sm.load, series)[0]
    data["types"]["pump"]["capacity"] = [0, 5, 9]
    nested = {"parallel": [{"parallel": ["P1", "P2"], "need": 2}], "demand": 3}
    assert "within it has a need; remove" in faults(sm.load, data | {"structure": nested})[0]
    data["types"]["pump"]["capacity"] = [0, 5, 4]
    assert "types.pump.capacity: falls from 5 in state 1 to 4" in faults(sm.load, data)[0]


def test_a_capacity_stays_beside_tables_that_give_the_matrices(data):
    moves = [{"type": "pump", "from": 1, "to": to} for to in (0, 1)]
    problem = sm.load(
        data
        | {"types": {"pump": {"capacity": [0, 7]}}, "subsystems": {"pumping": {"demand": 14}}}
        | {"objective": {"name": "min-cost"}},
        repairs=[{"type": "pump", "from": 0, "to": 1, "cost": 1, "time": 1}],
        transitions=[move | {"probability": 0.5} for move in moves],
    )
    assert sm.evaluate(problem, {"P1": 1}).reliability[1] == pytest.approx(0.25)


def test_a_demand_that_new_units_cannot_meet_is_named_as_the_cause():
    system = sm.System([sm.Subsystem("air", bank(BLOWER, 2), demand={1: 60, 2: 101})])
    cause = 'At level 2, "air" has a demand of 101, but even new units give only 100.'
    zero = sm.solve(sm.Problem(system, sm.MaxReliability(2)))
    assert zero.value == 0
    assert cause in zero.message
    none = sm.solve(sm.Problem(system, sm.MinCost(), sm.Limits(reliability={2: 0.1})))
    assert (none.status, none.message) == ("infeasible", cause)


def test_subsystems_that_differ_only_in_their_rule_are_not_alike():
    homes = [
        sm.Subsystem(f"S{k}", [sm.Component(f"{k}-{n}", PUMP, 0) for n in range(3)], need=k)
        for k in (1, 2, 3)
    ]
    problem = sm.Problem(sm.System(homes), sm.MaxReliability(1), sm.Limits(cost=50))
    assert close(sm.solve(problem, "exact").value, sm.solve(problem, "exhaustive").value)


@pytest.mark.parametrize("recipe", [need, demand])
@pytest.mark.parametrize("goal", ["p1low", "p3"])
def test_exact_equals_the_whole_knapsack_on_highs(recipe, goal):
    data = recipe(3, 150, goal)
    result, answer = sm.solve(sm.load(data)), peer.solve(data)
    assert (result.status, answer.proven) == ("optimal", True)
    assert close(loss(result), answer.loss, 2e-6)


def test_a_wide_bank_is_proven_and_one_too_wide_says_so():
    wide = sm.load(need(1, 36, width=(36, 36)))
    assert sm.solve(wide).status == "optimal"
    mixed = sm.load(need(1, 60, width=(60, 60), types=15, types_per_subsystem=15))
    with pytest.raises(sm.DeclinedError, match='subsystem "S1" has too many options'):
        sm.solve(mixed, "exact")


@given(systems(max_components=7, features="all"))
def test_rules_survive_a_trip_through_the_graph(system):
    back = sm.System.from_graph(system.graph)
    assert oracle.reliability(back, {}) == pytest.approx(oracle.reliability(system, {}))
    assert [s.components for s in back.subsystems] == [s.components for s in system.subsystems]


def test_the_junction_where_members_meet_carries_their_rule():
    a, b, c, d, e, f = pumps(6)
    header, outlet = sm.Junction("header", need=2), sm.Junction("outlet")
    graph = nx.DiGraph([(a, b), (b, header), (c, header), (d, header), (header, outlet)])
    graph.add_edges_from([(e, outlet), (outlet, f)])
    block = sm.Series(sm.Parallel(sm.Parallel(sm.Series(a, b), c, d, need=2), e), f)
    assert sm.System.from_graph(graph) == (system := sm.System.from_block(block))
    assert sm.System.from_graph(system.graph) == system


def test_a_junction_whose_members_are_in_doubt_is_refused():
    a, b, c, d = pumps(4)
    header = sm.Junction("header", need=2)
    for edges, words in [
        ([(header, a), (header, b)], "nothing leads into it"),
        ([(c, header), (header, a), (header, b)], "but it has 1 member"),
        ([(d, a), (d, b), (a, header), (b, header), (c, header)], "not side by side"),
        ([(a, header), (b, sm.Junction("header"))], "different rules"),
    ]:
        with pytest.raises(sm.StructureError, match=f'"header".*{words}'):
            sm.System.from_graph(nx.DiGraph(edges))


@attrs.frozen
class Hopeless(sm.Optimizer):
    """Right about the basic model only in that it claims nothing there."""

    knows: tuple = ()

    def optimize(self, search):
        if search.features:
            return sm.Outcome(None, infeasible=True, supports=self.knows)
        return sm.Exact().optimize(search)


def test_a_proof_counts_only_with_support_for_every_feature():
    station = sm.load_example("pumping-station")
    result = sm.solve(station, Hopeless(("need",)))
    assert result.status == "unknown"
    assert 'does not support "demand"' in result.message
    assert sm.solve(station, Hopeless(("need", "demand", "resources"))).status == "infeasible"
    check_plugin(Hopeless())
    with pytest.raises(AssertionError, match="claims_only_what_is_true"):
        check_plugin(Hopeless(("need",)))


def test_what_is_assumed_is_said_wherever_a_planner_looks(cli, works, tmp_path):
    basic = "Each of these 13 subsystems works while any one of its units does."
    assert basic in cli("validate", works.to_dict()).stdout
    assert basic in str(sm.solve(works))
    result = sm.solve(sm.load_example("pumping-station"))
    sm.write_report(result, tmp_path / "plan.html")
    page = (tmp_path / "plan.html").read_text()
    for words in ("2 of its 4 units do", "add up to its demand (60 for poor, 100 for fair, 140"):
        assert words in str(result)
        assert words in page
    assert ">needs 2 of 4<" in page
