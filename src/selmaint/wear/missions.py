"""The transition matrix for one mission. Every matrix here is [from][to], worst state first."""

import warnings

import numpy as np

from selmaint.errors import InputError
from selmaint.support.values import Floats
from selmaint.wear.chain import Chances

_CLOSE = 1e-9


def from_rates(rates: Floats, mission: float) -> Floats:
    if rates.sum(axis=1).max() * mission > 1e9:
        raise InputError("is over a billion moves in one mission; check its unit against `mission`")
    return _tidy(Chances(rates, np.array([mission])).matrices[0])


def from_period(transition: Floats, periods: float) -> tuple[Floats, bool]:
    """The matrix for any number of periods, and whether a part of one had to be interpolated."""
    if periods > 1e9:
        raise InputError("fits over a billion times into one mission; check its unit")
    if abs(periods - round(periods)) <= _CLOSE:
        return _tidy(np.linalg.matrix_power(transition, round(periods))), False
    if (rates := _rates_behind(transition)) is not None:
        return from_rates(rates, periods), False
    whole, part = divmod(periods, 1)
    last = (1 - part) * np.eye(len(transition)) + part * transition
    return _tidy(np.linalg.matrix_power(transition, int(whole)) @ last), True


def _rates_behind(transition: Floats) -> Floats | None:
    from scipy.linalg import logm

    if not np.diag(transition).all():
        return None
    with warnings.catch_warnings(action="ignore"):  # of inaccuracy, which is checked here
        logarithm = np.tril(np.real(logm(transition)), -1)
    if not np.isfinite(logarithm).all() or logarithm.min() < -_CLOSE:
        return None
    rates = np.maximum(logarithm, 0)
    return rates if np.allclose(from_rates(rates, 1), transition, rtol=0, atol=1e-7) else None


def _tidy(matrix: Floats) -> Floats:
    return np.asarray(matrix / matrix.sum(axis=1, keepdims=True))
