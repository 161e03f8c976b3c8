import pickle

import attrs
import numpy as np
import pytest

import selmaint as sm
from tests.helpers import PUMP, faults, pumps


def test_every_value_compares_hashes_pickles_and_evolves(works):
    result = sm.solve(works)
    a, b, c = pumps(3)
    values = [PUMP, a, sm.Series(a, sm.Parallel(b, c)), sm.Junction("J"), works, works.system]
    values += [works.limits, works.objective, works.cost_saving, result, result.plan]
    values += [result.plan.actions[0], sm.tradeoff(works, points=2), sm.Table("a.csv")]
    values += [sm.Proposed({"pump": [[0, 0.5], [0, 0]]}), sm.Limits(reliability={1: 0.9})]
    for value in values:
        for copy in (pickle.loads(pickle.dumps(value)), attrs.evolve(value)):
            assert copy == value
            assert hash(copy) == hash(value)
        with pytest.raises(attrs.exceptions.FrozenInstanceError):
            setattr(value, attrs.fields(type(value))[0].name, None)


def test_numpy_values_are_taken_as_plain_ones():
    kind = sm.ComponentType("pump", *(np.array(m) for m in (PUMP.transition, PUMP.cost, PUMP.time)))
    assert sm.Component("P1", kind, np.int64(0)) == pumps(1)[0]


@pytest.mark.parametrize("state", [3, -1, 1.5, True, None, "good", float("nan")])
def test_a_wrong_state_is_refused(state):
    (line,) = faults(sm.Component, "P1", PUMP, state)
    assert line.startswith('component "P1", state: unknown state')


def test_mandatory_work_must_be_possible():
    assert "better than at_most" in faults(sm.Component, "P", PUMP, 0, at_least=2, at_most=1)[0]
    gap = [[0, 5, None], [0, 0, 4], [0, 0, 0]]
    kind = attrs.evolve(PUMP, cost=gap, time=gap)
    assert "offers no repair from 0" in faults(sm.Component, "P", kind, 0, at_least=2)[0]


def test_a_system_refuses_clashing_members():
    (a,) = pumps(1)
    other = attrs.evolve(PUMP, time=PUMP.cost)
    short = sm.ComponentType("valve", [[1, 0], [0, 1]], [[0, 1], [0, 0]], [[0, 1], [0, 0]])
    members = [a, a, sm.Component("Q", other, 0), sm.Component("V", short, 0)]
    text = "\n".join(faults(sm.System.from_subsystems, {"all": members}))
    assert 'component id "P1" is used 2 times' in text
    assert 'two different types are named "pump"' in text
    assert "has 2 states" in text


def test_series_within_series_is_flattened():
    a, b, c, d = pumps(4)
    system = sm.System.from_block(sm.Series(a, sm.Series(sm.Parallel(b, c), d)))
    assert [s.components for s in system.subsystems] == [(a,), (b, c), (d,)]
    assert len(sm.System.from_block(sm.Parallel(a, sm.Series(b, c))).subsystems) == 1


def test_nesting_works_up_to_its_limit_and_no_further():
    block, *others = pumps(102, state=2)
    for depth, component in enumerate(others[:100]):
        block = (sm.Series, sm.Parallel)[depth % 2](block, component)
    problem = sm.Problem(sm.System.from_block(block), sm.MaxReliability(1))
    assert sm.solve(problem).status == "optimal"
    assert pickle.loads(pickle.dumps(problem)) == problem
    assert sm.Problem.from_dict(problem.to_dict()) == problem
    assert sm.System.from_graph(problem.system.graph) == problem.system
    with pytest.raises(sm.StructureError, match="limit of 100"):
        sm.Series(block, others[100])
