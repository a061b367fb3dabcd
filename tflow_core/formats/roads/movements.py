"""Junctions whose movements are listed, as in SUMO and GMNS: whatever is not listed there is banned."""

from collections import defaultdict
from collections.abc import Container, Mapping
from typing import NamedTuple

from tflow_core.formats.roads.network import Link, RoadNetwork
from tflow_core.formats.values import per_second
from tflow_core.model.numbers import Number, ratio

SATURATION_FLOW = 1900
"""Vehicles for each lane and hour of green: the Highway Capacity Manual's base figure."""


class Movement(NamedTuple):
    """A permitted turn, with the fields of a `Turn`."""

    rate: Number | None
    lanes: tuple[int, ...] = ()
    delay: Number = 0


def lane_rate(open_road: Number, green: Number, saturation: int = SATURATION_FLOW) -> Number:
    """What a lane carries each second at a signal that is green for this share of the time.

    The rates of minor road classes allow for junctions already, so they are capped and not scaled.
    """
    return open_road if green >= 1 else min(open_road, per_second(round(saturation * green)))


def allow_only(
    network: RoadNetwork, movements: Mapping[tuple[Link, Link], Movement], junctions: Container[str]
) -> None:
    """Record the movements at these junctions, and ban every other turn there."""
    leaving = defaultdict(list)
    for link in network.links:
        leaving[link.tail].append(link)
    for link in network.links:
        turns = [(link, onward) for onward in leaving[link.head]] if link.head in junctions else []
        most = _capacity(link)
        # A turn that is no narrower than its approach is the same as a free one.
        matter = any(turn in movements and (movements[turn].rate or most) < most for turn in turns)
        for turn in turns:
            if turn not in movements or movements[turn].rate == 0:
                network.ban(turn)
            elif matter:
                network.limit(turn, *movements[turn])
            elif movements[turn].delay or turn[1].head == link.tail:
                network.limit(turn, None, (), movements[turn].delay)


def _capacity(link: Link) -> Number:
    return max((window.rate or 0 for window in link.windows), default=0)


def rate_of_a_lane(link: Link) -> Number:
    return ratio(_capacity(link), link.lanes or 1)
