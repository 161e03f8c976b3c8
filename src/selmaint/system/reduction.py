"""Series and parallel reduction of a network whose links are components."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import networkx as nx

from selmaint.errors import StructureError
from selmaint.support.wording import listing
from selmaint.system.blocks import MOST_DEPTH, TOO_DEEP, Parallel, Series
from selmaint.system.buses import LEAVE_OUT
from selmaint.system.component import Component
from selmaint.system.meetings import Link, Shape


class _Piece(NamedTuple):
    """A component, or two links joined. Pairs keep each step constant in time."""

    first: int  # the earliest node of the user's graph within it
    kind: type[Series] | type[Parallel] | None = None
    parts: tuple["_Piece", ...] = ()


def reduce_links(ends: Mapping[int, tuple[int, int]], links: Mapping[int, Link]) -> Shape | Link:
    after: dict[int, dict[int, _Piece]] = defaultdict(dict)
    before: dict[int, set[int]] = defaultdict(set)

    def add(start: int, end: int, link: _Piece) -> None:
        if twin := after[start].get(end):
            link = _Piece(min(twin.first, link.first), Parallel, (twin, link))
        after[start][end] = link
        before[end].add(start)

    for node, (start, end) in ends.items():
        add(start, end, _Piece(node))
    pending = list(after)
    while pending:
        bus = pending.pop()
        if len(before[bus]) == 1 and len(after[bus]) == 1:
            start = before[bus].pop()
            end, second = after[bus].popitem()
            first = after[start].pop(bus)
            before[end].remove(bus)
            add(start, end, _Piece(min(first.first, second.first), Series, (first, second)))
            pending += (start, end)
    left = {(start, end): link for start in after for end, link in after[start].items()}
    if len(left) > 1:
        nodes = sorted(
            node for pair in _knot(nx.DiGraph(list(left))) for node in _nodes(left[pair])
        )
        ids = [own.id for node in nodes if isinstance(own := links[node], Component)]
        raise StructureError(
            f"the graph is not series-parallel: {listing(ids)} form a bridge; {LEAVE_OUT}",
            ids,
        )
    return _shape(left.popitem()[1], links, 1)


def _shape(link: _Piece, links: Mapping[int, Link], depth: int) -> Shape | Link:
    if link.kind is None:
        return links[link.first]
    if depth > 2 * MOST_DEPTH + 1:  # an inlet or an outlet can add a series to each block
        raise StructureError(TOO_DEEP)
    members, stack = [], [link]
    while stack:
        part = stack.pop()
        if part.kind is link.kind:
            stack.extend(reversed(part.parts))
        else:
            members.append(part)
    if link.kind is Parallel:
        members.sort(key=lambda member: member.first)
    return Shape(link.kind, [_shape(member, links, depth + 1) for member in members])


def _nodes(link: _Piece) -> Iterator[int]:
    stack = [link]
    while stack:
        part = stack.pop()
        stack.extend(part.parts)
        if part.kind is None:
            yield part.first


def _knot(network: "nx.DiGraph[int]") -> list[tuple[int, int]]:
    """An irreducible piece of the network, without what is merely in series or parallel with it."""
    while True:
        pieces: Iterator[Any] = nx.biconnected_components(network.to_undirected(as_view=True))
        buses = max(pieces, key=len)
        piece = nx.DiGraph(network.subgraph(buses))
        start, *inner, end = nx.topological_sort(piece)
        branch = max(nx.weakly_connected_components(piece.subgraph(inner)), key=len)
        piece = nx.DiGraph(piece.subgraph({start, end, *branch}))
        piece.remove_edges_from([(start, end)])
        if len(piece.edges) == len(network.edges):
            return list(piece.edges)
        network = piece
