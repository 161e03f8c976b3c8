"""Reliability of subsystems, as *risk*: -log(reliability), which adds up along a series.

A series node sums its members' log probability of reaching a level, and a parallel node sums
their log probability of missing it. Nothing is subtracted from 1, so neither 0.9999999 nor
1e-400 loses its digits.
"""

from collections.abc import Sequence

import numpy as np

from selmaint.problem.layout import Layout, Rows
from selmaint.support.arrays import offsets, owners, ranges
from selmaint.support.values import Floats, Ints


def complement(log_probability: Floats) -> Floats:
    """log(1 - p) from log(p)."""
    with np.errstate(divide="ignore", under="ignore"):
        result = np.log1p(-np.exp(log_probability))
        likely = log_probability > -0.5
        result[likely] = np.log(-np.expm1(log_probability[likely]))
    return result


class Risks:
    """`terms[level - 1, entry[component] + target]` is what a component adds to its node."""

    def __init__(self, layout: Layout) -> None:
        self._layout = layout
        wear = np.array([kind.transition for kind in layout.types])
        miss = np.cumsum(wear, axis=2)[:, :, :-1]
        reach = np.cumsum(wear[:, :, ::-1], axis=2)[:, :, -2::-1]
        direct, other = np.minimum([miss, reach], 1), np.minimum([reach, miss], 1)
        with np.errstate(divide="ignore"):
            logs = np.where(direct < 0.5, np.log(direct), np.log1p(-other))
        self.terms: Floats = logs.reshape(-1, layout.states - 1).T.copy()
        self.entry: Ints = (layout.in_series * len(wear) + layout.type) * layout.states

    def of(self, rows: Rows, targets: Ints, levels: Sequence[int]) -> Floats:
        """The risk of each row, at each of `levels`."""
        layout = self._layout
        terms = self.terms[[k - 1 for k in levels]].take(self.entry[rows.component] + targets, 1)
        if not layout.nested or not levels:
            return 0.0 - complement(np.add.reduceat(terms, rows.start, axis=1))
        count = layout.node_count[rows.subsystems]
        roots = offsets(count)[:-1]
        nodes = ranges(layout.first_node[rows.subsystems], count)
        home = roots[rows.row] + layout.node[rows.component]
        sums: Floats = np.array([np.bincount(home, level, len(nodes)) for level in terms])
        depth, parent = layout.node_depth[nodes], roots[owners(count)] + layout.node_parent[nodes]
        for layer in range(depth.max(initial=0), 0, -1):
            members = np.flatnonzero(depth == layer)
            for level, term in zip(sums, complement(sums[:, members]), strict=True):
                level += np.bincount(parent[members], term, len(nodes))
        return 0.0 - complement(sums[:, roots])
