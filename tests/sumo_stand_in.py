"""A stand-in for SUMO's two programs, which reads and writes the same files.

Vehicles drive at the speed limit, leave each edge at least HEADWAY seconds apart in the order of their
numbers, and wait at red. Like SUMO, it refuses a route with a turn that the network lacks.
"""

import os
import sys
import time
from collections import defaultdict
from itertools import pairwise
from pathlib import Path
from xml.etree import ElementTree

HEADWAY = 2


def install(folder, monkeypatch):
    """Make this the SUMO that tflow finds."""
    (folder / "bin").mkdir(parents=True)
    for name in ("sumo", "netconvert"):
        call = f'"{sys.executable}" -S "{__file__}" {name}'
        if sys.platform == "win32":
            (folder / "bin" / f"{name}.bat").write_text(f"@{call} %*")
        else:
            (folder / "bin" / name).write_text(f'#!/bin/sh\nexec {call} "$@"\n')
            (folder / "bin" / name).chmod(0o755)
    monkeypatch.setenv("SUMO_HOME", str(folder))


def uninstall(monkeypatch):
    monkeypatch.delenv("SUMO_HOME", raising=False)
    monkeypatch.setenv("PATH", "")
    monkeypatch.setattr("tflow_core.analysis.simulator.programs.find_spec", lambda name: None)


def root(name):
    return ElementTree.parse(name).getroot()


def netconvert(settings):
    net = ElementTree.Element("net")
    for kind in ("edge", "connection", "tllogic"):
        net.extend(root(settings[f"{kind}-files"]))
    for name in settings["node-files"].split(",")[1:]:
        net.extend(root(name))
    ElementTree.ElementTree(net).write(settings["output-file"])


def green_from(phases, now):
    end = 0
    for phase in phases:
        start, end = end, end + int(phase.get("duration"))
        if now < end and phase.get("state").startswith("G"):
            return max(now, start)
    return now


def sumo(settings):
    mood = os.environ.get("STAND_IN", "")
    if mood == "fail":
        sys.exit("Error: out of fuel.")
    if mood == "hang":
        Path("pid.tmp").write_text(str(os.getpid()))
        Path("pid.tmp").rename("pid")
        time.sleep(60)
    net, demand = root(settings["net-file"]), root(settings["route-files"])
    edges, signals = ({each.get("id"): each for each in net.iter(tag)} for tag in ("edge", "tlLogic"))
    turns = {(each.get("from"), each.get("to")) for each in net.iter("connection")}
    routes = {route.get("id"): route.get("edges").split() for route in demand.iter("route")}
    if not all(turns.issuperset(pairwise(route)) for route in routes.values()):
        sys.exit("Error: a vehicle has no valid route.")
    free_at, lines = defaultdict(float), []
    for vehicle in demand.iter("vehicle"):
        now, times = float(vehicle.get("depart")), []
        for id in routes[vehicle.get("route")]:
            now = max(now + float(edges[id].get("length")) / float(edges[id].get("speed")), free_at[id])
            now = green_from(signals.get(edges[id].get("to"), ()), now)
            free_at[id] = now + HEADWAY
            times.append(f"{now:.2f}")
        start = f'<vehicle id="{vehicle.get("id")}" depart="{vehicle.get("depart")}">'
        lines.append(f'{start}<route exitTimes="{" ".join(times)}"/></vehicle>')
    if mood == "teleport":
        print("Warning: Teleporting vehicle '0'; waited too long, from edge 'e0':0, time=335.20.")
        print("Warning: Vehicle '0' ends teleporting on edge 'e1':0, time=340.00.")
        print("Warning: Teleporting vehicle '1'; waited too long, from edge ':n1_3':0, time=686.81.")
    Path(settings["vehroute-output"]).write_text(f"<routes>{''.join(lines[mood == 'lose' :])}</routes>")


if __name__ == "__main__":
    given = {option.tag: option.get("value") for option in root(sys.argv[sys.argv.index("-c") + 1])}
    {"sumo": sumo, "netconvert": netconvert}[sys.argv[1]](given)
