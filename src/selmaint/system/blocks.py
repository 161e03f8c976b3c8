"""Series and parallel blocks."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any, TypeAlias

import attrs

from selmaint.errors import StructureError
from selmaint.support.wording import show
from selmaint.system.component import Component

MOST_DEPTH = 100
TOO_DEEP = f"blocks nest deeper than the limit of {MOST_DEPTH}; flatten the structure"


@attrs.frozen(init=False, repr=False)
class _Group:
    members: tuple["Block", ...]
    _depth: int = attrs.field(init=False, eq=False)

    def __init__(self, *blocks: "Block", members: Iterable["Block"] = ()) -> None:
        found: list[Block] = []
        for block in (*blocks, *members):
            check_block(block)
            found.extend(block.members if isinstance(block, type(self)) else (block,))
        if not found:
            raise StructureError("a block needs at least one member; add one or remove the block")
        depth = 1 + max((b._depth for b in found if isinstance(b, _Group)), default=0)
        if depth > MOST_DEPTH:
            raise StructureError(TOO_DEEP)
        object.__setattr__(self, "members", tuple(found))
        object.__setattr__(self, "_depth", depth)

    def __repr__(self) -> str:
        return f"{type(self).__name__}({', '.join(map(repr, self.members))})"


class Series(_Group):
    """A block that is in the worst state of its members: `Series(a, b, c)`.

    Attributes:
        members: Components and `Parallel` blocks. A series within a series is flattened.
    """

    __slots__ = ()


class Parallel(_Group):
    """A block that is in the best state of its members: `Parallel(a, b, c)`.

    Attributes:
        members: Components and `Series` blocks. A parallel within a parallel is flattened.
    """

    __slots__ = ()


Block: TypeAlias = Component | Series | Parallel


def check_block(block: Any) -> None:
    if not isinstance(block, Component | _Group):
        advice = "; unpack a list with *" if isinstance(block, list | tuple) else ""
        raise StructureError(
            f"found {show(block)}, expected a Component, a Series or a Parallel{advice}"
        )


def simplified(block: Block) -> Block:
    """The same structure without blocks of one member."""
    if isinstance(block, Component):
        return block
    members = [simplified(member) for member in block.members]
    return members[0] if len(members) == 1 else type(block)(*members)


def leaves(blocks: Iterable[Block]) -> Iterator[Component]:
    for block in blocks:
        if isinstance(block, Component):
            yield block
        else:
            yield from leaves(block.members)


def stages(block: Block) -> Sequence[Block]:
    """The members of the outermost series."""
    return block.members if isinstance(block, Series) else (block,)
