"""What can be edited on nodes and their supplies, and on the scenario itself."""

from dataclasses import replace
from typing import Any

from tflow_app.widgets.fields import quantities as q
from tflow_app.widgets.fields.attribute import ABSENT, Attribute, Edit, field, of_each, optional
from tflow_core.errors import InputError
from tflow_core.model.scenario import Node, Scenario, Sink, Supply


def _change_supply(node: Node, edit: Edit, scenario: Scenario) -> Node:
    total = edit(node.supply)
    if total == 0:
        return replace(node, supplies=())
    supplies = tuple(replace(supply, amount=edit(supply.amount)) for supply in node.supplies)
    changed = replace(node, supplies=supplies or (Supply(total),))
    if changed.supply != total:
        raise InputError(
            f"{node.label} has several releases; select it alone to edit each, or scale them, as in x2"
        )
    return changed


def _change_sink(node: Node, edit: Edit, scenario: Scenario) -> Node:
    return replace(node, sink=(node.sink or Sink()) if edit(bool(node.sink)) else None)


def _capacity(node: Node) -> Any:
    return node.sink.capacity if node.sink else ABSENT


def _change_capacity(node: Node, edit: Edit, scenario: Scenario) -> Node:
    return replace(node, sink=replace(node.sink, capacity=edit(node.sink.capacity))) if node.sink else node


def _coordinate(name: str) -> Attribute:
    def change(node: Node, edit: Edit, scenario: Scenario) -> Node:
        if (value := edit(getattr(node, name))) is None:
            return replace(node, x=None, y=None)
        return replace(
            node, x=value if name == "x" else node.x or 0.0, y=value if name == "y" else node.y or 0.0
        )

    return field(name, name, q.COORDINATE, "The position on the map", change=change)


def may_have_antennas(scenario: Scenario) -> bool:
    return scenario.kind == "contacts" or any(node.antennas is not None for node in scenario.nodes)


def _of_antennas(name: str, label: str, tip: str) -> Attribute:
    """A time that only a node with a number of antennas has."""

    def get(node: Node) -> Any:
        return ABSENT if node.antennas is None else getattr(node, name)

    def change(node: Node, edit: Edit, scenario: Scenario) -> Node:
        return node if node.antennas is None else replace(node, **{name: edit(get(node))})

    return Attribute(label, q.DURATION, get, change, tip, shown=may_have_antennas, hides_if_absent=True)


def _is_for_roads(scenario: Scenario) -> bool:
    return scenario.unit == "vehicles" or scenario.persons_per_vehicle is not None


def _change_unit(scenario: Scenario, edit: Edit, _: Scenario) -> Scenario:
    if not (unit := edit(scenario.unit)):
        raise InputError("the unit needs a name, such as people, vehicles or bytes")
    return replace(scenario, unit=unit)


_SUPPLY_TIP = "What starts here and must get to some {sink}, such as 120, 1.5 GB or unlimited"

NAME = field("name", "name", q.TEXT, "Shown on the map, in place of the id")
SUPPLY_AMOUNT = field("amount", "amount", q.SUPPLY, _SUPPLY_TIP, hint="none")
SUPPLY_TIME = field("at", "ready at", q.MOMENT, "When it can start to move, such as 0, 90 s or 14:00")
AMOUNT = Attribute(
    "starts here",
    q.SUPPLY,
    lambda node: node.supply if node.supplies else 0,
    _change_supply,
    _SUPPLY_TIP,
    "none",
)
RELEASE = of_each("supplies", SUPPLY_TIME, hides_if_absent=True)
IS_SINK = Attribute(
    "{sink}", q.FLAG, lambda node: bool(node.sink), _change_sink, "Whatever gets here has arrived"
)
CAPACITY = Attribute(
    "takes up to",
    q.AMOUNT,
    _capacity,
    _change_capacity,
    "The most that this {sink} accepts in all",
    hides_if_absent=True,
)
STORAGE = field(
    "storage", "{storage}", q.AMOUNT, "The most that can wait here on its way, beside what starts here"
)
ANTENNAS = field(
    "antennas",
    "antennas",
    optional(q.NUMBER, "unlimited"),
    "How many others it can work with at once. With a number, the answer is a schedule of bookings.",
    shown=may_have_antennas,
)
SETUP = _of_antennas("setup", "set-up time", "How long an antenna rests between two partners, such as 60 s")
SHORTEST_PASS = _of_antennas("shortest_pass", "shortest pass", "No booking is shorter than this")
OF_ANTENNAS = (ANTENNAS, SETUP, SHORTEST_PASS)
X, Y = _coordinate("x"), _coordinate("y")

OF_SCENARIO = (
    field("name", "name", q.TEXT, "The scenario's title", hint="Untitled"),
    field(
        "unit",
        "unit",
        q.TEXT,
        "What is counted: people, vehicles, bytes, bits… Numbers are not converted.",
        change=_change_unit,
    ),
    field("resolution", "resolution", q.DURATION, "Times are placed on this grid, on the safe side"),
    field(
        "epoch",
        "start date",
        q.DATE,
        "The UTC date of time 0, such as 2027-06-01 14:00. Times then show as dates.",
    ),
    field(
        "margin",
        "margin",
        q.DURATION,
        "The answer leaves this long unused at each end of every pass, such as 30 s",
        shown=lambda scenario: scenario.kind == "contacts" or bool(scenario.margin),
    ),
    field(
        "persons_per_vehicle",
        "persons a vehicle",
        optional(q.NUMBER, "not set"),
        "Turns people into vehicles when you enter them",
        shown=_is_for_roads,
    ),
)
