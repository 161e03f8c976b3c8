"""Series and parallel reduction of a network whose links are components."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import networkx as nx

from selmaint.errors import StructureError
from selmaint.support.wording import listing
from selmaint.system.blocks import MOST_DEPTH, TOO_DEEP, Block, Parallel, Series
from selmaint.system.component import Component


class _Link(NamedTuple):
    """A component, or two links joined. Pairs keep each step constant in time."""

    first: int  # the earliest node of the user's graph within it
    kind: type[Series] | type[Parallel] | None = None
    parts: tuple["_Link", ...] = ()


def reduce_links(ends: Mapping[int, tuple[int, int]], components: Mapping[int, Component]) -> Block:
    after: dict[int, dict[int, _Link]] = defaultdict(dict)
    before: dict[int, set[int]] = defaultdict(set)

    def add(start: int, end: int, link: _Link) -> None:
        if twin := after[start].get(end):
            link = _Link(min(twin.first, link.first), Parallel, (twin, link))
        after[start][end] = link
        before[end].add(start)

    for node, (start, end) in ends.items():
        add(start, end, _Link(node))
    pending = list(after)
    while pending:
        bus = pending.pop()
        if len(before[bus]) == 1 and len(after[bus]) == 1:
            start = before[bus].pop()
            end, second = after[bus].popitem()
            first = after[start].pop(bus)
            before[end].remove(bus)
            add(start, end, _Link(min(first.first, second.first), Series, (first, second)))
            pending += (start, end)
    left = {(start, end): link for start in after for end, link in after[start].items()}
    if len(left) > 1:
        nodes = sorted(
            node for pair in _knot(nx.DiGraph(list(left))) for node in _nodes(left[pair])
        )
        ids = [components[node].id for node in nodes]
        raise StructureError(
            f"the graph is not series-parallel: {listing(ids)} form a bridge; "
            "remove the cross-link, or model the bridge as one component",
            ids,
        )
    return _block(left.popitem()[1], components, 1)


def _block(link: _Link, components: Mapping[int, Component], depth: int) -> Block:
    if link.kind is None:
        return components[link.first]
    if depth > MOST_DEPTH:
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
    return link.kind(*(_block(member, components, depth + 1) for member in members))


def _nodes(link: _Link) -> Iterator[int]:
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
