"""A bound on one crane's time that holds for any trips: match each drop with the pick after it.

That is a transport problem over the bays. One more "drop" leads to the first pick at no cost, and
one more "pick" follows the last drop at the cost of its tail. Unlike `tour.py` it lets the subtasks
fall apart into several rounds, but it counts what each start and stop costs. The flows and their
prices are kept, so that solving again after a small change takes only a shortest path or two.
"""

from typing import NamedTuple

import numpy as np

from asc_env.kernel.jit import Array, Record, inlined, subroutine
from asc_env.kernel.timing import travel
from asc_env.kernel.yard import NEVER, NOBODY, record

DROPS, PICKS = 0, 1
_NODE = record(
    "count",
    "matched",
    "price",
    "tail",  # the least of the drops here
    "distance",  # of the last search, in costs less prices
    "previous",
    "is_final",
)
_TOTAL = record("subtasks", "work", "least", used=(np.int64, 2))
_FORBIDDEN = 2**44  # above any tail


class Transport(NamedTuple):
    """Of both cranes. The node after the last bay stands for the start, or for the end."""

    totals: Array  # (2,) _TOTAL
    nodes: Array  # (2, 2, bays + 3) _NODE, by crane and then DROPS or PICKS
    used: Array  # the same shape: the nodes that have a count come first
    flows: Array  # (2, bays + 3, bays + 3): from a drop's bay to a pick's


def new_transport(land_end: int) -> Transport:
    size = land_end + 2
    return Transport(
        np.zeros(2, _TOTAL),
        np.zeros((2, 2, size), _NODE),
        np.zeros((2, 2, size), np.int64),
        np.zeros((2, size, size), np.int16),
    )


@inlined
def forget_subtasks(transport: Transport, crane: int) -> None:
    transport.totals[crane].subtasks = transport.totals[crane].work = 0
    for side in range(2):
        for node in transport.nodes[crane, side]:
            node.count, node.tail = 0, _FORBIDDEN


@inlined
def add_subtasks(
    transport: Transport, crane: int, origin: int, target: int, work: int, tail: int, count: int
) -> None:
    """So many, of which each takes `work`, and ends at least `tail` before the makespan."""
    total, drops = transport.totals[crane], transport.nodes[crane, DROPS, target]
    total.subtasks, total.work = total.subtasks + count, total.work + count * work
    transport.nodes[crane, PICKS, origin].count += count
    drops.count, drops.tail = drops.count + count, min(drops.tail, tail)


@subroutine
def match_arcs(block: Record, transport: Transport, crane: int, arcs: Array) -> None:
    """`match`, for the subtasks in these rows of `tour.ARC`."""
    forget_subtasks(transport, crane)
    for arc in arcs:
        if arc.count:
            add_subtasks(
                transport, crane, arc.origin, arc.destination, arc.work, arc.tail, arc.count
            )
    match(block, transport, crane)


@subroutine
def match(block: Record, transport: Transport, crane: int) -> None:
    """Solve it for the subtasks that have been added, and prepare `time_from` and `least_time`."""
    total, nodes, edge = transport.totals[crane], transport.nodes[crane], block.land_end + 1
    if not total.subtasks:
        return
    _unmatch(transport, crane, PICKS, edge)  # the end, as the tails may have changed
    nodes[DROPS, edge].count = nodes[PICKS, edge].count = 1
    for side in range(2):
        total.used[side] = 0
        for bay in range(edge + 1):
            if nodes[side, bay].matched > nodes[side, bay].count:
                _unmatch(transport, crane, side, bay)
            transport.used[crane, side, total.used[side]] = bay
            total.used[side] += nodes[side, bay].count > 0
    _price_unmatched(block, transport, crane)
    total.least = total.work
    for bay in transport.used[crane, DROPS, : total.used[DROPS]]:
        while nodes[DROPS, bay].matched < nodes[DROPS, bay].count:
            _augment(transport, crane, bay, _search(block, transport, crane, DROPS, bay))
    first = NOBODY
    for side in range(2):
        for bay in transport.used[crane, side, : total.used[side]]:
            total.least += nodes[side, bay].count * nodes[side, bay].price
            first = bay if side == PICKS and transport.flows[crane, edge, bay] else first
    _search(block, transport, crane, PICKS, first)


@inlined
def time_from(transport: Transport, crane: int, bay: int) -> int:
    """The least ticks from the start of a first pick at this bay, which must have one."""
    pick, start = transport.nodes[crane, PICKS, bay], transport.nodes[crane, DROPS, -1]
    return transport.totals[crane].least + pick.distance - pick.price - start.price


@inlined
def least_time(block: Record, transport: Transport, crane: int, position: int) -> int:
    """The least ticks for a crane that stands here."""
    total, least = transport.totals[crane], NEVER
    if not total.subtasks:
        return 0
    for bay in transport.used[crane, PICKS, : total.used[PICKS] - 1]:
        least = min(least, travel(block, position, bay) + time_from(transport, crane, bay))
    return least


@inlined
def _cost(block: Record, nodes: Array, side: int, bay: int, other_bay: int) -> int:
    drop, pick = (bay, other_bay) if side == DROPS else (other_bay, bay)
    if pick > block.land_end:
        return nodes[DROPS, drop].tail
    return 0 if drop > block.land_end else travel(block, drop, pick)


@subroutine
def _unmatch(transport: Transport, crane: int, side: int, bay: int) -> None:
    """Take flows away from a node until they are no more than its count."""
    node, others = transport.nodes[crane, side, bay], transport.nodes[crane, 1 - side]
    for other in range(len(others)):
        drop, pick = (bay, other) if side == DROPS else (other, bay)
        amount = min(transport.flows[crane, drop, pick], node.matched - node.count)
        transport.flows[crane, drop, pick] -= amount
        node.matched -= amount
        others[other].matched -= amount


@inlined
def _price_unmatched(block: Record, transport: Transport, crane: int) -> None:
    """No two prices may add up to more than their cost, and these may be out of date."""
    total, nodes, used = transport.totals[crane], transport.nodes[crane], transport.used[crane]
    for side in (PICKS, DROPS):
        for bay in used[side, : total.used[side]]:
            if not nodes[side, bay].matched:
                least = NEVER
                for other in used[1 - side, : total.used[1 - side]]:
                    if side == DROPS or nodes[DROPS, other].matched:
                        cost = _cost(block, nodes, side, bay, other)
                        least = min(least, cost - nodes[1 - side, other].price)
                nodes[side, bay].price = 0 if least > _FORBIDDEN // 2 else least


@subroutine
def _search(block: Record, transport: Transport, crane: int, side: int, source: int) -> int:
    """Dijkstra's, along any edge and back along flows, up to a node with room or else NOBODY."""
    total, nodes, flows = transport.totals[crane], transport.nodes[crane], transport.flows[crane]
    near = transport.used[crane, side, : total.used[side]]
    far = transport.used[crane, 1 - side, : total.used[1 - side]]
    for bay in near:
        nodes[side, bay].distance = NEVER
    for bay in far:
        nodes[1 - side, bay].distance, nodes[1 - side, bay].is_final = NEVER, False
    _reach(block, nodes, side, source, 0, far)
    for _ in far:
        nearest, distance = NOBODY, NEVER
        for bay in far:
            node = nodes[1 - side, bay]
            if not node.is_final and node.distance < distance:
                nearest, distance = bay, node.distance
        node = nodes[1 - side, nearest]
        if node.matched < node.count:
            return nearest
        node.is_final = True
        for bay in near:
            flow = flows[bay, nearest] if side == DROPS else flows[nearest, bay]
            if flow and nodes[side, bay].distance == NEVER:
                nodes[side, bay].previous = nearest
                _reach(block, nodes, side, bay, distance, far)
    return NOBODY


@inlined
def _reach(block: Record, nodes: Array, side: int, bay: int, distance: int, far: Array) -> None:
    nodes[side, bay].distance = distance
    for other in far:
        node = nodes[1 - side, other]
        cost = _cost(block, nodes, side, bay, other) - nodes[side, bay].price - node.price
        if distance + cost < node.distance:
            node.distance, node.previous = distance + cost, bay


@inlined
def _augment(transport: Transport, crane: int, source: int, sink: int) -> None:
    """Send all that fits along the path that a search from a drop has found."""
    total, flows = transport.totals[crane], transport.flows[crane]
    drops, picks = transport.nodes[crane, DROPS], transport.nodes[crane, PICKS]
    amount = min(
        drops[source].count - drops[source].matched, picks[sink].count - picks[sink].matched
    )
    drop = picks[sink].previous
    while drop != source:
        amount = min(amount, flows[drop, drops[drop].previous])
        drop = picks[drops[drop].previous].previous
    drop = picks[sink].previous
    flows[drop, sink] += amount
    while drop != source:
        pick = drops[drop].previous
        flows[drop, pick] -= amount
        drop = picks[pick].previous
        flows[drop, pick] += amount
    drops[source].matched += amount
    picks[sink].matched += amount
    length = picks[sink].distance
    for side in range(2):
        for bay in transport.used[crane, side, : total.used[side]]:
            node = transport.nodes[crane, side, bay]
            node.price += max(0, length - node.distance) * (1 if side == DROPS else -1)
