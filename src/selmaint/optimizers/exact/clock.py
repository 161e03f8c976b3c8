"""The deadline, as seen from deep inside the proof."""

from selmaint.optimizers.search import Search


class OutOfTimeError(Exception):
    """Unwinds to the place that holds the best plan and bound so far."""


def tick(search: Search) -> None:
    if search.expired():
        raise OutOfTimeError
