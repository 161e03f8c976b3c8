"""States and names as people type them."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable
from decimal import Decimal

from selmaint.io.tables.grid import Cell, Shown, text_of
from selmaint.support.wording import fold
from selmaint.system.states import Scale


def name_key(name: str) -> str:
    """Alike for names that differ in case or spacing, and for 2, 02 and 2.0."""
    key = fold(name)
    if re.fullmatch(r"\d{1,20}([.,]\d{0,20})?(e[-+]\d\d)?", key):
        return f"{Decimal(key.replace(',', '.')).normalize():f}"
    return key


class Matcher:
    """Finds the name that a cell means. A cell that means none, or two, keeps its text."""

    def __init__(self, names: Iterable[str]) -> None:
        self._found = {name: name for name in names}
        self._alike: dict[str, list[str]] = defaultdict(list)
        for name in self._found:
            self._alike[name_key(name)].append(name)

    @classmethod
    def of_states(cls, scale: Scale) -> "Matcher":
        return cls(scale.names or map(str, range(scale.count)))

    def __call__(self, cell: Cell) -> str:
        text = text_of(cell)
        if isinstance(cell, Shown) and name_key(text) not in self._alike:
            text = text_of(float(cell))
        if text not in self._found:
            alike = self._alike.get(name_key(text), [])
            self._found[text] = alike[0] if len(alike) == 1 else text
        return self._found[text]


def commonest(names: Iterable[str]) -> dict[str, str]:
    """For each name, the commonest of those that differ from it only in case or spacing."""
    counts = Counter(names)
    usual: dict[str, str] = {}
    for name, _ in counts.most_common():
        usual.setdefault(fold(name), " ".join(name.split()))
    return {name: usual[fold(name)] for name in counts}
