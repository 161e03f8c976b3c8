"""Branch and bound within one subsystem that has too many options to list.

Options are built group by group. A partial option is dropped once even the most optimistic
completion is too dear at the given prices, or breaks a cap.
"""

import attrs
import numpy as np

from selmaint.optimizers.dominance import staircase
from selmaint.optimizers.exact.clock import tick
from selmaint.optimizers.exact.envelope import Envelope
from selmaint.optimizers.exact.groups import NEVER, GroupTables, Table
from selmaint.problem.reliability import complement
from selmaint.support.values import Floats, Ints

_BLOCK = 1 << 18  # numbers worked on at once
_FEW_STAGES = 24
_STAGE = 1 << 25  # numbers in all the candidates of one stage


@attrs.frozen(eq=False)
class _Stage:
    table: Table
    nodes: Ints  # of each run of twins
    places: list[slice]  # of each run's members among the subsystem's


@attrs.frozen(eq=False)
class _Question:
    prices: Floats  # of cost, time and each level that matters
    caps: Floats  # likewise
    levels: Ints  # which of the catalogue's levels those are
    most: float  # the highest price of interest


class Wide:
    """`least` and `most` bound each amount over the options in which it is finite."""

    def __init__(self, tables: GroupTables, subsystem: int) -> None:
        layout, kinds = tables.layout, tables.kinds
        self._search, self._setup = tables.search, tables.evaluator.subsystem_setup
        nodes = slice(*layout.first_node[subsystem : subsystem + 2])
        self._parent = layout.node_parent[nodes].tolist()
        self._sign = np.where(layout.node_depth[nodes] % 2, -1.0, 1.0)
        first = layout.first[subsystem]
        members = kinds.order[first : layout.first[subsystem + 1]]
        self._idle = layout.lowest[members]
        self._stages = []
        for runs in tables.groups(subsystem):
            spans = zip(kinds.runs[runs] - first, kinds.run_size[runs], strict=True)
            places = [slice(start, start + size) for start, size in spans]
            self._stages.append(
                _Stage(tables.table(runs), layout.node[tables.leaders(runs)], places)
            )
        # Bounds are tightest when what remains is small and lies in one node.
        self._stages.sort(key=lambda s: (-len(set(s.nodes)), s.nodes[0], -len(s.table)))

        every = np.arange(len(tables.levels))
        best = sum(self._sums(stage, every).min(axis=2, keepdims=True) for stage in self._stages)
        spent = [stage.table.resources for stage in self._stages]
        self.least = np.append(sum(s.min(axis=1) for s in spent), self._risks(np.array(best)))
        # If the level can be reached at all, it is reached when all who can reach it do.
        terms = tables.evaluator.risks.terms[[k - 1 for k in tables.levels]]
        entries = (len(layout.types) + layout.type[members]) * layout.states
        reach = terms[:, entries[:, None] + np.arange(layout.states)]
        worst = -np.where(np.isfinite(reach), reach, 0).min(axis=2).sum(axis=1)
        self.most = np.append(self._setup + sum(s.max(axis=1) for s in spent), worst)

    def _sums(self, stage: _Stage, levels: Ints, options: Ints | slice = slice(None)) -> Floats:
        """What options of a stage add to each node: [node, level, option], smaller is better."""
        terms = stage.table.terms[:, :, options][:, levels]
        sums = np.zeros((len(self._sign), *terms.shape[1:]))
        for node, term in zip(stage.nodes.tolist(), terms, strict=True):
            sums[node] += self._sign[node] * term
        return sums

    def _risks(self, sums: Floats) -> Floats:
        nodes = [sign * node for sign, node in zip(self._sign, sums, strict=True)]
        for node in range(len(nodes) - 1, 0, -1):
            nodes[self._parent[node]] += complement(nodes[node])
        return -complement(nodes[0])

    def find(self, prices: Floats, caps: Floats, most: float, width: int) -> tuple[Ints, float]:
        """Options priced up to `most`, cheapest first, and the price up to which none is missing.

        An option counts as present if one that is as good in every amount is. At most `width`
        partial options are kept at a time. Amounts with an infinite cap are ignored.
        """
        # With many stages a search is slow and seldom complete, so it is kept narrow.
        width = min(width, max(50, width * _FEW_STAGES**2 // len(self._stages) ** 2))
        levels = np.flatnonzero(np.isfinite(caps[2:]))
        rows = np.append([0, 1], 2 + levels)
        question = _Question(prices[rows], caps[rows], levels, most * (1 + 1e-12))
        # Every option is charged set-up here; the one that owes none is added at the end.
        spent, sums = self._setup[:, None], np.zeros((len(self._sign), len(levels), 1))
        trail, complete = [], most
        for at, (stage, rest) in enumerate(zip(self._stages, self._rests(question), strict=True)):
            still = sum(
                (s.table.resources.min(axis=1) for s in self._stages[at + 1 :]), np.zeros(2)
            )
            parents, options, bounds, missed = self._extend(
                spent, sums, stage, rest, still, question
            )
            complete = min(complete, missed)
            keep = np.argsort(bounds, kind="stable")
            if len(keep) > 4 * width:
                complete, keep = min(complete, bounds[keep[4 * width]]), keep[: 4 * width]
            spent = spent[:, parents[keep]] + stage.table.resources[:, options[keep]]
            sums = sums[:, :, parents[keep]] + self._sums(stage, levels, options[keep])
            sums = np.clip(sums, NEVER, -NEVER)
            if not len(keep):
                return self._idle[None], complete
            counted = np.where(np.isfinite(caps[:2, None]), spent, 0)
            kept = staircase(counted[0], counted[1], _rounded(sums).reshape(-1, len(keep)))
            if len(kept) > width:
                complete, kept = min(complete, bounds[keep[kept[width]]]), kept[:width]
            spent, sums = spent[:, kept], sums[:, :, kept]
            trail.append((parents[keep[kept]], options[keep[kept]]))
        return np.vstack((self._retrace(trail), self._idle)), complete

    def _rests(self, question: _Question) -> list[list[Envelope]]:
        """For each stage, ever finer envelopes of all the stages after it."""
        rest = Envelope(np.zeros(1), np.zeros((len(self._sign), len(question.levels), 1)))
        steps = int(np.clip((_BLOCK / max(rest.sums.size, 1)) ** 0.5, 8, 128))
        rests = [[rest]]
        for stage in self._stages[:0:-1]:
            tick(self._search)
            own = Envelope(
                question.prices[:2] @ stage.table.resources, self._sums(stage, question.levels)
            )
            rest = own.coarse(steps, question.most).plus(rest).coarse(steps, question.most)
            rests.append([rest.coarse(size) for size in (1, 6, 48) if size < 8 * len(rest.price)])
        return rests[::-1]

    def _extend(
        self,
        spent: Floats,
        sums: Floats,
        stage: _Stage,
        rest: list[Envelope],
        still: Floats,
        question: _Question,
    ) -> tuple[Ints, Ints, Floats, float]:
        """The pairs of partial option and stage option that may yet be of interest.

        Also their bounds, and a bound on the pairs that there was no room to try.
        """
        size, depth = len(stage.table), max(sums.shape[0] * sums.shape[1], 2)
        tried = min(spent.shape[1], max(1, _STAGE // (depth * size)))
        missed = np.inf
        if tried < spent.shape[1]:
            own = Envelope(
                question.prices[:2] @ stage.table.resources, self._sums(stage, question.levels)
            )
            whole = own.coarse(16).plus(rest[-1]).coarse(48)
            missed = self._bounds(spent[:, tried:], sums[:, :, tried:], whole, question).min()
        found = []
        for start in range(0, tried * size, _BLOCK // depth):
            tick(self._search)
            stop = min(start + _BLOCK // depth, tried * size)
            parents, options = np.divmod(np.arange(start, stop), size)
            now = spent[:, parents] + stage.table.resources[:, options]
            alive = np.flatnonzero((now <= (question.caps[:2] - still)[:, None]).all(axis=0))
            new = sums[:, :, parents[alive]] + self._sums(stage, question.levels, options[alive])
            for envelope in rest:
                bounds = self._bounds(now[:, alive], new, envelope, question)
                good = (bounds <= question.most) & np.isfinite(bounds)
                alive, new, bounds = alive[good], new[:, :, good], bounds[good]
            found.append((parents[alive], options[alive], bounds))
        parents, options, bounds = map(np.concatenate, zip(*found, strict=True))
        return parents, options, bounds, missed

    def _bounds(self, spent: Floats, sums: Floats, rest: Envelope, question: _Question) -> Floats:
        bounds: Floats = question.prices[:2] @ spent
        step = max(1, _BLOCK // max(rest.sums.size, 1))
        for start in range(0, len(bounds), step):
            tick(self._search)
            risks = self._risks(sums[:, :, None, start : start + step] + rest.sums[:, :, :, None])
            over = (risks > question.caps[2:, None, None]).any(axis=0)
            risks[:, over] = 0
            price = np.einsum("l,lsn->sn", question.prices[2:], risks) + rest.price[:, None]
            price[over] = np.inf
            bounds[start : start + step] += price.min(axis=0)
        return bounds

    def _retrace(self, trail: list[tuple[Ints, Ints]]) -> Ints:
        at: Ints = np.arange(len(trail[-1][0]))
        targets = np.empty((len(at), len(self._idle)), dtype=np.int8)
        for stage, (parents, options) in zip(self._stages[::-1], trail[::-1], strict=True):
            for place, chosen in zip(stage.places, stage.table.targets(options[at]), strict=True):
                targets[:, place] = chosen
            at = parents[at]
        return targets


def _rounded(values: Floats) -> Floats:
    """Values without their last bits, so that sums taken in different orders compare equal."""
    mantissa, exponent = np.frexp(values)
    return np.asarray(np.ldexp(np.rint(mantissa * 2.0**46), exponent - 46))
