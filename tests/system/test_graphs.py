from itertools import combinations

import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import selmaint as sm
from selmaint.testing import systems
from tests import oracle
from tests.helpers import pumps

a, b, c, d, e, f = pumps(6, state=2)
J, K = sm.Junction("J"), sm.Junction("K")


@given(systems(max_components=12))
def test_blocks_survive_a_trip_through_the_graph(system):
    assert sm.System.from_graph(system.graph) == system


@given(systems(max_components=9))
def test_blocks_are_recovered_without_junctions(system):
    graph = nx.DiGraph(system.graph)
    for junction in [node for node in graph if isinstance(node, sm.Junction)]:
        graph.add_edges_from((x, y) for x in graph.pred[junction] for y in graph.succ[junction])
        graph.remove_node(junction)
    if nx.is_weakly_connected(graph):
        assert sm.System.from_graph(graph) == system
    else:
        with pytest.raises(sm.StructureError, match="disconnected"):
            sm.System.from_graph(graph)


@st.composite
def dags(draw):
    nodes = draw(
        st.permutations([*pumps(draw(st.integers(1, 5)), state=2), J, K][: draw(st.integers(1, 7))])
    )
    graph = nx.DiGraph()
    graph.add_nodes_from(nodes)
    graph.add_edges_from(pair for pair in combinations(nodes, 2) if draw(st.integers(0, 2)) == 2)
    return graph.subgraph(max(nx.weakly_connected_components(graph), key=len))


@settings(max_examples=5 * settings.default.max_examples)
@given(dags())
def test_a_dag_is_refused_or_has_the_reliability_of_its_paths(graph):
    try:
        system = sm.System.from_graph(graph)
    except sm.StructureError:
        return
    closed = nx.DiGraph(graph)
    closed.add_edges_from(("in", node) for node in graph if not graph.pred[node])
    closed.add_edges_from((node, "out") for node in graph if not graph.succ[node])
    paths = [
        [node.id for node in path if isinstance(node, sm.Component)]
        for path in nx.all_simple_paths(closed, "in", "out")
    ]
    expected = oracle.reliability(
        system, {}, lambda ends: max(min(map(ends.get, p)) for p in paths)
    )
    assert set(system.components) == {node for node in graph if isinstance(node, sm.Component)}
    assert dict(sm.evaluate(sm.Problem(system, sm.MinCost()), {}).reliability) == pytest.approx(
        expected
    )


@pytest.mark.parametrize(
    ("edges", "words", "culprits"),
    [
        ([(a, b), (b, c), (c, b)], "cycle", {"P2", "P3"}),
        ([(a, b), (b, c), (d, e)], "disconnected", {"P4", "P5"}),
        ([(a, b), (b, c), (a, c)], "bypasses", {"P2"}),
        ([(a, J), (J, b), (b, K), (J, K), (K, c)], "bypasses", {"P2"}),
        ([(a, c), (b, c), (b, d)], "N shape", {"P1", "P2", "P3", "P4"}),
        (
            [(f, a), (f, b), (a, J), (b, K), (J, c), (c, K), (J, d), (K, e)],
            "bridge",
            {"P1", "P2", "P3", "P4", "P5"},
        ),
    ],
)
def test_a_bad_shape_names_its_components(edges, words, culprits):
    with pytest.raises(sm.StructureError, match=words) as caught:
        sm.System.from_graph(nx.DiGraph(edges))
    assert set(caught.value.components) == culprits


@pytest.mark.parametrize(
    "graph", [nx.DiGraph([(a, "b")]), nx.Graph([(a, b)]), nx.DiGraph([(J, K)])]
)
def test_other_nodes_and_graphs_are_refused(graph):
    with pytest.raises(sm.StructureError):
        sm.System.from_graph(graph)


def test_the_graph_is_frozen_and_has_few_edges():
    system = sm.System.from_subsystems({"x": pumps(40)[:20], "y": pumps(40)[20:]})
    assert nx.is_frozen(system.graph)
    assert system.graph.number_of_edges() == 80


def test_a_long_series_needs_no_recursion():
    assert len(sm.System.from_graph(nx.path_graph(pumps(3000), nx.DiGraph)).subsystems) == 3000


def test_an_edge_may_hold_an_equal_copy_of_a_node():
    graph = nx.DiGraph([(a, J), (b, sm.Junction("J")), (sm.Junction("J"), c)])
    assert sm.System.from_graph(graph) == sm.System.from_block(sm.Series(sm.Parallel(a, b), c))
