"""Blocks drawn as a reliability block diagram."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import count
from typing import TYPE_CHECKING

import attrs

from selmaint.support.values import settle, text
from selmaint.system.blocks import Block, Parallel
from selmaint.system.component import Component

if TYPE_CHECKING:
    import networkx as nx


@attrs.frozen
class Junction:
    """A node of a graph that never fails.

    It joins m components to n others with m + n edges in place of m * n.

    Attributes:
        name: Junctions with the same name are the same node.
    """

    name: str

    def __attrs_post_init__(self) -> None:
        settle(self, name=text)


def draw(subsystems: Iterable[tuple[str, Sequence[Block]]]) -> nx.DiGraph[Component | Junction]:
    import networkx as nx

    graph: nx.DiGraph[Component | Junction] = nx.DiGraph()
    junctions = (Junction(f"J{number}") for number in count())

    def connect(block: Block, start: Junction, end: Junction, subsystem: str) -> None:
        if isinstance(block, Component):
            graph.add_node(block, subsystem=subsystem)
            graph.add_edge(start, block)
            graph.add_edge(block, end)
        elif isinstance(block, Parallel):
            for member in block.members:
                connect(member, start, end, subsystem)
        else:
            joints = [start, *(next(junctions) for _ in block.members[1:]), end]
            for member, before, after in zip(block.members, joints, joints[1:], strict=False):
                connect(member, before, after, subsystem)

    start = next(junctions)
    for name, members in subsystems:
        end = next(junctions)
        for member in members:
            connect(member, start, end, name)
        start = end
    nx.freeze(graph)
    return graph
