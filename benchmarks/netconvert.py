"""Krems as SUMO itself imports it, traffic lights and all, and plans driven there without tflow's export."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from benchmarks.instances.road_data import KREMS, road_file
from tflow_core import Answer
from tflow_core.analysis.simulator.programs import run_program
from tflow_core.analysis.simulator.replaying import folder_with
from tflow_core.analysis.simulator.xml_text import configuration, document, element
from tflow_core.control import Control
from tflow_core.results import OneRouteResult

_FOR_CARS = {"keep-edges.by-vclass": "passenger", "geometry.remove": "true"}
_JOINING = ("junctions.join", "tls.guess-signals", "tls.discard-simple", "tls.join")
BUILDS = {"krems-netconvert": _FOR_CARS, "krems-joined": _FOR_CARS | dict.fromkeys(_JOINING, "true")}
"""The options of netconvert, by the name of the town that they make."""


@contextmanager
def built_network(name: str) -> Iterator[Path]:
    """The network's file, in a folder that is removed afterwards."""
    settings = {"osm-files": road_file(KREMS), "output-file": "krems.net.xml", **BUILDS[name]}
    with folder_with({"krems.netccfg": configuration(settings)}) as folder:
        run_program("netconvert", folder / "krems.netccfg", Control(), "Building the network")
        yield folder / "krems.net.xml"


def drive(answer: Answer, network: Path, patience: int) -> tuple[float, int]:
    """The seconds until all are out if they leave at once, and the teleports. Nobody directs them."""
    routes = answer.result_as(OneRouteResult).routes
    ways = [element("route", {"id": route.source, "edges": " ".join(route.edges)}) for route in routes]
    starts = [route.source for route in routes for _ in range(int(route.amount))]
    vehicles = [
        element("vehicle", {"id": number, "route": source, "depart": 0, "departLane": "best"})
        for number, source in enumerate(starts)
    ]
    settings = {
        "net-file": network,
        "route-files": "all.rou.xml",
        "mesosim": "true",
        "meso-junction-control": "true",
        "time-to-impatience": patience,
        "tripinfo-output": "trips.xml",
        "aggregate-warnings": -1,
        "no-step-log": "true",
    }
    files = {"all.rou.xml": document("routes", ways + vehicles), "all.sumocfg": configuration(settings)}
    with folder_with(files) as folder:
        log = run_program("sumo", folder / "all.sumocfg", Control(), "Driving")
        arrivals = re.findall(r' arrival="([\d.]+)"', (folder / "trips.xml").read_text("utf-8"))
        assert len(arrivals) == answer.scenario.supply
        return max(map(float, arrivals)), log.read_text("utf-8", "replace").count("Teleporting vehicle")
