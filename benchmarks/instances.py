"""The benchmark instances.

Their generator reads third-party road networks that may not be shipped, so both live outside the project, in
the folder that TFLOW_BENCHMARK_DATA names (by default `shared`, beside the checkout). docs/performance.md
describes each family.
"""

import importlib.util
import os
from functools import cache
from pathlib import Path
from types import ModuleType

from tflow_core import Edge, Node, Scenario, Sink, Supply, Window

DATA = Path(os.environ.get("TFLOW_BENCHMARK_DATA") or Path(__file__).resolve().parents[2] / "shared")


@cache
def generator() -> ModuleType:
    path = DATA / "tools" / "instances.py"
    spec = importlib.util.spec_from_file_location("instance_generator", path)
    if not path.exists() or spec is None or spec.loader is None:
        raise SystemExit(f"{path} is missing; set TFLOW_BENCHMARK_DATA to the benchmark data folder")
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


def instance(name: str, seed: int = 1) -> Scenario:
    document = generator().as_tflow(generator().INSTANCES[name](seed))
    nodes = [
        Node(
            node["id"],
            supplies=tuple(Supply(**supply) for supply in node.get("supplies", ())),
            sink=Sink(**node["sink"]) if "sink" in node else None,
        )
        for node in document["nodes"]
    ]
    edges = [
        Edge(edge["id"], edge["from"], edge["to"], tuple(Window(**window) for window in edge["windows"]))
        for edge in document["edges"]
    ]
    return Scenario(tuple(nodes), tuple(edges), name=name, deadline=document["deadline"])
