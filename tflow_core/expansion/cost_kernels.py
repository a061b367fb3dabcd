"""The two steps of the primal-dual method for a cheapest flow. They allocate nothing and release the lock.

An arc's slack is its cost plus its head's distance less its tail's. No arc with room has a negative slack.
"""

import numpy as np

from tflow_core.engine.kernels.compiling import entry
from tflow_core.engine.kernels.layout import Records

ARC = np.dtype(
    [("head", np.int32), ("twin", np.int32), ("cost", np.int64), ("room", np.int64), ("used", np.int64)],
    align=True,
)
"""Every arc has a twin the other way, whose room is this one's `used`."""

VERTEX = np.dtype(
    [
        ("distance", np.int64),
        ("mark", np.int64),
        ("excess", np.int64),
        ("first", np.int32),
        ("next", np.int32),
    ],
    align=True,
)
"""Its arcs end where those of the next vertex begin, so there is one spare vertex."""

_UNSEEN = 2**62


@entry
def measure(vertices: Records, arcs: Records, keys: Records, heap: Records, level: Records) -> int:
    """Renew the distances to the vertices that lack flow, as far as any excess. Returns the work done.

    Most slacks are 0, so what is no farther than the vertex in hand bypasses the heap.
    """
    size = begin = count = waiting = reached = work = 0
    for number in range(len(vertices) - 1):
        vertex = vertices[number]
        vertex.mark = _UNSEEN
        waiting += vertex.excess > 0
        if vertex.excess < 0:
            vertex.mark, level[count], count = 0, number, count + 1
    while begin < count or (size and waiting):
        if begin == count:
            reached, number, size, at = keys[0], heap[0], size - 1, 0
            while 2 * at + 1 < size:
                below = 2 * at + 1
                below += below + 1 < size and keys[below + 1] < keys[below]
                if keys[below] >= keys[size]:
                    break
                keys[at], heap[at], at = keys[below], heap[below], below
            keys[at], heap[at] = keys[size], heap[size]
            if vertices[number].mark != reached:
                continue
        else:
            number, begin = level[begin], begin + 1
        vertex = vertices[number]
        waiting -= vertex.excess > 0
        work += vertices[number + 1].first - vertex.first
        for index in range(vertex.first, vertices[number + 1].first):
            arc = arcs[index]
            if not arc.used:
                continue
            other = vertices[arc.head]
            offer = reached - arc.cost + vertex.distance - other.distance
            if offer >= other.mark:
                continue
            other.mark = offer
            if offer == reached:
                level[count], count = arc.head, count + 1
                continue
            at, size = size, size + 1
            while at and keys[(at - 1) >> 1] > offer:
                keys[at], heap[at], at = keys[(at - 1) >> 1], heap[(at - 1) >> 1], (at - 1) >> 1
            keys[at], heap[at] = offer, arc.head
    for number in range(len(vertices) - 1):
        vertex = vertices[number]
        vertex.distance += min(vertex.mark, reached)
        vertex.mark, vertex.next = 0, vertex.first
    return work + len(vertices)


@entry
def augment(vertices: Records, arcs: Records, path: Records, most_work: int) -> int:
    """Send excess along arcs without slack, depth first. Returns the work done.

    A vertex is marked while it is on the path, and for good once it has proved a dead end.
    """
    work = 0
    for root in range(len(vertices) - 1):
        if vertices[root].excess <= 0 or vertices[root].mark:
            continue
        depth, number, vertices[root].mark = 0, root, 1
        while vertices[root].excess > 0:
            vertex, work = vertices[number], work + 1
            if vertex.excess < 0:
                amount = min(vertices[root].excess, -vertex.excess)
                for step in range(depth):
                    amount = min(amount, arcs[path[step]].room)
                vertices[root].excess -= amount
                vertex.excess += amount
                work += 2 * depth
                if work > most_work:
                    most_work = -1
                for step in range(depth - 1, -1, -1):
                    arc = arcs[path[step]]
                    twin = arcs[arc.twin]
                    arc.room, arc.used = arc.room - amount, arc.used + amount
                    twin.room, twin.used = arc.used, arc.room
                    if not arc.room:
                        while depth > step:
                            depth -= 1
                            vertices[arcs[path[depth]].head].mark = 0
                        number = twin.head
                if most_work < 0:
                    return work
            elif vertex.next < vertices[number + 1].first:
                arc = arcs[vertex.next]
                other = vertices[arc.head]
                if arc.room and not other.mark and arc.cost + other.distance == vertex.distance:
                    path[depth], depth, number, other.mark = vertex.next, depth + 1, arc.head, 1
                else:
                    vertex.next += 1
            elif depth:
                depth -= 1
                number = arcs[arcs[path[depth]].twin].head
            else:
                break
        for step in range(depth):
            vertices[arcs[path[step]].head].mark = 0
        vertices[root].mark = vertices[root].excess > 0
    return work
