"""The options of every kind of subsystem, with what each takes and achieves."""

import numpy as np

from selmaint.optimizers.dominance import sift
from selmaint.optimizers.exact.clock import tick
from selmaint.optimizers.exact.counting import Kinds
from selmaint.optimizers.exact.effort import Effort
from selmaint.optimizers.exact.groups import GroupTables
from selmaint.optimizers.exact.wide import Wide
from selmaint.optimizers.search import Search, judge_of
from selmaint.problem.evaluator import CHUNK
from selmaint.problem.layout import Rows
from selmaint.support.arrays import chunks, owners, ranges, run_lengths, run_starts
from selmaint.support.values import Floats, Ints


class Catalogue:
    """Option i belongs to kind `kind[i]` and has `amounts[:, i]`, without system-wide set-up.

    The amounts are cost, time and the risk at each of `levels`. Kinds in `wide` are not listed:
    their options are added as the proof comes to need them.
    """

    def __init__(self, search: Search, levels: list[int], effort: Effort) -> None:
        self.search, self.levels, self.effort = search, levels, effort
        self.evaluator = judge_of(search).evaluator
        self.layout = self.evaluator.layout
        self.rows = [0, 1, *(1 + level for level in levels)]
        self.kinds = kinds = Kinds(self.layout)
        width = self.layout.width[kinds.example]
        small = (kinds.options <= effort.listed_options) & (kinds.options * width <= 32 * CHUNK)
        listed: Ints = np.flatnonzero(small | (kinds.options == 1))
        listed = listed[np.argsort(kinds.options[listed], kind="stable")]
        kinds.number(listed)
        listed = self._list(listed)

        tables = GroupTables(search, kinds, levels, effort)
        rest = np.setdiff1d(np.arange(len(width)), listed)
        tables.check_size(kinds.example[rest])
        self.wide = {k: Wide(tables, int(kinds.example[k])) for k in rest.tolist()}
        self._found: dict[int, dict[bytes, int]] = {kind: {} for kind in self.wide}
        self._found_targets: list[bytes] = []

    def _list(self, wanted: Ints) -> Ints:
        """List the options of as many of these kinds as memory allows, and return those kinds."""
        kinds = self.kinds
        counts = kinds.options[wanted].astype(np.int64)
        crowded = counts.sum() > self.effort.unsifted_options
        none = np.empty(0, dtype=np.int64)
        pieces: list[tuple[Ints, Ints, Floats]] = [(none, none, np.empty((len(self.rows), 0)))]
        done = stored = 0
        for some in chunks(counts * self.layout.width[kinds.example[wanted]], CHUNK):
            tick(self.search)
            kind = wanted[some][owners(counts[some])]
            number = ranges(np.zeros_like(counts[some]), counts[some])
            rows = Rows(self.layout, kinds.example[kind])
            amounts = self._evaluate(rows, kinds.targets(rows, number))
            if crowded:
                keep = sift(amounts, kind, _balance(amounts, kind), rounds=12)
                kind, number, amounts = kind[keep], number[keep], amounts[:, keep]
            pieces.append((kind, number, amounts))
            done, stored = some.stop, stored + amounts.size
            self.search.report(0.3 * done / len(wanted), evaluations=len(rows.start))
            if stored > self.effort.stored_amounts:
                break
        self.kind: Ints = np.concatenate([piece[0] for piece in pieces])
        self._number: Ints = np.concatenate([piece[1] for piece in pieces])
        self.amounts: Floats = np.hstack([piece[2] for piece in pieces])
        return wanted[:done]

    def _evaluate(self, rows: Rows, targets: Ints) -> Floats:
        return self.evaluator.parts(rows, targets, self.levels)[self.rows]

    def _members(self, subsystem: int) -> Ints:
        return self.kinds.order[self.layout.first[subsystem] : self.layout.first[subsystem + 1]]

    def add(self, found: dict[int, Ints]) -> None:
        """Add options of wide kinds, each a row of targets, unless they are known already."""
        kind, amounts = [self.kind], [self.amounts]
        first = len(self._found_targets)
        for k, options in found.items():
            tick(self.search)
            start = len(self._found_targets)
            for option in map(bytes, options.astype(np.int8)):
                if option not in self._found[k]:
                    self._found[k][option] = len(self._found_targets)
                    self._found_targets.append(option)
            if new := self._found_targets[start:]:
                subsystem = int(self.kinds.example[k])
                targets = np.frombuffer(b"".join(new), dtype=np.int8).reshape(len(new), -1)
                targets = targets[:, np.argsort(self._members(subsystem))]
                rows = Rows(self.layout, np.full(len(new), subsystem))
                kind.append(np.full(len(new), k))
                amounts.append(self._evaluate(rows, targets.ravel()))
        self.kind, self.amounts = np.concatenate(kind), np.hstack(amounts)
        self._number = np.append(self._number, np.arange(first, len(self._found_targets)))

    def plan(self, options: Ints) -> Ints:
        """The plan that uses these options: as many of each kind as there are subsystems."""
        chosen = np.empty(len(options), dtype=np.int64)
        by_kind = np.argsort(self.kinds.of_subsystem, kind="stable")
        chosen[by_kind] = options[np.argsort(self.kind[options], kind="stable")]
        is_wide = np.isin(self.kind[chosen], list(self.wide))
        plan = np.empty(self.layout.size, dtype=np.int64)
        rows = Rows(self.layout, np.flatnonzero(~is_wide))
        plan[rows.component] = self.kinds.targets(rows, self._number[chosen[~is_wide]])
        for subsystem in np.flatnonzero(is_wide).tolist():
            targets = self._found_targets[self._number[chosen[subsystem]]]
            plan[self._members(subsystem)] = np.frombuffer(targets, dtype=np.int8)
        return plan


def _balance(amounts: Floats, kind: Ints) -> Floats:
    """Low for options that are fairly good in every amount, and so likely to beat many."""
    starts = run_starts(kind)
    owner = owners(run_lengths(starts, len(kind)))
    values = np.vstack((amounts[:2], np.log(np.clip(amounts[2:], 1e-300, 10))))
    low = np.minimum.reduceat(values, starts, axis=1)
    span = np.maximum.reduceat(values, starts, axis=1) - low
    shares = (values - low[:, owner]) / np.where(span > 0, span, 1)[:, owner]
    return np.asarray(shares[:2].mean(axis=0) + shares[2:].sum(axis=0) / max(len(values) - 2, 1))
