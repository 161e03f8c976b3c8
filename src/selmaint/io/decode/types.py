"""The `types` of a problem."""

from collections.abc import Iterable, Mapping
from typing import Any

from selmaint.errors import Faults
from selmaint.io.decode.keys import check_keys, label, mapping
from selmaint.support.wording import Known
from selmaint.system.component import TYPE_KEYS, ComponentType, checked_type
from selmaint.system.matrices import mirrored, read_type
from selmaint.system.states import Scale

MATRICES = ("transition", "cost", "time")

# By matrix and then by type, worst state first; None where the table is at fault.
Tabled = Mapping[str, Mapping[str, Any]]


def decode_types(
    data: Mapping[Any, Any], scale: Scale, best_first: bool, tabled: Tabled, faults: Faults
) -> dict[str, ComponentType | None]:
    """Each type by name, or `None` for one that is at fault."""
    if len(tabled) == len(MATRICES):
        data = _beside_tables(data, tabled["transition"], faults)
    required = [key for key in ("transition", "cost") if key not in tabled]
    known = Known("key", TYPE_KEYS)
    # Stand-ins for what is missing, so that the other matrices are still checked.
    steady = [[float(a == b) for b in range(scale.count)] for a in range(scale.count)]
    free = [[0.0] * scale.count] * scale.count
    types: dict[str, ComponentType | None] = {}
    for key, given in data.items():
        with faults.under(f"types.{key}"):
            name, before = label(key), len(faults)
            types[name] = None
            check_keys(mapping(given), required, known, faults, f"types.{name}")
            found = {key: value for key, value in given.items() if key not in tabled}
            for matrix, by_type in tabled.items():
                if (rows := by_type.get(name)) is not None:
                    found[matrix] = mirrored(rows) if best_first else rows
            whole = "transition" in found and "cost" in found
            if "cost" not in found:
                found |= {"cost": free, "time": None}
            fields = read_type(name, {"transition": steady, **found}, scale, best_first)
            if whole and len(faults) == before:
                types[name] = checked_type(name, fields)
    return types


def _beside_tables(data: Mapping[Any, Any], names: Iterable[str], faults: Faults) -> dict[str, Any]:
    """Where tables give all the matrices, the file's types count only for their other keys."""
    others = Known("key", [key for key in TYPE_KEYS if key not in MATRICES])
    kept: dict[str, Any] = {name: {} for name in names}
    for name, given in data.items():
        keys = given if isinstance(given, Mapping) else ()
        own = {key: given[key] for key in keys if others.nearest(str(key))}
        if own and str(name) not in kept:
            faults.add("types", Known("type", kept).unknown(name))
        elif own:
            kept[str(name)] = own
    return kept
