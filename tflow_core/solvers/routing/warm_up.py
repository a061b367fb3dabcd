"""First-run compilation of the routing kernels."""

from pathlib import Path

import numpy as np

from tflow_core.control import Control
from tflow_core.model.scenario import Edge, Node, Scenario, Sink, Supply, Window
from tflow_core.solvers.child_process import run_in_child
from tflow_core.solvers.engine.cache import cache_folder


def warm_up(control: Control) -> None:
    """Compiling holds the interpreter lock, so a child does it if the result can be kept."""
    changed = max(path.stat().st_mtime_ns for path in (Path(__file__).parent / "kernels").glob("*.py"))
    if (folder := cache_folder()) and not (marker := folder / f"routing-{changed}").exists():
        run_in_child(_compile, control=control, message="Compiling the solver (first run only)")
        marker.touch()


def _compile() -> None:
    """Run every kernel once."""
    from tflow_core.solvers.routing.planning import Planner
    from tflow_core.solvers.routing.roads import Roads

    nodes = Node("a", supplies=(Supply(2),)), Node("b", sink=Sink())
    planner = Planner(Roads(Scenario(nodes, (Edge("e", "a", "b", (Window(start=1, rate=1),)),))))
    planner.router.lift(np.arange(1))
    planner.router.conflicts(1, 1)
    planner.simulator.record(planner.left_alone, 1)
