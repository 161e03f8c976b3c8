"""Format 1 to a `Problem`. Each part is checked as far as the others allow, to find every fault."""

from selmaint.io.decode.problem import decode_problem

__all__ = ["decode_problem"]
