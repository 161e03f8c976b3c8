"""A continuous-time Markov chain: the chance of each move in a time, and its gradient.

The matrix exponential is a short series for a small part of the time, squared until it is whole.
Every term is zero or more, so nothing cancels: equal rates, and rates far apart, keep their digits.
"""

import math

import numpy as np

from selmaint.support.values import Floats


class Chances:
    """`matrices[t]` is exp(Q * times[t]), where Q has `rates` off its diagonal."""

    def __init__(self, rates: Floats, times: Floats) -> None:
        leaving = rates.sum(axis=1)
        self._pace = float(leaving.max()) or 1.0
        self._step = np.eye(len(rates)) + (rates - np.diag(leaving)) / self._pace
        halvings = max(0, math.ceil(math.log2(2 * self._pace * times.max() + 1e-300)))
        mean = np.ldexp(self._pace * times, -halvings)[:, None]
        terms = np.arange(1, 14 + len(rates))
        self._weights = np.cumprod(np.hstack((np.exp(-mean), mean / terms)), axis=1)
        self._powers: list[Floats] = [np.eye(len(rates))]
        for _ in terms:
            self._powers.append(self._powers[-1] @ self._step)
        self._squares: list[Floats] = [
            np.einsum("tm,mij->tij", self._weights, self._powers, optimize=True)
        ]
        for _ in range(halvings):
            self._squares.append(self._squares[-1] @ self._squares[-1])
        self.matrices: Floats = self._squares.pop()

    def gradient(self, slopes: Floats) -> Floats:
        """By each rate, the slope of a function that has these slopes by `matrices`."""
        for half in reversed(self._squares):
            turned = np.ascontiguousarray(half.swapaxes(1, 2))
            slopes = slopes @ turned + turned @ slopes
        by_power = np.tensordot(self._weights.T, slopes, 1)
        by_step, carried = np.zeros((2, *self._step.shape))
        for power, own in zip(self._powers[-2::-1], by_power[:0:-1], strict=True):
            carried = own + carried @ self._step.T
            by_step += power.T @ carried
        return np.asarray((by_step - np.diag(by_step)[:, None]) / self._pace)
