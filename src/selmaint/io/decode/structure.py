"""How the components of a problem are connected."""

from collections import defaultdict
from collections.abc import Mapping
from typing import Any

from selmaint.errors import Faults, InputError, located, warn
from selmaint.io.decode.components import Register
from selmaint.io.decode.keys import check_keys, label, mapping
from selmaint.support.values import is_list
from selmaint.support.wording import Known, fold, listing, show
from selmaint.system.blocks import (
    BOTH_RULES,
    MOST_DEPTH,
    RULE_KEYS,
    TOO_DEEP,
    Block,
    Parallel,
    Series,
    stages,
)
from selmaint.system.component import Component
from selmaint.system.redundancy import read_demand
from selmaint.system.states import Scale
from selmaint.system.system import Subsystem, System, assemble

_BLOCKS: dict[str, type[Series] | type[Parallel]] = {"series": Series, "parallel": Parallel}


def by_subsystem(
    register: Register, given: Any, scale: Scale | None, faults: Faults
) -> System | None:
    """The system in which the members of each named subsystem work in parallel."""
    before = len(faults)
    rules = _rules_by_name(given, set(register.subsystems.values()), scale, faults)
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
    subsystems = []
    for name, own in members.items():
        if name not in rules:
            subsystems.append(Subsystem(name, own))
            continue
        with faults.under(f"subsystems.{name}"):
            subsystems.append(Subsystem(name, [Parallel(*own, **rules[name])]))
    return System(subsystems) if subsystems and len(faults) == before else None


def _rules_by_name(
    given: Any, names: set[str], scale: Scale | None, faults: Faults
) -> dict[str, dict[str, Any]]:
    rules, known = {}, Known("subsystem", sorted(names) if given else ())
    with faults.under("subsystems"):
        for key, rule in mapping(given).items():
            if (name := label(key)) not in names:
                faults.add("subsystems", known.unknown(name))
            with faults.under(f"subsystems.{name}"):
                if not isinstance(rule, Mapping):
                    raise InputError(f"found {show(rule)}, expected a rule, such as {{ need = 2 }}")
                check_keys(rule, (), Known("key", RULE_KEYS), faults, f"subsystems.{name}")
                rules[name] = _rule(rule, scale)
    return rules


def _rule(given: Mapping[Any, Any], scale: Scale | None) -> dict[str, Any]:
    """The arguments of `Parallel`. A demand is checked here, where levels have their names."""
    rule = {key: given[key] for key in RULE_KEYS if given.get(key) is not None}
    if len(rule) > 1:
        raise InputError(BOTH_RULES)
    if "demand" in rule:
        with located("demand"):
            rule["demand"] = read_demand(rule["demand"], scale)
    return rule


def by_structure(
    structure: Any, register: Register, scale: Scale | None, faults: Faults
) -> System | None:
    """The system that nested blocks describe."""
    known, kinds = Known("component", register.components), Known("key", [*_BLOCKS, *RULE_KEYS])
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
        rule: dict[str, Any] = {}
        with faults.under(place):
            rule = _rule(value, scale)
            if rule and "series" in value:
                rule = {}
                raise InputError("a series needs all its members; put the rule on a parallel block")
        value = {key: items for key, items in value.items() if key not in RULE_KEYS}
        if len(value) != 1:
            found = f"has the keys {listing(list(value))}" if value else "has no members"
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
                with faults.under(place):
                    made = _BLOCKS[key](members=filter(None, members), **rule)
        return made

    before = len(faults)
    with faults.under("structure"):
        whole = read(structure, "structure", 0)
        if absent := [name for name in register.components if name not in placed]:
            raise InputError(f"leaves out {listing(absent)}; place every component")
        if whole is not None and len(faults) == before:
            return assemble(stages(whole), register.subsystems)
    return None
