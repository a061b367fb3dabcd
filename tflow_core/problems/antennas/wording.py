"""A schedule in plain words."""

from dataclasses import replace

import numpy as np

from tflow_core.model.words import counted, listed
from tflow_core.plans.answer import Answer
from tflow_core.plans.bookings import passes_booked
from tflow_core.plans.rents import Rents


def with_schedule_described(answer: Answer, rents: Rents | None) -> Answer:
    """Add to the summary how many bookings there are, and whose antennas hold the flow back the most."""
    scenario, bookings = answer.scenario, answer.bookings or ()
    antennas = len({(booking.node, booking.antenna) for booking in bookings})
    booked = counted(len(passes_booked(answer)), "booking")
    lines = [f"The schedule has {booked} on {counted(antennas, 'antenna')}."]
    if not answer.optimal and answer.bound and answer.time is not None and not answer.feasible:
        lines[0] += f" It is proven within {float(1 - answer.delivered / answer.bound):.2%} of the best."
    if rents is not None and not answer.feasible:
        length = np.diff(rents.tick, append=0).clip(0)
        last = np.diff(rents.node, append=-1) != 0
        length[last] = np.maximum(int((answer.time or 0) // scenario.resolution) - rents.tick[last], 0)
        earned = np.bincount(rents.node, rents.rent * length)
        if scarce := [scenario.nodes[k].label for k in np.argsort(-earned, kind="stable") if earned[k] > 0]:
            lines.append(f"Antenna time is scarcest at {listed(scarce[:3])}.")
    if scenario.traffic:
        from tflow_core.problems.traffic.wording import with_flows_named

        answer = with_flows_named(answer)
    return replace(answer, summary=(*answer.summary, *lines))
