"""A system as flat arrays, in the order of `System.components`."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from selmaint.support.arrays import offsets, owners, ranges
from selmaint.support.values import Bools, Ints
from selmaint.system.blocks import Block
from selmaint.system.component import Component
from selmaint.system.system import System


class Layout:
    """Where each component sits, and what may be done to it.

    The blocks of a subsystem are its *nodes*, numbered from 0 for the subsystem itself. Nodes at
    even depths are parallel and the others series. A *group* is the components that share a
    subsystem, a type and a state, and so can form batches with each other.
    """

    def __init__(self, system: System) -> None:
        components = system.components
        self.types = tuple(system.types.values())
        self.states = len(self.types[0].transition)
        self.size = len(components)
        number = {kind.name: index for index, kind in enumerate(self.types)}
        self.type: Ints = np.array([number[c.type.name] for c in components])
        self.state: Ints = np.array([c.state for c in components])
        self._read_structure(system)

        # Indexed [resource, type, from, to]; NaN where a repair is not offered.
        self.single = np.array([[t.cost for t in self.types], [t.time for t in self.types]], float)
        target = np.arange(self.states)
        self.offered: Bools = ~np.isnan(self.single[0]) & (target >= target[:, None])
        low = np.array([c.at_least or 0 for c in components])
        high = np.array([self.states if c.at_most is None else c.at_most for c in components])
        self.allowed: Bools = (
            self.offered[self.type, self.state]
            & (target >= low[:, None])
            & (target <= np.maximum(high, self.state)[:, None])
        )
        self.choices: Ints = self.allowed.sum(axis=1)
        self.lowest: Ints = self.allowed.argmax(axis=1)
        self.highest: Ints = self.states - 1 - self.allowed[:, ::-1].argmax(axis=1)

        key = (self.subsystem * len(self.types) + self.type) * self.states + self.state
        _, self.group_leader, self.group, self.group_size = np.unique(
            key, return_index=True, return_inverse=True, return_counts=True
        )

    def _read_structure(self, system: System) -> None:
        homes: list[int] = []
        parents: list[int] = []
        depths: list[int] = []

        def visit(members: Sequence[Block], root: int, parent: int, depth: int) -> None:
            node = len(parents) - root
            parents.append(parent)
            depths.append(depth)
            for member in members:
                if isinstance(member, Component):
                    homes.append(node)
                else:
                    visit(member.members, root, node, depth + 1)

        ends = [(0, 0)]
        for subsystem in system.subsystems:
            visit(subsystem.members, len(parents), 0, 0)
            ends.append((len(homes), len(parents)))
        self.first, self.first_node = np.array(ends).T.copy()
        self.width: Ints = np.diff(self.first)
        self.node_count: Ints = np.diff(self.first_node)
        self.subsystem = owners(self.width)
        self.node: Ints = np.array(homes)
        self.node_parent: Ints = np.array(parents)
        self.node_depth: Ints = np.array(depths)
        self.in_series: Ints = self.node_depth[self.first_node[self.subsystem] + self.node] % 2
        self.nested = len(parents) > len(self.width)

    @cached_property
    def menu(self) -> Ints:
        """For each component, its allowed targets in rising order, and then the others."""
        return np.argsort(~self.allowed, axis=1, kind="stable").astype(np.int8)

    @cached_property
    def twins(self) -> Ints:
        """A number shared by components that can swap targets without changing any figure.

        Numbers rise with the subsystem, then the group.
        """
        keys = (self.highest, self.lowest, self.node, self.group)
        order = np.lexsort(keys)
        changes = np.any([np.diff(key[order], prepend=key[order[0]]) for key in keys], axis=0)
        twins = np.empty(self.size, dtype=np.int64)
        twins[order] = np.cumsum(changes)
        return twins


class Rows:
    """A list of subsystems, with repeats, whose components are laid end to end."""

    def __init__(self, layout: Layout, subsystems: Ints) -> None:
        self.subsystems = subsystems
        self.width = layout.width[subsystems]
        self.start = offsets(self.width)[:-1]
        self.row = owners(self.width)
        self.component = ranges(layout.first[subsystems], self.width)
