"""Getting rid of a path, by putting its flow on other paths from the same source.

Where those are full, another source may make room: if it has two paths that differ in the very same links,
it moves as much the other way. An attempt that fails is undone. This is a local search of our own, and an
attempt costs a few bookings.
"""

from collections import defaultdict
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from itertools import islice, permutations

from tflow_core.solvers.decomposition.chains import TimedPath
from tflow_core.solvers.decomposition.packed import Packed, in_time_for, plus, volume
from tflow_core.solvers.decomposition.timetable import Booking, Timetable

_MOST_HOSTS = 4  # the most similar paths from its source, on which a path looks for room
_MOST_EXCHANGES = 4  # that are tried for one path in one pass
_MOST_SIBLINGS = 60  # the largest paths of a source; only these are hosts, since their pairs are listed
_SHARES = 50  # No path may spend more than one part in this many of the detour that is left.


@dataclass(eq=False)
class Stream:
    """A path while it is being moved about."""

    path: TimedPath  # as it was traced
    links: int  # a bit for each
    booking: Booking
    ready: Packed  # its share of the source's supplies
    merged: bool = False


_Move = tuple[Stream, Stream, Booking, Packed]  # from, to, the times there, and the supplies that go


class Merger:
    """Flow changes its sink only for one of `open_sinks`. Travel grows by at most `detour` quantum-ticks."""

    def __init__(
        self, table: Timetable, streams: list[Stream], open_sinks: Collection[int], detour: int
    ) -> None:
        self._table, self._open_sinks, self._detour = table, open_sinks, detour
        self._siblings: defaultdict[int, list[Stream]] = defaultdict(list)
        for stream in sorted(streams, key=lambda stream: -stream.path.amount):
            if len(siblings := self._siblings[stream.path.source]) < _MOST_SIBLINGS:
                siblings.append(stream)
        self._by_change: defaultdict[tuple[int, int], list[tuple[Stream, Stream]]] = defaultdict(list)
        for siblings in self._siblings.values():
            for one, other in permutations(siblings, 2):
                self._by_change[one.links & ~other.links, other.links & ~one.links].append((one, other))
        self._tried: set[tuple[Stream, Stream, Stream]] = set()  # so that a later pass tries others

    def merge(self, stream: Stream) -> bool:
        """Find room on other paths for all of a stream that is not booked. Returns whether that worked."""
        hosts = [host for host in self._siblings[stream.path.source] if self._may_take(host, stream, stream)]
        hosts.sort(key=lambda host: (host.links & ~stream.links).bit_count())
        stream.merged = self._spread(stream, hosts[:_MOST_HOSTS]) or any(
            self._exchange(stream, *partners)
            for partners in islice(self._partners(stream, hosts), _MOST_EXCHANGES)
        )
        return stream.merged

    def _may_take(self, host: Stream, guest: Stream, size: Stream) -> bool:
        return (
            not (host.merged or host is guest)
            and (host.path.sink == guest.path.sink or host.path.sink in self._open_sinks)
            and (host.path.transit - guest.path.transit) * size.booking.amount * _SHARES <= self._detour
        )

    def _partners(self, stream: Stream, hosts: list[Stream]) -> Iterator[tuple[Stream, Stream, Stream]]:
        for host in hosts:
            for other, its_host in self._by_change.get(
                (host.links & ~stream.links, stream.links & ~host.links), ()
            ):
                if (
                    not other.merged
                    and other.booking.amount >= stream.booking.amount
                    and other.path.source != stream.path.source
                    and (stream, host, other) not in self._tried
                    and self._may_take(its_host, other, stream)
                ):
                    yield host, other, its_host

    def _spread(self, stream: Stream, hosts: list[Stream]) -> bool:
        left, moves = stream.ready, list[_Move]()
        for host in hosts:
            left = self._move(stream, host, left, moves, whole=host is hosts[-1])
        return self._finish(moves, keep=not len(left))

    def _exchange(self, stream: Stream, host: Stream, other: Stream, its_host: Stream) -> bool:
        self._tried.add((stream, host, other))
        self._table.cancel(other.booking)
        moves: list[_Move] = []
        left = self._move(stream, host, stream.ready, moves, whole=True)
        if not len(left):
            left = self._move(other, other, other.ready, moves)
            left = self._move(other, its_host, left, moves, whole=True)
        if len(left):
            self._finish(moves, keep=False)
            self._table.book(other.booking)
            return False
        other.merged = True
        for move in [move for move in moves if move[1] is other]:
            other.merged, other.booking, other.ready = False, move[2], move[3]
            moves = [each for each in moves if each is not move]
        return self._finish(moves, keep=True)

    def _move(
        self, guest: Stream, host: Stream, ready: Packed, moves: list[_Move], *, whole: bool = False
    ) -> Packed:
        """Book what fits on the host's way, or if `whole` all or nothing. Returns the supplies left."""
        if not len(ready) or not (part := self._table.earliest(host.booking, ready)):
            return ready
        if whole and part.amount < volume(ready):
            return ready
        self._table.book(part)
        moves.append((guest, host, part, taken := in_time_for(part.leg(0), ready)))
        return plus(ready, taken, -1)

    def _finish(self, moves: list[_Move], *, keep: bool) -> bool:
        """Make each move a part of its host, or else undo it."""
        for guest, host, part, taken in moves:
            self._table.cancel(part)
            if keep:
                self._table.cancel(host.booking)
                host.ready = plus(host.ready, taken)
                host.booking = self._table.book_early(host.booking, host.ready)
                self._detour -= (host.path.transit - guest.path.transit) * part.amount
        return keep
