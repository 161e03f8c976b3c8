"""Parameters that may differ by component type, and by repair."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from selmaint.errors import Faults, InputError, located
from selmaint.fields import parameters
from selmaint.savings.base import Parameter, Repair, SavingModel
from selmaint.system.component import ComponentType
from selmaint.system.matrices import ORDER_HINT, entry, mirrored, read_square, size_of
from selmaint.system.states import Scale
from selmaint.values import LARGEST, FrozenMap, is_list, number, text
from selmaint.wording import show


def parameter(value: Any, high: float = LARGEST) -> Parameter:
    """A checked and frozen parameter, whose values run from 0 to `high`."""
    if is_list(value):
        raise InputError(f"found {show(value)}, expected a number, or a mapping by type name")
    if not isinstance(value, Mapping):
        return number(value, high)
    faults = Faults()
    found: dict[str, Any] = {}
    for name, item in value.items():
        with faults.under():
            found[text(name)] = _for_one_type(name, item, high)
    faults.raise_any()
    return FrozenMap(found)


def _for_one_type(name: str, value: Any, high: float) -> Any:
    with located(name):
        if not is_list(value):
            return number(value, high)
        scale = Scale(size_of(value))
    rows = read_square(value, name, scale, partial(entry, high=high))
    used = [v for start, row in enumerate(rows) for v in row[start + 1 :]]
    unused = [v for start, row in enumerate(rows) for v in row[:start]]
    if any(unused) and not any(used):
        raise InputError(
            f"has values only for moves that are no repair; write it [from][to], and {ORDER_HINT}",
            name,
        )
    return rows


def mapped(value: Any, change: Callable[[float], float]) -> Any:
    """A parameter with `change` applied to each of its numbers."""
    if isinstance(value, Mapping):
        return {name: mapped(item, change) for name, item in value.items()}
    if is_list(value):
        return [mapped(item, change) for item in value]
    return None if value is None else change(value)


def matrices_mirrored(value: Any, size: int) -> Any:
    """Any model's parameter, with the states of its from/to matrices in the opposite order."""

    def is_matrix(item: Any) -> bool:
        return is_list(item) and all(is_list(row) and len(row) == size for row in (item, *item))

    if not isinstance(value, Mapping):
        return value
    return {name: mirrored(item) if is_matrix(item) else item for name, item in value.items()}


def check_coverage(model: SavingModel, types: Mapping[str, ComponentType]) -> None:
    """Refuse a parameter that has no value for one of the repairs on offer."""
    faults = Faults()
    for name, field in parameters(type(model)).items():
        value = getattr(model, field.name)
        if field.metadata.get("by_type") and isinstance(value, Mapping):
            for kind in types.values():
                with faults.under(name):
                    _check_type(value, kind)
    faults.raise_any()


def _check_type(value: Mapping[str, Any], kind: ComponentType) -> None:
    matrix, size = value.get(kind.name), len(kind.cost)
    if not isinstance(matrix, tuple):
        Repair(kind.name, 0, 1).lookup(value)
        return
    if len(matrix) != size:
        raise InputError(f"has {len(matrix)} rows, expected {size}: one per state", kind.name)
    for start in range(size):
        for end in range(start + 1, size):
            if kind.cost[start][end] is not None:
                Repair(kind.name, start, end).lookup(value)
