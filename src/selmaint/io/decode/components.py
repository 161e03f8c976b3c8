"""The `components` of a problem, from a file or from a table."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import attrs

from selmaint.errors import Faults, InputError
from selmaint.io.decode.keys import check_keys, label, mapping
from selmaint.support.values import EMPTY, optional
from selmaint.support.wording import Known, show
from selmaint.system.component import Component, ComponentType, check_bounds, extra_text
from selmaint.system.states import Scale

_KEYS = ("id", "type", "state", "subsystem", "at_least", "at_most", "extra")


@attrs.frozen
class Entries:
    """Components as plain data. `place(index, key)` names a field for `faults`.

    A value of `REPORTED` is one whose fault is known already.
    """

    items: Sequence[Any]
    place: Callable[[int, str], str]
    faults: Faults


REPORTED: Any = object()


@attrs.frozen
class Register:
    """By id: each component, or `None` if it is at fault, and its subsystem, if it names one."""

    components: dict[str, Component | None]
    subsystems: dict[str, str]


def file_entries(items: Sequence[Any], faults: Faults) -> Entries:
    return Entries(items, lambda at, key: f"components[{at}].{key}".rstrip("."), faults)


def decode_components(
    entries: Entries,
    types: Mapping[str, ComponentType | None] | None,
    scale: Scale | None,
    needs_subsystem: bool,
) -> Register:
    """`types` or `scale` is `None` where it is at fault, and nothing is checked against it."""
    faults, register = entries.faults, Register({}, {})
    required = _KEYS[: 3 + needs_subsystem]
    needed, allowed = set(required), set(_KEYS)
    keys, known_types = Known("key", _KEYS), Known("type", types or ())
    state: Callable[[Any], Any] = scale.find if scale else lambda _: REPORTED

    def kind(value: Any) -> Any:
        name = label(value)
        if types is None:
            return REPORTED
        if name not in types:
            raise InputError(known_types.unknown(value))
        return types[name] or REPORTED

    converters: dict[str, Callable[[Any], Any]] = {
        "id": label,
        "type": kind,
        "state": state,
        "subsystem": label if needs_subsystem else optional(label),
        "at_least": optional(state),
        "at_most": optional(state),
        "extra": extra_text,
    }
    first_seen: dict[str, int] = {}
    for at, item in enumerate(entries.items):
        if type(item) is not dict or not needed <= item.keys() <= allowed:
            with faults.under(entries.place(at, "")):
                check_keys(mapping(item), required, keys, faults, entries.place(at, ""))
            item = {k: item[k] for k in _KEYS if k in item} if isinstance(item, Mapping) else {}
        found = {}
        for key, value in item.items():
            try:
                found[key] = value if value is REPORTED else converters[key](value)
            except InputError as error:
                faults.absorb(error, entries.place(at, key))
                found[key] = REPORTED
        component = None
        if scale and needed <= found.keys() and REPORTED not in found.values():
            try:
                component = _component(found, scale)
            except InputError as error:
                faults.add(entries.place(at, "at_least"), error.faults[0].message)
        if (name := found.get("id", REPORTED)) is REPORTED:
            continue
        if first_seen.setdefault(name, at) != at:
            other = entries.place(first_seen[name], "")
            faults.add(entries.place(at, "id"), f"{show(name)} is also at {other}; make ids unique")
        register.components[name] = component
        if isinstance(found.get("subsystem"), str):
            register.subsystems[name] = found["subsystem"]
    return register


def _component(found: Mapping[str, Any], scale: Scale) -> Component:
    kind, state = found["type"], found["state"]
    low, high = found.get("at_least"), found.get("at_most")
    check_bounds(kind, state, low, high, scale)
    extra = found.get("extra") or EMPTY
    return Component(found["id"], kind, state, at_least=low, at_most=high, extra=extra)
