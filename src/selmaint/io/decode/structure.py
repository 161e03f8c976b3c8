"""How the components of a problem are connected."""

from collections import defaultdict
from collections.abc import Mapping
from typing import Any

from selmaint.errors import Faults, InputError, warn
from selmaint.io.decode.components import Register
from selmaint.io.decode.keys import label
from selmaint.support.values import is_list
from selmaint.support.wording import Known, fold, listing, show
from selmaint.system.blocks import MOST_DEPTH, TOO_DEEP, Block, Parallel, Series, stages
from selmaint.system.component import Component
from selmaint.system.system import System, assemble

_BLOCKS: dict[str, type[Series] | type[Parallel]] = {"series": Series, "parallel": Parallel}


def by_subsystem(register: Register) -> System | None:
    """The system in which the members of each named subsystem work in parallel."""
    members: dict[str, list[Component]] = defaultdict(list)
    for name, component in register.components.items():
        if component is None:
            return None
        members[register.subsystems[name]].append(component)
    seen: dict[str, str] = {}
    for name in members:
        if (other := seen.setdefault(fold(name), name)) != name:
            warn(
                f"subsystems {show(other)} and {show(name)} differ only in case or spacing, and "
                "are taken as two in series; if they are one, spell them alike"
            )
    return System.from_subsystems(members) if members else None


def by_structure(structure: Any, register: Register, faults: Faults) -> System | None:
    """The system that nested blocks describe."""
    known, kinds = Known("component", register.components), Known("key", _BLOCKS)
    placed: dict[str, str] = {}

    def read(value: Any, place: str, depth: int) -> Block | None:
        if isinstance(value, Mapping):
            return block(value, place, depth + 1)
        if isinstance(value, str) or type(value) is int:
            name = value if isinstance(value, str) else label(value)
            if name not in register.components:
                faults.add(place, known.unknown(name))
            elif placed.setdefault(name, place) != place:
                faults.add(place, f"{show(name)} is also at {placed[name]}; use each id once")
            return register.components.get(name)
        faults.add(place, f'found {show(value)}, expected an id, a "series" or a "parallel"')
        return None

    def block(value: Mapping[Any, Any], place: str, depth: int) -> Block | None:
        if depth > MOST_DEPTH:
            raise InputError(TOO_DEEP)
        if len(value) != 1:
            found = f"has the keys {listing(list(value))}" if value else "is empty"
            faults.add(place, f'{found}; expected one key, "series" or "parallel"')
        made = None
        for key, items in value.items():
            if key not in _BLOCKS:
                faults.add(place, kinds.unknown(key))
            if not is_list(items) or not len(items):
                faults.add(f"{place}.{key}", f"found {show(items)}, expected a list of members")
                continue
            members = [read(item, f"{place}.{key}[{at}]", depth) for at, item in enumerate(items)]
            if key in _BLOCKS and all(members):
                made = _BLOCKS[key](members=filter(None, members))
        return made

    before = len(faults)
    with faults.under("structure"):
        whole = read(structure, "structure", 0)
        if absent := [name for name in register.components if name not in placed]:
            raise InputError(f"leaves out {listing(absent)}; place every component")
        if whole is not None and len(faults) == before:
            return assemble(stages(whole), register.subsystems)
    return None
