"""The least deadline by which the engine can deliver a given amount.

The search keeps one maximum flow that falls short and, once it has found one, another that is enough. Each
probe costs one warm-started maximum flow, and there are O(log T) of them for an answer of T ticks. Jumping
as far as the last cut allows is the idea of the discrete Newton method (Burkard, Dlaska and Klinz, 1993).
"""

from collections.abc import Callable
from itertools import chain, repeat
from typing import NamedTuple

import numpy as np

from tflow_core.control import Control
from tflow_core.model.columns import Ints
from tflow_core.solvers.bisection import Bisection, growing
from tflow_core.solvers.engine.portfolio import attempts_from_zero
from tflow_core.solvers.engine.preflow import Preflow
from tflow_core.solvers.network import Network
from tflow_core.solvers.trees import follow

_PROBES_BEFORE_GALLOPING = 8  # the cut's own jumps usually end the search within this many
_MOST_GROWTH = 4  # of the deadline in one probe, since a trend can be far too flat


class LeastDeadline(NamedTuple):
    flow: Preflow  # delivers everything at its deadline, or else all that it can at the horizon
    cut: Ints  # a minimum cut one tick earlier; or at the horizon, if not everything is delivered


def least_deadline(
    short: Preflow,
    wanted: int,
    control: Control,
    enough: Preflow | None = None,
    may_stop: Callable[[Preflow, Preflow | None], bool] = lambda short, enough: False,
) -> LeastDeadline:
    """Search upwards from a maximum flow that delivers less than `wanted` quanta.

    A flow for an earlier deadline is valid for a later one, so each probe starts from the last that fell
    short. Its cut, moved later, says how far it is safe to jump. Probes that fall short cost the most,
    so until one is enough, the trend of the last two may carry it further.
    `may_stop` is given both flows at the start and after each probe, and can end the search early.
    """
    strides = chain(repeat(1, _PROBES_BEFORE_GALLOPING), growing(1, 2))
    search = Bisection(short.deadline, enough.deadline if enough else short.network.horizon + 1, strides)
    overshot, trend = False, 0
    for proposed in search:
        if may_stop(short, enough):
            break
        low, high = search.low, search.high
        limit = (low + high) // 2 if overshot else high - 1
        guess = min(low + trend, _MOST_GROWTH * low, (low + high) // 2)
        trial = short.copy()
        still_short, _ = moved(short.network, short.cut(), low, wanted, limit, short.stranded)
        trial.advance(max(proposed, guess, still_short))
        trial.maximise(control, attempts_from_zero(trial.network, trial.deadline))
        search.record(trial.deadline, overshot := trial.delivered >= wanted)
        gain = trial.delivered - short.delivered
        trend = (wanted - trial.delivered) * (trial.deadline - low) // gain if gain and not enough else 0
        short, enough = (short, trial) if overshot else (trial, enough)
    else:
        may_stop(short, enough)
    return LeastDeadline(enough or short, short.cut())


def moved(
    network: Network, cut: Ints, deadline: int, wanted: int, limit: int, stuck: Ints | None = None
) -> tuple[int, Ints]:
    """Return a late deadline up to `limit` that the cut rules out once its later part moves, and that cut.

    A cut that is too wide for its own deadline moves back. Nodes that are `stuck` with excess stay where they
    are. This only guides a search, so floats will do.
    """
    leaves, arrives = cut[network.tail], cut[network.head] - network.transit
    # A node whose tick is just in time for the next node's must move with that one.
    tight = np.flatnonzero((leaves == arrives) & (network.start <= leaves) & (leaves <= network.end))
    onward = np.arange(len(cut))
    onward[network.tail[tight]] = network.head[tight]
    anchor = cut[follow(onward, np.zeros_like(onward))[0]]
    free = np.ones(len(cut), dtype=bool) if stuck is None else ~stuck
    choices = (((anchor > deadline * k // 4) & free) | (anchor == deadline) for k in range(5))
    best, found = -1, (deadline, cut)
    for moves in {np.count_nonzero(moves): moves for moves in choices}.values():
        is_wide = _test_of_width(network, cut, deadline, wanted, moves, arrives > leaves)
        low = max(best, deadline // 2 if is_wide(deadline) else deadline)
        if not is_wide(low) and (low := Bisection(low, limit + 1, growing(1, 8)).least(is_wide) - 1) > best:
            best, found = low, (low, np.maximum(cut + (low - deadline) * moves, 0))
    return found


def _test_of_width(
    network: Network, cut: Ints, deadline: int, wanted: int, moves: Ints, crossed: Ints
) -> Callable[[int], bool]:
    """Whether all that is wanted can cross by another deadline, if the nodes in `moves` go with that."""
    rows = np.flatnonzero(crossed | (moves[network.head] != moves[network.tail]))
    tail, head, rate = network.tail[rows], network.head[rows], network.rate[rows].astype(float)
    leave, arrive = cut[tail], cut[head] - network.transit[rows]
    start, end, tail_moves, head_moves = network.start[rows], network.end[rows], moves[tail], moves[head]
    closes, source_moves = cut[network.supply_node], moves[network.supply_node]
    rooms = network.sink_room[cut[network.sink_node] < deadline].sum(dtype=float)

    def is_wide(trial: int) -> bool:
        shift = trial - deadline
        ticks = np.minimum(end, arrive + shift * head_moves) - np.maximum(start, leave + shift * tail_moves)
        served = network.supplies.ready_before(closes + shift * source_moves).sum(dtype=float)
        return rooms + served + (rate * np.maximum(ticks, 0)).sum() >= wanted * (1 - 1e-13)

    return is_wide
