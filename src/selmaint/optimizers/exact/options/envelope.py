"""An optimistic summary of what the rest of a subsystem can do for its price."""

import attrs
import numpy as np

from selmaint.support.arrays import run_starts
from selmaint.support.values import Floats


@attrs.frozen(eq=False)
class Envelope:
    """Every real completion is matched, in price and in every block's sum, by one of the steps.

    `sums` is indexed [block, level, step] and signed so that smaller is better.
    """

    price: Floats
    sums: Floats

    def coarse(self, steps: int, most: float = np.inf) -> "Envelope":
        """At most `steps` steps, without those dearer than `most`."""
        order = np.argsort(self.price, kind="stable")
        order = order[: max(1, int(np.searchsorted(self.price[order], most, side="right")))]
        price, sums = self.price[order], np.minimum.accumulate(self.sums[:, :, order], axis=2)
        useful = np.ones(len(price), dtype=bool)
        useful[1:] = (sums[:, :, 1:] < sums[:, :, :-1]).any(axis=(0, 1))
        price, sums = price[useful], sums[:, :, useful]
        if len(price) <= steps:
            return Envelope(price, sums)
        band = (price - price[0]) / ((price[-1] - price[0]) or 1) * steps
        starts = run_starts(np.minimum(band, steps - 1).astype(np.int64))
        return Envelope(price[starts], np.minimum.reduceat(sums, starts, axis=2))

    def plus(self, other: "Envelope") -> "Envelope":
        price = (self.price[:, None] + other.price).ravel()
        sums = self.sums[:, :, :, None] + other.sums[:, :, None, :]
        return Envelope(price, sums.reshape(*sums.shape[:2], len(price)))
