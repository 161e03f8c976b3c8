"""Selective maintenance: what to repair between missions, with a proof that no plan is better.

The public interface is the names in `__init__.pyi`, which are imported on first use, and those of
`selmaint.plots` and `selmaint.testing`. Every other module is internal.
"""

import lazy_loader as _lazy

__version__ = "1.0.0"

__getattr__, __dir__, __all__ = _lazy.attach_stub(__name__, __file__)
