"""Every way to repair one group: the stages from which a wide subsystem's options are built."""

import math
from collections.abc import Iterator, Sequence

import attrs
import numpy as np

from selmaint.errors import DeclinedError
from selmaint.optimizers.exact.clock import tick
from selmaint.optimizers.exact.counting import Kinds, splits, spread
from selmaint.optimizers.exact.effort import Effort
from selmaint.optimizers.search import Search, judge_of
from selmaint.support.arrays import run_starts
from selmaint.support.values import Floats, Ints
from selmaint.support.wording import show

NEVER = -800.0  # exp() of this is 0, so it stands for -inf and can be multiplied by a count


@attrs.frozen(eq=False)
class Table:
    """Option i has `resources[:, i]`, and run r of twins adds `terms[r, :, i]` to its node."""

    resources: Floats
    terms: Floats
    counts: Sequence[Ints]  # for each run, its ways to share its members among their targets
    menus: Sequence[Ints]

    def __len__(self) -> int:
        return int(self.resources.shape[1])

    def targets(self, options: Ints) -> Iterator[Ints]:
        """For each run, the targets of its members under each of `options`."""
        stride = 1
        for counts, menu in zip(self.counts, self.menus, strict=True):
            yield menu[spread(counts[options // stride % len(counts)])]
            stride *= len(counts)


class GroupTables:
    """Makes tables, and shares them among groups that are alike."""

    def __init__(self, search: Search, kinds: Kinds, levels: list[int], effort: Effort) -> None:
        self.search, self.kinds, self.levels, self.effort = search, kinds, levels, effort
        self.evaluator = judge_of(search).evaluator
        self.layout = kinds.layout
        self._made: dict[bytes, Table] = {}

    def groups(self, subsystem: int) -> list[Ints]:
        """The runs of twins in each group of a subsystem."""
        runs = np.arange(*self.kinds.first_run[subsystem : subsystem + 2])
        return np.split(runs, run_starts(self.layout.group[self.leaders(runs)])[1:])

    def leaders(self, runs: Ints) -> Ints:
        return self.kinds.order[self.kinds.runs[runs]]

    def _key(self, runs: Ints) -> bytes:
        layout, at = self.layout, self.leaders(runs)
        traits = (layout.type, layout.state, layout.lowest, layout.highest, layout.in_series)
        return np.array([self.kinds.run_size[runs], *(trait[at] for trait in traits)]).tobytes()

    def check_size(self, subsystems: Ints) -> None:
        """Decline, before any table is made, if the tables would not fit."""
        effort, seen, total = self.effort, set(), 0
        for subsystem in subsystems.tolist():
            tick(self.search)
            groups = self.groups(subsystem)
            fits = max(len(groups), self.layout.node_count[subsystem]) <= effort.wide_stages
            for runs in groups if fits else ():
                size = math.prod(self.kinds.run_options[runs].tolist())
                total += 0 if self._key(runs) in seen else size * len(runs)
                seen.add(self._key(runs))
                fits = fits and size <= effort.group_options and total <= effort.tabled_options
            if not fits:
                own = slice(*self.kinds.first_run[subsystem : subsystem + 2])
                digits = np.log10(self.kinds.run_options[own]).sum()
                name = self.search.problem.system.subsystems[subsystem].name
                raise DeclinedError(
                    f"subsystem {show(name)} has too many options to list "
                    f'(1e{digits:.0f} or more); use "auto" or "annealing"'
                )

    def table(self, runs: Ints) -> Table:
        key = self._key(runs)
        if key not in self._made:
            tick(self.search)
            self._made[key] = self._make(runs)
        return self._made[key]

    def _make(self, runs: Ints) -> Table:
        layout, batches, risks = self.layout, self.evaluator.batches, self.evaluator.risks
        leaders = self.leaders(runs)
        size = math.prod(self.kinds.run_options[runs].tolist())
        batch_sizes = np.zeros((layout.states, size), dtype=np.int64)
        terms, counts, menus, stride = [], [], [], 1
        for leader, members in zip(leaders, self.kinds.run_size[runs].tolist(), strict=True):
            menus.append(layout.menu[leader, : layout.choices[leader]])
            counts.append(splits(members, len(menus[-1])).astype(np.int32))
            taken = counts[-1][np.arange(size) // stride % len(counts[-1])].T
            stride *= len(counts[-1])
            batch_sizes[menus[-1]] += taken
            each = risks.terms[[k - 1 for k in self.levels]][:, risks.entry[leader] + menus[-1]]
            terms.append(np.maximum(np.maximum(each, NEVER) @ taken, NEVER))
        resources = np.zeros((2, size))
        for target in range(layout.state[leaders[0]], layout.states):
            entries = batches.table[batches.slot[leaders[0]] + target] + batch_sizes[target]
            resources += batches.net[:2, entries]
        return Table(resources, np.array(terms), counts, menus)
