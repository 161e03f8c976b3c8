"""Subsystem names that may be slips, which would put a spare in series with its fellows."""

import re
from collections.abc import Iterator, Mapping

from selmaint.support.wording import fold

Home = tuple[str | None, str]  # a site, and a subsystem's name there
_INNER = re.compile(r"(?<=[a-z]{3})[a-z](?=[a-z])|(?<=[a-z]{3})s\b")


def look_alikes(sizes: Mapping[Home, int]) -> Iterator[tuple[str, str]]:
    """Pairs that differ in case or spacing; or by one letter or mark, if either has one member."""
    seen: dict[Home, str] = {}
    if 1 not in sizes.values() and len({fold(name) for _, name in sizes}) == len(sizes):
        return
    slips = _slips if 1 in sizes.values() else lambda name: [fold(name)]
    for site, name in sizes:
        for key in slips(name):
            other = seen.setdefault((site, key), name)
            lone = min(sizes[site, name], sizes[site, other]) == 1
            if other != name and (lone or fold(other) == fold(name)):
                yield other, name
                break


def _slips(name: str) -> list[str]:
    """A name without stray marks, and then without each letter inside a longer word."""
    key = fold(name).rstrip(".,;:").removesuffix(".0").lstrip("0")
    return [key, *(key[: letter.start()] + key[letter.end() :] for letter in _INNER.finditer(key))]
