"""Merge the edges and junctions of an acyclic graph into buses.

A bus is a set of wires that touch. It acts as a single point only if every component that feeds it
reaches every component that it feeds. Where one does not, the graph has a bypass or an N.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import NoReturn

from networkx.utils import UnionFind

from selmaint.errors import StructureError
from selmaint.support.wording import listing, show
from selmaint.system.component import Component
from selmaint.system.meetings import Link

LEAVE_OUT = "leave out the cross-link, which errs on the safe side"


class Wiring:
    """A graph over numbered nodes, with a source and a sink added."""

    def __init__(self, successors: list[list[int]], components: Mapping[int, Link]) -> None:
        self.components = components
        self.source, self.sink = len(successors), len(successors) + 1
        waiting = [0] * len(successors)
        for targets in successors:
            for node in targets:
                waiting[node] += 1
        roots = [node for node, count in enumerate(waiting) if not count]
        self.after = [targets or [self.sink] for targets in successors] + [roots, []]
        self.order = list(roots)  # topological; it falls short if there is a cycle
        for done in self.order:
            for node in successors[done]:
                waiting[node] -= 1
                if not waiting[node]:
                    self.order.append(node)

    def _is_wire(self, node: int) -> bool:
        return node < self.source and node not in self.components

    def links(self) -> dict[int, tuple[int, int]]:
        """For each component, the bus before it and the bus after it."""
        # A node's inlet is its number and its outlet the complement; a junction has only the one.
        bus: UnionFind[int] = UnionFind()
        for node, targets in enumerate(self.after):
            bus.union(node if self._is_wire(node) else ~node, *targets)
        fed: dict[int, list[int]] = defaultdict(list)
        place = {}
        for node in (*self.components, self.sink):
            place[node] = len(fed[bus[node]])
            fed[bus[node]].append(node)

        reach: dict[int, int] = {}  # bit i: wires alone lead on to the i-th node that the bus feeds
        for node in (*reversed(self.order), self.source):
            bits = 0
            for target in self.after[node]:
                bits |= reach[target] if self._is_wire(target) else 1 << place[target]
            if self._is_wire(node):
                reach[node] = bits
            elif bits.bit_count() < len(fed[bus[~node]]):
                self._refuse([n for n in (self.source, *self.components) if bus[~n] == bus[~node]])
        if bus[~self.source] == bus[self.sink]:
            self._refuse([self.source])
        return {node: (bus[node], bus[~node]) for node in self.components}

    def _next(self, node: int) -> set[int]:
        """What a node feeds through wires alone."""
        found, stack = set(), [node]
        while stack:
            for target in self.after[stack.pop()]:
                if target not in found:
                    found.add(target)
                    if self._is_wire(target):
                        stack.append(target)
        return {target for target in found if not self._is_wire(target)}

    def _refuse(self, feeders: Sequence[int]) -> NoReturn:
        for node in feeders[:20]:  # each try walks the graph
            self._refuse_bypass(node)
        feeder_of: dict[int, int] = {}
        for node in feeders:
            targets = self._next(node)
            for other in {feeder_of.setdefault(target, node) for target in targets}:
                if uneven := targets ^ self._next(other):
                    shared, lone = min(targets & self._next(other)), min(uneven)
                    one, two, both, only = map(self._name, (node, other, shared, lone))
                    raise StructureError(
                        f"the graph is not series-parallel: {one} and {two} both feed {both}, but "
                        f"only {one if lone in targets else two} feeds {only} (an N shape, as in "
                        f"a bridge); connect both to both if they are, or else {LEAVE_OUT}",
                        self._ids((node, other, shared, lone)),
                    )
        raise AssertionError("a bus that is not one point has feeders that differ")

    def _refuse_bypass(self, start: int) -> None:
        direct = self._next(start)
        later = set()
        for node in self.order:
            if node in direct or node in later:
                later.update(self.after[node])
        if ends := direct & later:
            leads = {min(ends)}
            for node in reversed(self.order):
                if leads.intersection(self.after[node]):
                    leads.add(node)
            ids = self._ids((leads & (direct | later)) - {min(ends)})
            raise StructureError(
                f"the direct link from {self._name(start)} to {self._name(min(ends))} bypasses "
                f"{listing(ids)}; remove the link, or put a component on it",
                ids,
            )

    def _ids(self, nodes: Iterable[int]) -> list[str]:
        links = map(self.components.get, sorted(nodes))
        return [link.id for link in links if isinstance(link, Component)]

    def _name(self, node: int) -> str:
        if node not in self.components:
            return "the start" if node == self.source else "the end"
        link = self.components[node]
        return show(link.id if isinstance(link, Component) else link.junction.name)
