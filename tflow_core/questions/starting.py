"""Getting the engine ready for a question."""

from typing import TYPE_CHECKING

from tflow_core.engine.network import Network
from tflow_core.engine.warm_up import warm_up
from tflow_core.questions.request import Request

if TYPE_CHECKING:
    from tflow_core.engine.preflow import Preflow


def empty_flow(network: Network, request: Request) -> "Preflow":
    """No flow yet, at deadline 0. On the very first run this waits for the engine to compile."""
    warm_up(request.control)
    from tflow_core.engine.preflow import Preflow

    return Preflow(network)
