"""A limit on the time that a report spends on solves of its own, so that it never takes minutes."""

import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from tflow_core.control import Control
from tflow_core.errors import Cancelled

_CLOCK_SHARE = (
    0.5  # Waiting for a busy processor counts half, so that a loaded machine still finds something.
)


class Allowance:
    """Runs work until its time is up. `ran_out` says whether any was stopped for that reason."""

    def __init__(self, control: Control, *, limited: bool = True) -> None:
        self._control, self._limited = control, limited
        self.ran_out = False

    def spend(self, seconds: float, title: str, work: Callable[..., Any]) -> Any:
        """What `work(progress=, cancel=)` returns, or None if it is not done in time.

        Raises:
            Cancelled: The user asked to stop.
        """
        control, clock, processor = self._control, time.monotonic(), time.process_time()

        def is_over() -> bool:
            spent = max(time.process_time() - processor, _CLOCK_SHARE * (time.monotonic() - clock))
            return control.cancelled() or (self._limited and spent > seconds)

        control.step(title)
        with suppress(Cancelled):
            return work(progress=lambda _, step: control.step(f"{title}. {step}"), cancel=is_over)
        control.check()
        self.ran_out = True
        return None
