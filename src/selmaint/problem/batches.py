"""Resources: each saving model is asked once per batch that can occur, and then looked up."""

import math
from collections.abc import Callable, Mapping

import numpy as np

from selmaint.errors import InputError, PluginError, blamed, warn
from selmaint.problem.layout import Layout, Lineup
from selmaint.savings.base import Repair, SavingModel
from selmaint.savings.models import PROPORTIONAL
from selmaint.support.arrays import numbered, offsets, owners, ranges, row_sums
from selmaint.support.values import Floats, Ints, is_number
from selmaint.support.wording import show
from selmaint.system.states import Scale


class Batches:
    """What every batch takes of each resource, net of set-up.

    The components of a group that a plan gives one target are batch number `batch[component] +
    target`. If there are m of them, `net[:, table[batch] + m]` holds what they take, and then m.

    Attributes:
        single: What one repair of size 1 takes alone: [resource, type, from, to].
    """

    def __init__(self, layout: Layout, scale: Scale, models: Mapping[str, SavingModel]) -> None:
        self._scale = scale
        self.single = np.array([[getattr(t, name) for t in layout.types] for name in models], float)
        self._layout = layout
        leader = layout.group_leader
        state = layout.state[leader]
        # Groups of one variant and state share their entries, up to the largest of them.
        example, alike = numbered(layout.variant[leader] * layout.states + state)
        example, largest = leader[example], np.zeros(len(example), dtype=np.int64)
        np.maximum.at(largest, alike, layout.group_size)
        is_repair = layout.offered & ~np.eye(layout.states, dtype=bool)
        own, target = np.nonzero(is_repair[layout.type[example], layout.state[example]])
        sizes = largest[own]

        # Batches that are no repair share the zeros at the start of the table.
        starts = offsets(np.concatenate(([largest.max()], sizes)) + 1)
        entry = np.zeros((len(example), layout.states), dtype=np.int64)
        entry[own, target] = starts[1:-1]
        self.net = np.zeros((len(models) + 1, starts[-1]))
        filled = ranges(starts[1:-1] + 1, sizes)
        self.net[-1, filled] = ranges(np.ones_like(sizes), sizes)
        for row, (name, model) in enumerate(models.items()):
            self.net[row, filled] = self._nets(row, name, model, example[own], target, sizes)

        targets = layout.states - state
        first = offsets(targets)
        group = owners(targets)
        self.table: Ints = entry[alike[group], ranges(state, targets)]
        self.batch: Ints = first[layout.group] - layout.state
        self._first = first[np.minimum.reduceat(layout.group, layout.first[:-1])]
        self._count = np.diff(self._first, append=first[-1])

    def on(self, lineup: Lineup) -> Callable[[Ints], Floats]:
        """A function from a lineup's targets to the sums of `net` in each of its subsystems."""
        if len(self._layout.group_size) == self._layout.size:  # every batch is of one
            own = self.batch[lineup.component]
            return lambda targets: row_sums(
                self.net.take(self.table[own + targets] + 1, 1), lineup.start
            )
        first, count = self._first[lineup.subsystems], self._count[lineup.subsystems]
        starts = offsets(count)
        batch = self.batch[lineup.component] + (starts[:-1] - first)[lineup.entry]
        table = self.table[ranges(first, count)]

        def totals(targets: Ints) -> Floats:
            entries = table + np.bincount(batch + targets, minlength=len(table))
            return np.add.reduceat(self.net.take(entries, axis=1), starts[:-1], axis=1)

        return totals

    def shares(self, targets: Ints) -> Floats:
        """Each component's equal share of its batch's net amounts, for one whole plan."""
        batch = self.batch + targets
        sizes = np.bincount(batch)[batch]
        return np.asarray(self.net[:-1, self.table[batch] + sizes] / sizes)

    def increments(self, targets: Ints) -> Floats:
        """What each component adds to the net of its batch, as they join it in their order."""
        batch = self.batch + targets
        sizes = np.bincount(batch)
        entries = self.table[batch]
        entries[np.argsort(batch, kind="stable")] += ranges(np.zeros_like(sizes), sizes)
        return np.asarray(self.net[:-1, entries + 1] - self.net[:-1, entries])

    def _nets(
        self, row: int, resource: str, model: SavingModel, example: Ints, target: Ints, sizes: Ints
    ) -> Floats:
        """For each example and its target, the net of a batch of 1, 2 and so on up to its size."""
        layout = self._layout
        kind, state, extent = layout.type[example], layout.state[example], layout.extent[example]
        factor = extent if type(model) in PROPORTIONAL else np.ones(len(extent))
        asked, question = numbered(
            (kind * layout.states + state) * layout.states + target, extent / factor
        )
        most = np.zeros(len(asked), dtype=np.int64)
        np.maximum.at(most, question, sizes)
        singles = (self.single[row, kind, state, target] * (extent / factor))[asked].tolist()
        moves = np.transpose([kind[asked], state[asked], target[asked]]).tolist()
        repairs = [Repair(layout.types[t].name, a, b) for t, a, b in moves]
        answers = []
        with blamed("saving model", model):
            for repair, single, size in zip(repairs, singles, most.tolist(), strict=True):
                answers += [self._total(model, single, m, repair) for m in range(1, size + 1)]
        own, counts = owners(sizes), ranges(np.ones_like(sizes), sizes)
        totals = np.array(answers, dtype=float)[offsets(most)[question[own]] + counts - 1]
        totals *= factor[own]
        nets = totals - counts * model.setup
        if len(short := np.flatnonzero(nets < -1e-12 * counts * model.setup)):
            at = short[0]
            warn(
                f"{resource} set-up of {show(model.setup)} per repair is more than "
                f"{self._batch(counts[at], repairs[question[own[at]]])} takes in all "
                f"({totals[at]:.6g}), so such batches count as set-up alone; "
                "lower `setup` if that is not meant"
            )
        return np.asarray(np.maximum(nets, 0.0))

    def _total(self, model: SavingModel, single: float, count: int, repair: Repair) -> float:
        try:
            total = model.batch_total(single, count, repair)
        except InputError as error:
            raise InputError(f"a parameter of {type(model).__name__} {error}") from None
        if not (is_number(total) and math.isfinite(total) and total >= 0):
            raise PluginError(
                f"saving model {type(model).__name__} returned {show(total)} for "
                f"{self._batch(count, repair)}; return a finite number, zero or more"
            )
        return total

    def _batch(self, count: int, repair: Repair) -> str:
        start, end = self._scale.show(repair.from_state), self._scale.show(repair.to_state)
        return f"a batch of {count} of type {show(repair.type)} from {start} to {end}"
