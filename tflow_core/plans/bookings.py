"""A schedule as it is ordered and counted: each pass once."""

from tflow_core.model.roles import satellites_and_stations
from tflow_core.plans.answer import Answer
from tflow_core.results import Booking


def passes_booked(answer: Answer) -> list[Booking]:
    """The bookings in order of time. A pass that takes an antenna at both ends stands at the station."""
    scenario, bookings = answer.scenario, answer.bookings or ()
    stations = set(satellites_and_stations(scenario)[1]) if bookings else set()
    pairs = {(booking.node, booking.partner) for booking in bookings}

    def rank(node: str) -> tuple[bool, int]:
        return node not in stations, scenario.node_index[node]

    once = (b for b in bookings if (b.partner, b.node) not in pairs or rank(b.node) < rank(b.partner))
    return sorted(once, key=lambda booking: booking.start)
