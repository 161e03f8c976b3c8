"""Whether a saving model's parameters have a value for every repair on offer."""

from collections.abc import Mapping
from typing import Any

from selmaint.errors import Faults, InputError
from selmaint.savings.base import Repair, SavingModel
from selmaint.savings.parameters import by_type
from selmaint.system.component import ComponentType


def check_coverage(model: SavingModel, types: Mapping[str, ComponentType]) -> None:
    faults = Faults()
    for name, field in by_type(type(model)).items():
        if isinstance(value := getattr(model, field.name), Mapping):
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
