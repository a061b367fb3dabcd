"""An answer as the window holds it."""

from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from threading import Event
from typing import TYPE_CHECKING

from tflow_app.state.findings import RankedBottleneck, rank_bottlenecks
from tflow_core.errors import InputError
from tflow_core.model.words import edge_labels
from tflow_core.plans.answer import Answer
from tflow_core.plans.motion import Motion
from tflow_core.results import OneRouteResult

if TYPE_CHECKING:
    from tflow_core.analysis.outlook import Outlook
    from tflow_core.analysis.plan_sheets import PlanSheets


@dataclass(frozen=True)
class Result:
    """An answer, and its plan made ready to draw. Indices refer to `answer.scenario`, which may be stale."""

    answer: Answer
    motion: Motion
    tidied: bool = False
    outlook: "Outlook | None" = None  # the plan beside no plan and the best

    @classmethod
    def prepared(cls, answer: Answer, *, tidied: bool = False, outlook: "Outlook | None" = None) -> "Result":
        """With all that views will ask for worked out already. Call this in the worker."""
        # The routes of a one-route plan are its answer, and there is nothing to tidy.
        result = cls(answer, Motion.of(answer), tidied or isinstance(answer.result, OneRouteResult), outlook)
        stocks = result.motion.stocks
        _ = (result.bottlenecks_of, result.motion.carried, answer.scenario.edge_index, answer.scenario.supply)
        _ = (answer.floors, stocks.arrivals, stocks.sent, stocks.received, stocks.peak)
        _ = [flow.carried for flow in result.motion.flows]
        _ = result.sheets, result.bottleneck_names
        return result

    @classmethod
    def tidy(cls, answer: Answer, cancel: Event) -> "Result":
        """With a plan that people can follow, or else the one it has. Call this in the worker."""
        from tflow_core.analysis.tidy import tidy

        with suppress(InputError):
            answer = tidy(answer, cancel=cancel)
        return cls.prepared(answer, tidied=True)

    @cached_property
    def sheets(self) -> "PlanSheets | None":
        """The districts as the map draws them, if this is an evacuation that has any."""
        if not isinstance(self.answer.result, OneRouteResult) or self.answer.scenario.kind == "contacts":
            return None
        from tflow_core.analysis.plan_sheets import plan_sheets

        return plan_sheets(self.answer)

    @cached_property
    def bottlenecks(self) -> list[RankedBottleneck]:
        """The heaviest first."""
        return rank_bottlenecks(self.answer)

    @cached_property
    def bottlenecks_of(self) -> dict[str, list[RankedBottleneck]]:
        """By edge id, with the edge of the heaviest first."""
        by_edge: dict[str, list[RankedBottleneck]] = {}
        for squeeze in self.bottlenecks:
            by_edge.setdefault(squeeze.edge, []).append(squeeze)
        return by_edge

    @cached_property
    def bottleneck_names(self) -> dict[str, str]:
        """By edge id, with namesakes told apart."""
        return edge_labels(self.answer.scenario, self.bottlenecks_of)
