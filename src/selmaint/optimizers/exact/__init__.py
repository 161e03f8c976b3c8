"""The proof of an optimum, as a multiple-choice knapsack over the options of each subsystem.

`catalogue` lists the options and `knapsack` scales them. `prices` finds Lagrange multipliers,
which give a bound and leave only a small `core` of options in contention. `sweep`, and `mip`
where that is not enough, solve the core, and `proof` widens it until the bound closes.
A subsystem with too many options to list is searched on demand by `wide`.
"""

from selmaint.optimizers.exact.optimizer import Exact

__all__ = ["Exact"]
