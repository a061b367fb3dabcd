"""Routes and the loads of contacts, in words."""

import math
from collections.abc import Mapping

from tflow_app.state.findings import in_wholes
from tflow_app.widgets.charts.ticks import short_moment
from tflow_app.widgets.result_table import Column
from tflow_core.analysis.routes import Load, Route
from tflow_core.model.numbers import Number
from tflow_core.model.precision import is_rough, rough_time
from tflow_core.model.scenario import Scenario
from tflow_core.model.units import format_amount, format_moment
from tflow_core.model.words import edge_label, node_label


def _span(scenario: Scenario, start: Number, end: Number) -> str:
    """A day is named once."""
    if is_rough(scenario) and not scenario.epoch:
        return " – ".join(dict.fromkeys((rough_time(scenario, start, down=True), rough_time(scenario, end))))
    first, last = short_moment(start, scenario.epoch), short_moment(end, scenario.epoch)
    if scenario.epoch and first[:-5] == last[:-5]:
        last = last[-5:]
    return first if first.endswith(last) else f"{first} – {last}"


def route_columns(scenario: Scenario, sources: Mapping[str, str]) -> list[Column]:
    """`sources` has their names, by id."""

    def way(route: Route) -> str:
        return ", ".join(route.way(scenario)) or ("direct" if route.edges else "already there")

    return [
        Column("Flow" if scenario.traffic else "From", lambda r: r.traffic or sources[r.source]),
        Column(
            "Amount",
            lambda route: format_amount(in_wholes(route.amount, scenario.unit), scenario.unit),
            words=True,
        ),
        Column("Leaves", lambda route: _span(scenario, *route.leaves), "First and last", words=True),
        Column("By", way, wide=True),
        Column("To", lambda route: node_label(scenario, route.sink), words=True),
        Column("Arrives", lambda route: _span(scenario, *route.arrives), "First and last", words=True),
    ]


def _whose(scenario: Scenario, load: Load) -> str:
    return ", ".join(
        f"{node_label(scenario, id)} {format_amount(amount, scenario.unit)}"
        for id, amount in load.sources.items()
    )


def load_columns(scenario: Scenario) -> list[Column]:
    """Dates are rounded outwards to the second, so that a booking of those times holds the load."""

    def start(load: Load) -> str:
        return format_moment(math.floor(load.start) if scenario.epoch else load.start, scenario.epoch)

    def end(load: Load) -> str:
        return format_moment(math.ceil(load.end) if scenario.epoch else load.end, scenario.epoch)

    return [
        Column("Contact", lambda load: edge_label(scenario, scenario.edge(load.edge))),
        Column("From", start, words=True),
        Column("Until", end, words=True),
        Column("Carries", lambda load: format_amount(load.amount, scenario.unit), words=True),
        Column("Whose", lambda load: _whose(scenario, load), wide=True),
    ]


def load_tip(scenario: Scenario, load: Load) -> str:
    start, end = (format_moment(time, scenario.epoch) for time in (load.start, load.end))
    return f"{edge_label(scenario, scenario.edge(load.edge))}\n{start} to {end}\n{_whose(scenario, load)}"
