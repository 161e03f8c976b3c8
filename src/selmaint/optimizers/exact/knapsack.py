"""One minimisation over the catalogue, scaled so that tolerances mean the same in any unit."""

import numpy as np

from selmaint.optimizers.exact.options.catalogue import Catalogue
from selmaint.support.arrays import first_minima, run_starts
from selmaint.support.values import Bools, Floats, Ints

_PRICING_BEAM = 12
_FINITE = 1e300


class NoPlanError(Exception):
    """It is proven that no choice of options meets the limits."""


class TooManyOptionsError(Exception):
    """The options of an unlisted kind, the argument, were not searched far enough."""


class Knapsack:
    """Choose an option for each subsystem, to minimise `offset` plus the sum of `values[0]`,
    while each further row of `values` sums to at most 1.

    Values are measured from the least that each kind can do. Column i is option `option[i]` of
    the catalogue, and the columns of kind k start at `starts[k]`. System-wide set-up is taken as
    paid, so the plan that repairs nothing must be considered apart.
    """

    def __init__(self, catalogue: Catalogue, matrix: Floats, caps: Floats) -> None:
        """`matrix` has the weights of the goal on the amounts, and then those of each limit."""
        self.catalogue = catalogue
        self.copies = catalogue.kinds.copies
        self._matrix = matrix
        self._used = matrix.any(axis=0)
        fixed = matrix[:, catalogue.ledger.resources] @ catalogue.evaluator.system_setup
        listed = np.flatnonzero(~np.isin(catalogue.kind, list(catalogue.unlisted)))
        most = self._tighten(listed[np.argsort(catalogue.kind[listed], kind="stable")], fixed, caps)
        self.offset = float(fixed[0] + self._least[0] @ self.copies)
        self.ceiling = float(most[0])  # no choice has a higher sum of values[0]
        binding = np.flatnonzero((most[1:] > self._room) & (self._room > 0))
        self._rows = np.append(0, 1 + binding)
        self._unit = np.append(1.0, self._room[binding])[:, None]
        self.values: Floats = self.values[self._rows] / self._unit
        self._listed = self.option, self.values
        self._admit()
        if catalogue.unlisted:
            self._seed()

    def _weigh(self, amounts: Floats) -> tuple[Floats, Bools]:
        used = amounts[self._used]
        finite = np.asarray(np.isfinite(used).all(axis=0))
        return self._matrix[:, self._used] @ used[:, finite], finite

    def _tighten(self, option: Ints, fixed: Floats, caps: Floats) -> Floats:
        """Drop listed options that no feasible plan can hold. Returns each row's highest sum."""
        catalogue = self.catalogue
        values, finite = self._weigh(catalogue.amounts[:, option])
        option = option[finite]
        least, most = np.zeros((2, len(self._matrix), len(self.copies)))
        for k, unlisted in catalogue.unlisted.items():
            ends, finite = self._weigh(np.column_stack((unlisted.least, unlisted.most)))
            if not finite.all():
                raise NoPlanError
            least[:, k], most[:, k] = ends.T
        for _ in range(20):
            catalogue.run.tick()
            kind = catalogue.kind[option]
            starts = run_starts(kind)
            if len(starts) + len(catalogue.unlisted) < len(self.copies):
                raise NoPlanError
            least[:, kind[starts]] = np.minimum.reduceat(values, starts, axis=1)
            most[:, kind[starts]] = np.maximum.reduceat(values, starts, axis=1)
            self._least, self._room = least, caps - fixed[1:] - least[1:] @ self.copies
            if (self._room < 0).any():
                raise NoPlanError
            self.option, self.values = option, values - least[:, kind]
            fits = (self.values[1:] <= self._room[:, None]).all(axis=0)
            if fits.all():
                break
            option, values = option[fits], values[:, fits]
        return np.asarray((most - least) @ self.copies)

    def _admit(self) -> None:
        """Take in the options that the catalogue has found for unlisted kinds."""
        catalogue = self.catalogue
        if catalogue.unlisted:
            found = np.flatnonzero(np.isin(catalogue.kind, list(catalogue.unlisted)))
            values, finite = self._weigh(catalogue.amounts[:, found])
            values -= self._least[:, catalogue.kind[found[finite]]]
            fits = (values[1:] <= self._room[:, None]).all(axis=0)
            option = np.append(self._listed[0], found[finite][fits])
            values = np.hstack((self._listed[1], values[self._rows][:, fits] / self._unit))
            order = np.argsort(catalogue.kind[option], kind="stable")
            self.option, self.values = option[order], values[:, order]
        self.kind: Ints = catalogue.kind[self.option]
        self.starts = run_starts(self.kind)

    def _seed(self) -> None:
        """Give every unlisted kind an option to start from."""
        prices = np.ones(len(self.values))
        prices[0] = 1 / self.ceiling if self.ceiling > 0 else 0
        for width in (_PRICING_BEAM, self.catalogue.effort.partial_options):
            bare = np.setdiff1d(np.arange(len(self.copies)), self.kind).tolist()
            complete = self._explore(prices, dict.fromkeys(bare, np.inf), width)
        bare = np.setdiff1d(np.arange(len(self.copies)), self.kind).tolist()
        if any(np.isinf(complete[kind]) for kind in bare):
            raise NoPlanError
        if bare:
            raise TooManyOptionsError(bare[0])

    def _explore(self, prices: Floats, most: dict[int, float], width: int) -> dict[int, float]:
        """Add options of unlisted kinds priced up to `most`. Returns how far none is missing."""
        row_prices = np.zeros(len(self._matrix))
        row_prices[self._rows] = prices / self._unit[:, 0]
        amount_prices = row_prices @ self._matrix
        found, complete = {}, {}
        for k, price in most.items():
            unlisted = self.catalogue.unlisted[k]
            with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
                spare = np.where(
                    self._matrix[1:] > 0, self._room[:, None] / self._matrix[1:], np.inf
                )
            caps = np.minimum(
                (unlisted.least + spare.min(axis=0, initial=np.inf)) * (1 + 1e-13), _FINITE
            )
            base = float(row_prices @ self._least[:, k])
            found[k], reach = unlisted.find(
                amount_prices, np.where(self._used, caps, np.inf), base + price, width
            )
            complete[k] = price if reach >= base + price else reach - base
        self.catalogue.add(found)
        self._admit()
        return complete

    def cheapest(self, prices: Floats) -> tuple[Floats, Ints]:
        """The price of every column, and the cheapest column of each kind."""
        priced = prices @ self.values
        return priced, first_minima(priced, self.starts)

    def improve(self, prices: Floats) -> bool:
        """Look briefly for cheaper options of the unlisted kinds. Returns whether any was found."""
        unlisted = list(self.catalogue.unlisted)
        if not unlisted:
            return False
        before = np.minimum.reduceat(prices @ self.values, self.starts)
        self._explore(prices, {k: before[k] for k in unlisted}, _PRICING_BEAM)
        after = np.minimum.reduceat(prices @ self.values, self.starts)
        return bool((before - after).sum() > 1e-9 * (self.offset + before.sum()))

    def complete(self, prices: Floats, margin: float) -> dict[int, float]:
        """Add the options of unlisted kinds that are within `margin` of their cheapest.

        Returns the price up to which each unlisted kind is now known in full.
        """
        catalogue = self.catalogue
        if not catalogue.unlisted:
            return {}
        least = np.minimum.reduceat(prices @ self.values, self.starts)
        members = catalogue.layout.width[catalogue.kinds.example[list(catalogue.unlisted)]].sum()
        width = min(catalogue.effort.partial_options, max(100, 20_000_000 // members))
        return self._explore(prices, {k: least[k] + margin for k in catalogue.unlisted}, width)
