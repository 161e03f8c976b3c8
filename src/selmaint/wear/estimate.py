"""Rates by maximum likelihood, from pairs of states seen some time apart."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from selmaint.errors import InputError
from selmaint.support.values import Bools, Floats, Ints
from selmaint.support.wording import listing
from selmaint.system.states import Scale
from selmaint.wear.chain import Chances

_Z = 1.959963984540054  # the normal quantile for 95%
_MOST_TIMES = 20_000  # with more different intervals, they are rounded to 1 part in 2,000
_FLOOR = 1e-9  # of a rate's first guess: as good as 0, but leaves every move possible


class Pairs(NamedTuple):
    """Consecutive records of one asset, with states as positions."""

    start: Ints
    end: Ints
    time: Floats


class Estimate(NamedTuple):
    """Each matrix is [from][to], worst state first."""

    rates: Floats
    low: Floats
    high: Floats
    log_likelihood: float
    observed: Floats
    expected: Floats


def estimate(pairs: Pairs, scale: Scale, sudden_failure: bool) -> Estimate:
    """No pair may improve.

    Raises:
        InputError: The pairs say too little to give some state a rate.
    """
    from scipy.optimize import minimize

    times, counts = _tabulated(pairs, scale.count)
    observed = counts.sum(axis=0)
    _check_evidence(observed, scale)
    moves = [(state, state - 1) for state in range(1, scale.count)]
    moves += [(state, 0) for state in range(2, scale.count) if sudden_failure]
    at = tuple(np.transpose(moves))
    guess, unit = _first_guess(times, counts, moves)
    seen = np.flatnonzero(counts)

    def matrix(values: Floats) -> Floats:
        rates: Floats = np.zeros_like(observed)
        rates[at] = values
        return rates

    def misfit(scaled: Floats) -> tuple[float, Floats]:
        """Minus the log likelihood. In `unit`s, every rate is about equally well known."""
        chances = Chances(matrix(scaled * unit), times)
        own, slopes = np.maximum(chances.matrices.take(seen), 1e-280), np.zeros(counts.size)
        slopes[seen] = counts.take(seen) / own
        gradient = chances.gradient(slopes.reshape(counts.shape))[at]
        return -float(counts.take(seen) @ np.log(own)), -gradient * unit

    floor, ceiling = _FLOOR * guess / unit, 1e6 * guess / unit
    options = {"ftol": 1e-14, "gtol": 1e-5, "maxcor": 30, "maxiter": 500}
    bounds = list(zip(floor, ceiling, strict=True))
    best = minimize(
        misfit, guess / unit, jac=True, method="L-BFGS-B", bounds=bounds, options=options
    )
    low, high = _limits(misfit, best.x, best.jac, best.x > 2 * floor)
    rates = matrix(np.where(best.x > 2 * floor, best.x, 0) * unit)
    expected = np.einsum("ti,tij->ij", counts.sum(axis=2), Chances(rates, times).matrices)
    return Estimate(rates, matrix(low * unit), matrix(high * unit), -best.fun, observed, expected)


def _tabulated(pairs: Pairs, states: int) -> tuple[Floats, Floats]:
    """The different intervals, and the number of pairs by [interval, from, to]."""
    mantissa, exponent = np.frexp(pairs.time)
    for bits in (40, 10):
        times, which = np.unique(
            np.ldexp(np.rint(mantissa * 2**bits), exponent - bits), return_inverse=True
        )
        if len(times) <= _MOST_TIMES:
            break
    cells = (which * states + pairs.start) * states + pairs.end
    counts = np.bincount(cells, minlength=len(times) * states**2).astype(float)
    return times, counts.reshape(-1, states, states)


def _check_evidence(observed: Floats, scale: Scale) -> None:
    """Without these the likeliest rate is 0 or infinite, which only says that the data are thin."""
    if not observed.any():
        raise InputError(
            "has no pair of inspections of one asset that shows wear or the lack of it"
        )
    lacks: dict[str, list[object]] = {}
    for state in range(scale.count - 1, 0, -1):
        if not observed[state].any() and not observed[:, state].any():
            lacks.setdefault("was seen in", []).append(scale.label(state))
        elif not observed[state:, :state].any():
            lacks.setdefault("was seen to leave", []).append(scale.label(state))
        elif not observed[:, state].any():
            lacks.setdefault("was seen to stay in", []).append(scale.label(state))
    if lacks:
        gaps = " or ".join(f"{what} {listing(states)}" for what, states in lacks.items())
        raise InputError(f"has no asset that {gaps}")


def _first_guess(
    times: Floats, counts: Floats, moves: list[tuple[int, int]]
) -> tuple[Floats, Floats]:
    """Moves over time at risk, with a pair's time shared among the states that it passes."""
    observed, spent = counts.sum(axis=0), np.tensordot(times, counts, 1)
    states = np.arange(len(observed))
    spent /= np.maximum(states[:, None] - states + 1, 1)
    at_risk = np.array([spent[start:, : start + 1].sum() for start, _ in moves])
    events = np.array(
        [observed[a:, :a].sum() if b == a - 1 else (observed[a, 0] + 1) / 2 for a, b in moves]
    )
    return events / at_risk, np.sqrt(events) / at_risk


def _limits(
    misfit: Callable[[Floats], tuple[float, Floats]], best: Floats, slope: Floats, free: Bools
) -> tuple[Floats, Floats]:
    """95% limits from the curvature of the likelihood, on a logarithmic scale where that holds."""
    step = 1e-4
    rows = np.array([misfit(best + step * each)[1] - slope for each in np.eye(len(best))]) / step
    curvature, inside = (rows + rows.T) / 2, np.flatnonzero(free)
    own = curvature[np.ix_(inside, inside)]
    if np.abs(slope[inside]).max() > 0.05 or np.linalg.eigvalsh(own).min() < 1e-7:
        raise InputError("has too few pairs of inspections to tell its rates apart")
    covariance, error = np.linalg.inv(own), np.zeros(len(best))
    error[inside] = np.sqrt(np.diag(covariance))
    spread = np.exp(_Z * np.minimum(error / best, 1))
    low, high = (
        np.where(free & (error < best), best / spread, 0),
        np.maximum(best * spread, best + _Z * error),
    )
    # A rate of 0 may rise until the likelihood has fallen as far as at any other limit.
    for at in np.flatnonzero(~free):
        shared = curvature[at, inside]
        bend, rise = max(curvature[at, at] - shared @ covariance @ shared, 0), max(slope[at], 1e-9)
        high[at] = _Z**2 / (rise + np.sqrt(rise**2 + bend * _Z**2))
    return low, high
