"""The antennas and recorders that orbits and access reports do not state, and so ask for."""

from collections.abc import Callable, Container
from dataclasses import replace
from typing import Any

from tflow_core.errors import InputError, at_place
from tflow_core.formats.context import Reading
from tflow_core.model.numbers import quoted
from tflow_core.model.options import Option
from tflow_core.model.scenario import Node, Scenario
from tflow_core.model.units import parse_amount, parse_number, parse_time
from tflow_core.problems.table import MAX_FLOW

EQUIPMENT_OPTIONS = (
    Option(
        "antennas",
        "Antennas",
        "text",
        None,
        "Of each station and satellite: 1, or 1; Svalbard=3. If empty, all passes count at once.",
        blank="no limit",
    ),
    Option(
        "setup",
        "Set-up time",
        "text",
        None,
        "Between two partners of an antenna: 60 s, or Svalbard=2 min.",
        blank="none",
    ),
    Option(
        "shortest_pass", "Shortest useful pass", "text", None, "No booking is shorter than this.", blank="any"
    ),
    Option(
        "recorder",
        "Recorder size",
        "text",
        None,
        "Of each satellite, such as 100 GB; unlimited if empty.",
        blank="no limit",
    ),
)


def equipped(scenario: Scenario, reading: Reading, satellites: Container[str] | None) -> Scenario:
    """Return the scenario with the equipment that the options give. Raises InputError for a bad value."""

    def values(option: str, parse: Callable[[str], Any], usual: Container[str]) -> dict[str, Any]:
        with at_place(option):
            return _by_node(scenario, reading.options[option] or "", parse, usual)

    if satellites is None:
        satellites = scenario.node_index
        if any(part.strip() and "=" not in part for part in (reading.options["recorder"] or "").split(";")):
            reading.notes.warn(
                "A report does not say which nodes are satellites, so every node got the recorder"
            )
    antennas = values("antennas", _count, scenario.node_index)
    limited = {id for id, count in antennas.items() if count is not None}
    given = {
        "antennas": antennas,
        "setup": values("setup", parse_time, limited),
        "shortest_pass": values("shortest_pass", parse_time, limited),
        "storage": values("recorder", lambda text: parse_amount(text, scenario.unit), satellites),
    }
    for option in ("setup", "shortest_pass"):
        if reading.options[option] and not (limited and limited >= given[option].keys()):
            raise InputError(
                f"{option}: this applies to antennas, so give their number too (option antennas)"
            )

    if limited:  # With recorders that never stop filling, there is seldom a time by which all is in.
        scenario = replace(scenario, question=scenario.question or MAX_FLOW.name)

    def fitted(node: Node) -> Node:
        return replace(node, **{name: each[node.id] for name, each in given.items() if node.id in each})

    return replace(scenario, nodes=tuple(map(fitted, scenario.nodes))) if any(given.values()) else scenario


def _by_node(
    scenario: Scenario, text: str, parse: Callable[[str], Any], usual: Container[str]
) -> dict[str, Any]:
    """Read `VALUE; NAME=VALUE; ...`, in which a value without a name is for all the `usual` nodes."""
    common: dict[str, Any] = {}
    named: dict[str, Any] = {}
    for part in filter(None, map(str.strip, text.split(";"))):
        name, sign, value = map(str.strip, part.rpartition("="))
        if sign:
            named[scenario.node(name).id] = parse(value)
        else:
            common = dict.fromkeys((id for id in scenario.node_index if id in usual), parse(value))
    return common | named


def _count(text: str) -> int | None:
    if text.lower() == "unlimited":
        return None
    if type(count := parse_number(text)) is not int or count < 0:
        raise InputError(f"expected a whole number or unlimited, found {quoted(text)}")
    return count
