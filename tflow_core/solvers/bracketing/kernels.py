"""Two flows on a network that never changes. Both search backwards from the sinks, and allocate nothing.

`add_paths` is the method of successive shortest paths (Ford and Fulkerson, 1958). Each node's tick is its
potential: no arc with room leads from a node at its tick to another before its tick, so the ticks are the
best cut for the present deadline. `drain` is one wave of push and relabel. Each search costs O(m log m).
"""

import numpy as np

from tflow_core.solvers.engine.kernels.compiling import entry, kernel
from tflow_core.solvers.engine.kernels.records import FAR, Records

ARC = np.dtype([(name, np.int64) for name in ("head", "twin", "transit", "room")], align=True)

_NODE_FIELDS = (
    "arcs_from",
    "arcs_to",
    "distance",  # to a sink, in the last search
    "next_arc",
    "tick",  # in `add_paths`, the cut; in `drain`, the order in which the search got there, or FAR
    "ready",  # in `add_paths`, the tick from which the node is a source; in `drain`, a sink's own distance
    "feed",  # the first piece of its release whose rate is not yet all sent
    "feeds_to",
    "sent",
    "excess",  # in `drain`; a sink's room counts as negative
    "cut_off",  # in `drain`, whether the node is known to be out of reach of every sink
)
NODE = np.dtype([(name, np.int64) for name in _NODE_FIELDS], align=True)


@entry
def add_paths(
    arcs: Records,
    nodes: Records,
    feeds: Records,
    sinks: Records,
    heap: Records,
    seen: Records,
    sums: Records,
    work: int,
) -> bool:
    """Move the deadline later and add paths, until one more tick would bring in all that is wanted.

    A source can send at the highest rate that its `feeds` have reached, for ever.
    `sums` holds the amount still wanted, the rate of all paths, and the ticks left to the horizon. They only
    guide the search, so they are floats. Returns False if it paused after `work` steps.
    """
    while work > 0:
        filled, delay, count = _search(arcs, nodes, feeds, sinks, heap, seen, sums)
        work -= 4 * count + 1
        for k in range(count):
            node = nodes[seen[k]]
            node.tick += max(delay - node.distance, 0)
            node.distance = FAR
        if not filled:
            return True
    return False


@kernel
def _search(
    arcs: Records, nodes: Records, feeds: Records, sinks: Records, heap: Records, seen: Records, sums: Records
) -> tuple[bool, int, int]:
    """Add paths as they open, until one fills an arc. Returns whether one did, the delay and the nodes seen.

    A key is twice a delay for a path that opens then, and one more for a node that is reached then.
    """
    delay, most, size, count = 0, _ticks_left(sums), 0, 0
    for sink in sinks:
        nodes[sink].distance, nodes[sink].next_arc, seen[count] = 0, -1, sink
        size, count = _put(heap, size, 1, sink), count + 1
    while size and heap[0].key <= 2 * most:
        distance, is_path, number = heap[0].key >> 1, heap[0].key & 1 == 0, heap[0].node
        size, node = _take(heap, size), nodes[number]
        if is_path:
            _wait(sums, distance - delay)
            rate, filled = _augment(arcs, nodes, number, feeds[node.feed].value - node.sent)
            node.sent += rate
            sums[1] += rate
            delay, most = distance, distance + _ticks_left(sums)
            if filled:
                return True, delay, count
        elif distance > node.distance:
            continue
        while node.feed < node.feeds_to and feeds[node.feed].value <= node.sent:
            node.feed += 1
        if node.feed < node.feeds_to:
            opens = node.distance + max(feeds[node.feed].tick, node.ready) - node.tick
            size = _put(heap, size, 2 * opens, number) if opens <= most else size
        for outward in range(node.arcs_to if is_path else node.arcs_from, node.arcs_to):
            back = arcs[outward]
            other = nodes[back.head]
            further = distance - back.transit + other.tick - node.tick
            if further < min(other.distance, most) and arcs[back.twin].room:
                if other.distance == FAR:
                    seen[count], count = back.head, count + 1
                other.distance, other.next_arc = further, back.twin
                size = _put(heap, size, 2 * further + 1, back.head)
    _wait(sums, most - delay)
    return False, most, count


@kernel
def _ticks_left(sums: Records) -> int:
    wanted, rate, left = sums[0], sums[1], sums[2]
    return int(max(min((wanted * (1 - 1e-13)) // rate if rate else left, left), 0))


@kernel
def _wait(sums: Records, ticks: int) -> None:
    sums[0] -= sums[1] * ticks
    sums[2] -= ticks


@kernel
def _augment(arcs: Records, nodes: Records, source: int, most: int) -> tuple[int, bool]:
    """Returns the rate sent, and whether that filled an arc."""
    room, at = FAR, source
    while nodes[at].next_arc >= 0:
        room, at = min(room, arcs[nodes[at].next_arc].room), arcs[nodes[at].next_arc].head
    rate, at = min(room, most), source
    while nodes[at].next_arc >= 0:
        arc = arcs[nodes[at].next_arc]
        arc.room -= rate
        arcs[arc.twin].room += rate
        at = arc.head
    return rate, rate == room


@entry
def drain(arcs: Records, nodes: Records, heap: Records, seen: Records) -> bool:
    """Move all excess as far towards the sinks as it gets. Returns False if none could reach one."""
    count, waiting = _order_by_distance(arcs, nodes, heap, seen)
    for k in range(count - 1, -1, -1):
        node = nodes[seen[k]]
        while node.excess > 0:
            best, least = -1, FAR
            for number in range(node.arcs_from, node.arcs_to):
                arc = arcs[number]
                if arc.room and nodes[arc.head].tick < k:
                    further = nodes[arc.head].distance + max(arc.transit, 0)
                    best, least = (number, further) if further < least else (best, least)
            if best < 0:
                break
            arc = arcs[best]
            amount = min(arc.room, node.excess)
            arc.room -= amount
            arcs[arc.twin].room += amount
            node.excess -= amount
            nodes[arc.head].excess += amount
    return waiting > 0


@kernel
def _order_by_distance(arcs: Records, nodes: Records, heap: Records, seen: Records) -> tuple[int, int]:
    """List nodes in `seen` until all excess is among them. Returns their number, and how many have excess."""
    size, count, missing, found = 0, 0, 0, 0
    for number in range(len(nodes)):
        node = nodes[number]
        node.distance, node.tick = FAR, FAR
        missing += node.excess > 0 and not node.cut_off
        if node.excess < 0:
            node.distance, size = node.ready, _put(heap, size, node.ready, number)
    while size:
        number = heap[0].node
        size, node = _take(heap, size), nodes[number]
        if node.tick < FAR:
            continue
        node.tick, seen[count], count = count, number, count + 1
        found += node.excess > 0
        if found and found == missing:
            return count, found
        for outward in range(node.arcs_from, node.arcs_to):
            back = arcs[outward]
            further = node.distance + max(-back.transit, 0)
            if further < nodes[back.head].distance and arcs[back.twin].room:
                nodes[back.head].distance, size = further, _put(heap, size, further, back.head)
    for number in range(len(nodes)):
        nodes[number].cut_off = nodes[number].tick == FAR
    return count, found


@kernel
def _put(heap: Records, size: int, key: int, node: int) -> int:
    at = size
    while at and heap[(at - 1) >> 1].key > key:
        above = (at - 1) >> 1
        heap[at].key, heap[at].node = heap[above].key, heap[above].node
        at = above
    heap[at].key, heap[at].node = key, node
    return size + 1


@kernel
def _take(heap: Records, size: int) -> int:
    size -= 1
    key, node, at = heap[size].key, heap[size].node, 0
    while 2 * at + 1 < size:
        below = 2 * at + 1
        below += below + 1 < size and heap[below + 1].key < heap[below].key
        if heap[below].key >= key:
            break
        heap[at].key, heap[at].node = heap[below].key, heap[below].node
        at = below
    heap[at].key, heap[at].node = key, node
    return size
