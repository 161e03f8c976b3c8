"""Systems: named subsystems in series."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from itertools import count
from typing import TYPE_CHECKING, Any

import attrs

from selmaint.errors import Faults, InputError, StructureError
from selmaint.support.values import FrozenMap, instance, settle, text
from selmaint.support.wording import counted, listing, show
from selmaint.system.blocks import Block, Parallel, check_block, leaves, simplified, stages
from selmaint.system.component import Component, ComponentType, check_component_count
from selmaint.system.graph import Junction, draw

if TYPE_CHECKING:
    import networkx as nx


def _in_parallel(members: Any) -> tuple[Block, ...]:
    members = tuple(members) if isinstance(members, Iterable) else (members,)
    if members and all(type(member) is Component for member in members):
        return members  # type: ignore[no-any-return]
    block = simplified(Parallel(*members))
    return block.members if isinstance(block, Parallel) else (block,)


@attrs.frozen
class Subsystem:
    """A member of a system's outermost series. Repairs form batches only within a subsystem.

    Attributes:
        name: Unique within a system.
        members: Components and `Series` blocks, which work in parallel.
    """

    name: str
    members: Sequence[Block]

    def __attrs_post_init__(self) -> None:
        settle(self, name=text)
        try:
            object.__setattr__(self, "members", _in_parallel(self.members))
        except StructureError as error:
            raise StructureError(f"subsystem {show(self.name)}: {error}") from None

    @property
    def components(self) -> tuple[Component, ...]:
        """Its components, at any depth."""
        return tuple(leaves(self.members))


@attrs.frozen(repr=False)
class System:
    """A series-parallel system. Build one with `from_subsystems`, `from_block` or `from_graph`.

    Attributes:
        subsystems: The subsystems, which work in series.
    """

    subsystems: Sequence[Subsystem]

    def __attrs_post_init__(self) -> None:
        settle(self, subsystems=_subsystems)
        check_component_count(len(self.components))
        faults = Faults()
        for what, names in (
            ("subsystem name", [subsystem.name for subsystem in self.subsystems]),
            ("component id", [component.id for component in self.components]),
        ):
            for name, uses in Counter(names).items():
                if uses > 1:
                    faults.add("", f"{what} {show(name)} is used {uses} times; make each unique")
        first = self.components[0].type
        for kind in {id(c.type): c.type for c in self.components}.values():
            if kind != self.types[kind.name]:
                faults.add("", f"two different types are named {show(kind.name)}; rename one")
            if len(kind.transition) != len(first.transition):
                faults.add(
                    f"type {show(kind.name)}",
                    f"has {len(kind.transition)} states, but {show(first.name)} has "
                    f"{len(first.transition)}; use the same states throughout",
                )
        faults.raise_any()

    @classmethod
    def from_subsystems(cls, subsystems: Mapping[str, Iterable[Block] | Block]) -> System:
        """Put subsystems in series, each a name with the members that work in parallel."""
        instance(Mapping, "a mapping from subsystem name to members")(subsystems)
        return cls([Subsystem(name, members) for name, members in subsystems.items()])  # type: ignore[arg-type]

    @classmethod
    def from_block(cls, block: Block) -> System:
        """Take nested blocks. The subsystems are named S1, S2 and so on."""
        check_block(block)
        return assemble(stages(block), {})

    @classmethod
    def from_graph(cls, graph: nx.DiGraph[Any]) -> System:
        """Take a reliability block diagram whose nodes are `Component`s and `Junction`s.

        Flow runs from the nodes with no predecessor to those with no successor. The node
        attribute `subsystem`, where present, names a component's subsystem.

        Raises:
            StructureError: The graph has a cycle, a disconnected piece, a bypassed component
                or a shape that is not series-parallel.
        """
        from selmaint.system.recognition import recognise

        return assemble(*recognise(graph))

    @cached_property
    def components(self) -> tuple[Component, ...]:
        """Every component, subsystem by subsystem. Arrays of targets follow this order."""
        return tuple(leaves(m for subsystem in self.subsystems for m in subsystem.members))

    @cached_property
    def types(self) -> Mapping[str, ComponentType]:
        """The types of the components, by name."""
        return FrozenMap({component.type.name: component.type for component in self.components})

    @cached_property
    def graph(self) -> nx.DiGraph[Component | Junction]:
        """The block diagram as a frozen graph, with a `Junction` at each end of every block."""
        return draw((subsystem.name, subsystem.members) for subsystem in self.subsystems)

    def __repr__(self) -> str:
        parts = counted(len(self.components), "component")
        return f"<System of {parts} in {counted(len(self.subsystems), 'subsystem')}>"


def _subsystems(found: Any) -> tuple[Subsystem, ...]:
    check = instance(Subsystem, "a Subsystem; see System.from_subsystems and System.from_block")
    subsystems = tuple(map(check, found if isinstance(found, Iterable) else [found]))
    if not subsystems:
        raise InputError("there are none; a system needs at least one component")
    return subsystems


def assemble(blocks: Sequence[Block], labels: Mapping[str, str]) -> System:
    """Make a subsystem of each block, named as `labels` (by component id) has it, if it does."""
    taken, subsystems = set(labels.values()), []
    owner: dict[str, str] = {}
    for position, block in enumerate(blocks, start=1):
        ids = [c.id for c in leaves([block]) if c.id in labels] if labels else []
        names = list(dict.fromkeys(labels[i] for i in ids))
        if len(names) > 1:
            raise StructureError(
                f"the structure makes one subsystem of {listing(ids)}, but they are said to be "
                f"in {listing(names)}; give them one subsystem name, or none",
                ids,
            )
        if names and owner.setdefault(names[0], ids[0]) != ids[0]:
            pair = [owner[names[0]], ids[0]]
            raise StructureError(
                f"{listing(pair)} are both said to be in {show(names[0])}, but the structure "
                "puts them in different subsystems; give each subsystem its own name, or none",
                pair,
            )
        spare = (f"S{position}" + "'" * marks for marks in count())
        name = names[0] if names else next(name for name in spare if name not in taken)
        subsystems.append(Subsystem(name, (block,)))
    return System(subsystems)
